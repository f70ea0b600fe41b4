package hashing

import (
	"math/bits"
	"math/rand/v2"
)

// A modulus does arithmetic modulo a prime in [2^59, 2^60) without dividing.
type modulus struct {
	prime   uint64
	inverse uint64 // prime⁻¹ mod 2^64
}

func randomModulus(random *rand.PCG) modulus {
	for {
		odd := random.Uint64()>>5 | 1<<59 | 1
		// Each Newton step doubles the number of correct low bits, from three.
		inverse := odd
		for range 5 {
			inverse *= 2 - odd*inverse
		}
		if m := (modulus{odd, inverse}); m.isPrime() {
			return m
		}
	}
}

// isPrime is the Miller-Rabin test, which these bases make exact below 2^64.
// It takes microseconds, where math/big's would slow every short run.
func (m modulus) isPrime() bool {
	one, twos := m.unit(), bits.TrailingZeros64(m.prime-1)
	for _, base := range [...]uint64{2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37} {
		x, square := one, bits.Rem64(base, 0, m.prime)
		for exponent := m.prime >> twos; exponent > 0; exponent >>= 1 {
			if exponent&1 != 0 {
				x = m.times(x, square)
			}
			square = m.times(square, square)
		}
		passes := x == one
		for range twos {
			passes, x = passes || x == m.prime-one, m.times(x, x)
		}
		if !passes {
			return false
		}
	}
	return true
}

// times is Montgomery's product x·factor/2^64 mod prime. A factor stands for the
// number v as v·2^64 mod prime, so the division cancels: a plain x gives a plain
// result and a factor gives a factor. x may be any 64-bit value.
func (m modulus) times(x, factor uint64) uint64 {
	high, low := bits.Mul64(x, factor)
	excess, _ := bits.Mul64(low*m.inverse, m.prime)
	return m.minus(high, excess)
}

// unit returns the factor that stands for one.
func (m modulus) unit() uint64 { return -m.prime % m.prime }

func (m modulus) plus(x, y uint64) uint64 { return m.minus(x+y, m.prime) }

func (m modulus) minus(x, y uint64) uint64 {
	d := x - y
	return d + m.prime&uint64(int64(d)>>63)
}
