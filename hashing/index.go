package hashing

import (
	"math/bits"
	"sync"
)

const (
	// stride is the distance between stored prefix hashes: a quarter of a byte of
	// memory for each byte of text, and at most eight word steps to reach any prefix.
	stride = 64
	// minStridesPerThread keeps goroutines from costing more than they save.
	minStridesPerThread = 1024
)

// An Index gives the fingerprint of any substring of one text in O(1).
// Sum is safe for concurrent use. The text must not change while it is indexed.
type Index struct {
	hasher   *Hasher
	text     []byte
	prefixes []Fingerprint      // prefixes[i] is the hash of text[:i*stride]
	powers   [][256]Fingerprint // powers[i][d] is b^(d·256^i) as a factor
}

// NewIndex indexes text on up to threads goroutines, in O(len(text)) time and
// len(text)/4 bytes of memory.
func (h *Hasher) NewIndex(text []byte, threads int) *Index {
	x := &Index{hasher: h}
	x.Reset(text, threads)
	return x
}

// Reset makes x an index of another text, reusing its memory.
func (x *Index) Reset(text []byte, threads int) {
	x.text = text
	x.growPowers(bits.Len(uint(len(text)))/8 + 1)
	strides := len(text) / stride
	if cap(x.prefixes) <= strides {
		x.prefixes = make([]Fingerprint, strides+1)
	}
	x.prefixes = x.prefixes[:strides+1]
	if threads = min(threads, strides/minStridesPerThread); threads <= 1 {
		x.hashStrides(0, strides)
		return
	}

	// Each share is hashed as if the text began there, then shifted by what precedes it.
	share := (strides + threads - 1) / threads
	eachShare := func(do func(from, to int)) {
		var group sync.WaitGroup
		for from := 0; from < strides; from += share {
			group.Go(func() { do(from, min(from+share, strides)) })
		}
		group.Wait()
	}
	eachShare(x.hashStrides)
	h := x.hasher
	for from := share; from < strides; from += share {
		to := min(from+share, strides)
		x.prefixes[to] = h.plus(x.prefixes[to], x.shifted(x.prefixes[from], (to-from)*stride))
	}
	step := h.power(stride)
	eachShare(func(from, to int) {
		carry := x.prefixes[from]
		for i := from + 1; i < to && from > 0; i++ {
			carry = h.times(carry, step)
			x.prefixes[i] = h.plus(x.prefixes[i], carry)
		}
	})
}

// Sum returns the fingerprint of text[start:end]. It panics on bounds that
// would not slice the text.
func (x *Index) Sum(start, end int) Fingerprint {
	if part := x.text[:len(x.text):len(x.text)][start:end]; len(part) <= stride {
		return x.hasher.Sum(part)
	}
	return x.hasher.minus(x.prefix(end), x.shifted(x.prefix(start), end-start))
}

func (x *Index) hashStrides(from, to int) {
	var sum Fingerprint
	for i := from; i < to; i++ {
		sum = x.hasher.Append(sum, x.text[i*stride:(i+1)*stride])
		x.prefixes[i+1] = sum
	}
}

func (x *Index) growPowers(digits int) {
	h := x.hasher
	for digit := len(x.powers); digit < digits; digit++ {
		row, step := [256]Fingerprint{h.powers[0]}, h.power(1<<(8*digit))
		for d := 1; d < len(row); d++ {
			row[d] = h.times(row[d-1], step)
		}
		x.powers = append(x.powers, row)
	}
}

func (x *Index) prefix(end int) Fingerprint {
	return x.hasher.Append(x.prefixes[end/stride], x.text[end&^(stride-1):end])
}

// shifted returns f·b^n.
func (x *Index) shifted(f Fingerprint, n int) Fingerprint {
	for digit := 0; n > 0; digit, n = digit+1, n>>8 {
		f = x.hasher.times(f, x.powers[digit][byte(n)])
	}
	return f
}
