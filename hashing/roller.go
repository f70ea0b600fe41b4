package hashing

// A Roller slides a window of fixed length along a text at O(1) a byte.
// It keeps no position, so one Roller serves many windows and goroutines.
type Roller struct {
	hasher  *Hasher
	leaving [256]Fingerprint // leaving[c] is (c+1)·b^length
}

// NewRoller returns a Roller for windows of length bytes.
// It panics if length is not positive.
func (h *Hasher) NewRoller(length int) *Roller {
	if length < 1 {
		panic("hashing: window length must be positive")
	}
	r := &Roller{hasher: h}
	h.fillMultiples(&r.leaving, h.power(length))
	return r
}

// Roll returns the fingerprint of the next window, given the present one's, the
// byte that leaves at its start and the byte that enters at its end.
func (r *Roller) Roll(window Fingerprint, out, in byte) Fingerprint {
	h := r.hasher
	entering, leaving, base := &h.terms[0][in], &r.leaving[out], &h.powers[1]
	return Fingerprint{
		h.first.plus(h.first.times(window.first, base.first), h.first.minus(entering.first, leaving.first)),
		h.second.plus(h.second.times(window.second, base.second), h.second.minus(entering.second, leaving.second)),
	}
}
