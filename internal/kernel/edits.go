package kernel

// EditWord is the longest pattern that an EditPattern holds.
const EditWord = 32

// An EditPattern is a short pattern as Myers's bit-vector algorithm (1999) takes it. Its symbols lie in
// the top bits of a word, so that the last one's is the sign. The bits below them match everything.
type EditPattern struct {
	masks  [256]uint32
	length int
}

// Reset starts a pattern whose symbols match nothing.
func (p *EditPattern) Reset(length int) {
	p.length = length
	for i := range p.masks {
		p.masks[i] = ^p.symbolBits()
	}
}

// Allow lets the symbol at an offset match a byte.
func (p *EditPattern) Allow(offset int, c byte) { p.masks[c] |= 1 << (EditWord - p.length + offset) }

func (p *EditPattern) symbolBits() uint32 { return ^uint32(0) << (EditWord - p.length) }

// MarkEnds sets bit i of marks if some stretch whose last byte is text[i] is within so many edits of the pattern.
func (p *EditPattern) MarkEnds(marks []uint64, text []byte, edits int) {
	done := markEndsVector(p, marks, text, edits)
	// up and down are where the column of distances rises and falls from one symbol of the pattern to the next.
	up, down, distance := p.symbolBits(), uint32(0), p.length
	for i := max(done-p.length-edits, 0); i < len(text); i++ {
		equal := p.masks[text[i]]
		same := ((equal&up + up) ^ up) | equal | down // as the cell before it on the diagonal
		more, less := down|^(same|up), up&same
		distance += int(more>>31) - int(less>>31)
		up, down = less<<1|^(same|more<<1), more<<1&same
		if distance <= edits {
			marks[i/64] |= 1 << (i % 64)
		}
	}
}
