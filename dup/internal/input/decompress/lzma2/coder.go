package lzma2

// A chance is that of a zero bit, out of certain.
type chance uint16

const (
	chanceBits = 11
	certain    = 1 << chanceBits
	// adaptation is how slowly a chance follows the bits.
	adaptation = 5
)

// A chunk is packed bytes. Reading wraps around in it, and is found to have gone too far afterwards.
type chunk [1 << 16]byte

// A coder is the state of the range decoder. It is passed by value, so that it stays in registers.
type coder struct {
	span, code uint32
	at         int
}

// filled must come before each bit.
func (c coder) filled(in *chunk) coder {
	if c.span < 1<<24 {
		return coder{c.span << 8, c.code<<8 | uint32(in[uint16(c.at)]), c.at + 1}
	}
	return c
}

// flag is for a bit that is branched on.
func (c coder) flag(p *chance) (coder, bool) {
	bound := c.span >> chanceBits * uint32(*p)
	if c.code < bound {
		*p += (certain - *p) >> adaptation
		return coder{bound, c.code, c.at}, false
	}
	*p -= *p >> adaptation
	return coder{c.span - bound, c.code - bound, c.at}, true
}

// bit is for one that is hard to predict. It has no branch, and returns all ones for a one.
func (c coder) bit(p chance) (coder, uint32) {
	bound := c.span >> chanceBits * uint32(p)
	ones := ^uint32((uint64(c.code) - uint64(bound)) >> 32)
	return coder{bound + (c.span-2*bound)&ones, c.code - bound&ones, c.at}, ones
}

// learn is the update of flag, without a branch.
func (p *chance) learn(ones uint32) {
	*p -= chance((int32(*p) - int32((certain-1<<adaptation+1)&^ones)) >> adaptation)
}

// tree reads a number, highest bit first, whose range is the size of its tree of chances.
func (c coder) tree(in *chunk, chances []chance) (coder, uint32) {
	node, ones := uint32(1), uint32(0)
	for int(node) < len(chances) {
		p := &chances[node]
		c, ones = c.filled(in).bit(*p)
		p.learn(ones)
		node = 2*node - ones
	}
	return c, node - uint32(len(chances))
}

// reverseTree reads so many bits, the lowest first.
func (c coder) reverseTree(in *chunk, chances []chance, bits uint32) (_ coder, number uint32) {
	node, ones := uint32(1), uint32(0)
	for i := range bits {
		p := &chances[node]
		c, ones = c.filled(in).bit(*p)
		p.learn(ones)
		node, number = 2*node-ones, number|ones&(1<<(i&31))
	}
	return c, number
}

// evenBits reads bits that have no model.
func (c coder) evenBits(in *chunk, bits uint32) (_ coder, number uint32) {
	for range bits {
		c = c.filled(in)
		c.span >>= 1
		ones := ^uint32(int32(c.code-c.span) >> 31)
		c.code, number = c.code-c.span&ones, 2*number-ones
	}
	return c, number
}

// byteAfterMatch reads a byte that follows a match. While its bits agree with those of the byte
// that the match would have gone on with, they have chances of their own.
func (c coder) byteAfterMatch(in *chunk, chances *[0x300]chance, next uint32) (coder, uint32) {
	node, agrees, ones := uint32(1), uint32(0x100), uint32(0)
	for node < 0x100 {
		next <<= 1
		p := &chances[agrees+next&agrees+node]
		c, ones = c.filled(in).bit(*p)
		p.learn(ones)
		node, agrees = 2*node-ones, agrees&^(next^ones)
	}
	return c, node
}
