package hashing

import (
	"math/big"
	"math/bits"
	"math/rand/v2"
)

// A modulus does arithmetic modulo a prime in [2^59, 2^60) without dividing.
type modulus struct {
	prime   uint64
	inverse uint64 // prime⁻¹ mod 2^64
}

func randomModulus(random *rand.PCG) modulus {
	var candidate big.Int
	for {
		prime := random.Uint64()>>5 | 1<<59 | 1
		if !candidate.SetUint64(prime).ProbablyPrime(0) { // exact below 2^64
			continue
		}
		// Each Newton step doubles the number of correct low bits, from three.
		inverse := prime
		for range 5 {
			inverse *= 2 - prime*inverse
		}
		return modulus{prime, inverse}
	}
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
