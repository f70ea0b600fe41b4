package match

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
)

// A place that differs from a pattern in at most M symbols equals one of M+1 parts of it,
// so those are the literals. Short parts of many patterns are found nearly everywhere.
// DNA then has half as many parts, twice as long, which each tolerate one mismatch and
// are spelled out with every one. A place belongs to the first part that it passes.

const (
	// maxTolerantSeed bounds how much of a tolerant part is spelled out.
	maxTolerantSeed = 14
	// maxFinds is how many exact parts may stand at a position, by chance, before tolerant ones pay.
	maxFinds = 0.05
)

func (m *Matcher) planParts(patterns [][]byte) {
	finds, cost := 0.0, 0
	for _, pattern := range patterns {
		finds += float64(m.Mismatches+1) * math.Pow(4, -float64(len(pattern)/(m.Mismatches+1)))
		cost += (m.Mismatches + 2) * 4 * maxTolerantSeed * (literalCost + len(pattern))
	}
	m.tolerant = m.hasCodes() && finds > maxFinds && cost < m.env.Budget.Available()/2
}

// parts returns how many a pattern has, and how many of the first tolerate a mismatch.
func (m *Matcher) parts(pattern []byte) (parts, tolerant int) {
	if !m.tolerant || slices.ContainsFunc(pattern, isAmbiguous) {
		return m.Mismatches + 1, 0
	}
	return m.Mismatches/2 + 1, (m.Mismatches + 1) / 2
}

func (m *Matcher) addParts(pattern []byte, u use) {
	parts, tolerant := m.parts(pattern)
	length, rest := stream.Count(m.unit, pattern), pattern
	u.conditional = true
	for i := range parts {
		u.part, u.offset = int32(i), int32(i*length/parts)
		part := rest[:m.size(rest, (i+1)*length/parts-int(u.offset))]
		rest = rest[len(part):]
		u.sample, u.sampleEnd = m.sample(pattern, 2*i < parts)
		if i >= tolerant {
			m.addExact(part, u)
			continue
		}
		seed := part[:min(len(part), maxTolerantSeed)]
		m.add(seed, u)
		for at := range seed {
			for _, base := range []byte("ACGTN") {
				if base != seed[at] {
					m.add(slices.Concat(seed[:at], []byte{base}, seed[at+1:]), u)
				}
			}
		}
	}
}

const sampleBytes = 8

// sample takes the first or last bytes of a pattern, if each is a symbol that matches only itself.
func (m *Matcher) sample(pattern []byte, last bool) (sample uint64, end int32) {
	end = sampleBytes
	if last {
		end = int32(len(pattern))
	}
	if len(pattern) < sampleBytes || !stream.IsOneByte(m.unit) {
		return 0, 0
	}
	sampled := pattern[end-sampleBytes : end]
	if m.hasCodes() && slices.ContainsFunc(sampled, isAmbiguous) {
		return 0, 0
	}
	return binary.LittleEndian.Uint64(sampled), end
}

// differsInSample turns most windows away in one step, by the end of the pattern that lies far from the part that was found.
func (m *Matcher) differsInSample(u *use, window []byte) bool {
	if u.sampleEnd == 0 {
		return false
	}
	const low = 0x7f7f7f7f7f7f7f7f
	differ := binary.LittleEndian.Uint64(window[u.sampleEnd-sampleBytes:]) ^ u.sample
	return bits.OnesCount64((differ&low+low|differ)&^low) > m.Mismatches
}

// size returns the bytes of the first symbols of text, or -1 if it has too few.
func (m *Matcher) size(text []byte, symbols int) (size int) {
	if stream.IsOneByte(m.unit) && symbols <= len(text) {
		return symbols
	}
	for ; symbols > 0; symbols-- {
		if size == len(text) {
			return -1
		}
		size += stream.FirstSize(m.unit, text[size:])
	}
	return size
}

// differences yields the numbers of the symbols in which a window differs from a pattern on one strand.
func (m *Matcher) differences(pattern, window []byte, reverse bool, yield func(symbol int) bool) {
	if !stream.IsOneByte(m.unit) {
		for i := 0; len(pattern) > 0; i++ {
			wanted, found := stream.FirstSize(m.unit, pattern), stream.FirstSize(m.unit, window)
			if !bytes.Equal(pattern[:wanted], window[:found]) && !yield(i) {
				return
			}
			pattern, window = pattern[wanted:], window[found:]
		}
		return
	}
	barrier, hasBarrier := stream.BarrierOf(m.unit)
	hasBarrier = hasBarrier && !m.literal
	hasCodes := m.hasCodes()
	for i, found := range window {
		wanted := pattern[i]
		if reverse {
			wanted = complements[pattern[len(pattern)-1-i]]
		}
		same := wanted == found || hasCodes && baseSets[wanted]&baseSets[found] != 0
		if (!same || hasBarrier && found == barrier) && !yield(i) {
			return
		}
	}
}

// distance stops counting one past the limit.
func (m *Matcher) distance(pattern, window []byte, reverse bool, limit int) (n int) {
	m.differences(pattern, window, reverse, func(int) bool {
		n++
		return n <= limit
	})
	return n
}

// accepts reports whether a window is a match, and is this use's to report.
func (m *Matcher) accepts(u *use, window []byte) bool {
	pattern := m.patterns[u.pattern]
	distance := m.distance(pattern, window, u.reverse, m.Mismatches)
	if distance > m.Mismatches {
		return false
	}
	if m.BothStrands && (u.reverse || distance > 0) {
		// The strand with fewer mismatches has the place, and else the forward one.
		if other := m.distance(pattern, window, !u.reverse, distance); other < distance || other == distance && u.reverse {
			return false
		}
	}
	return m.Mismatches == 0 || m.firstPartPassed(pattern, window, u.reverse) == int(u.part)
}

func (m *Matcher) firstPartPassed(pattern, window []byte, reverse bool) (part int) {
	parts, tolerant := m.parts(pattern)
	length, inPart := stream.Count(m.unit, pattern), 0
	m.differences(pattern, window, reverse, func(symbol int) bool {
		if symbol < part*length/parts {
			return true
		}
		if symbol >= (part+1)*length/parts {
			return false
		}
		inPart++
		if inPart > 1 || part >= tolerant {
			part, inPart = part+1, 0
		}
		return true
	})
	return part
}
