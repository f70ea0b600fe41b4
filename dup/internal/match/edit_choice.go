package match

import (
	"slices"
)

// A chooser takes the hits of one strand in a zone.
type chooser struct {
	*EditMatcher
	strand            int32
	pattern           []symbol
	forward, backward bitPattern
	zone, reversed    []symbol
	chosen            []stretch
	aligner           editAligner
}

// A stretch is symbols of a zone, and their distance from the pattern.
type stretch struct{ start, end, edits int }

// load makes a strand the one that is searched for.
func (c *chooser) load(strand int32) {
	c.strand, c.pattern = strand, c.strands[strand].symbols
	c.forward.set(&c.alphabet, c.pattern)
	c.reversed = append(c.reversed[:0], c.pattern...)
	slices.Reverse(c.reversed)
	c.backward.set(&c.alphabet, c.reversed)
}

// appendHits adds those of a zone that start before a byte of the batch.
func (c *chooser) appendHits(hits []EditHit, text *editText, z zone, own int) []EditHit {
	c.zone, c.chosen = text.appendSymbols(c.zone[:0], z), c.chosen[:0]
	c.choose(0, len(c.zone), 0)
	strand := &c.strands[c.strand]
	for i, s := range c.chosen {
		hit := EditHit{Pattern: strand.pattern, Reverse: strand.reverse, strand: c.strand}
		hit.Start, hit.chosenEnd = text.byteOffset(z.from+s.start), text.byteOffset(z.from+s.end)
		if hit.Start >= own {
			break
		}
		if c.Align {
			free := len(c.zone)
			if i+1 < len(c.chosen) {
				free = c.chosen[i+1].start
			}
			var length int
			hit.Cigar, length = c.aligner.align(&c.forward, c.zone[s.start:free], s.end-s.start, s.edits)
			hit.End = text.byteOffset(z.from + s.start + length)
		}
		hits = append(hits, hit)
	}
	return hits
}

// choose adds, in order, the stretches in a part of the zone where none has fewer than so many edits.
// It stops reading at the first that has just so many, so each symbol is read at most once for each number of edits.
func (c *chooser) choose(from, to, fewest int) {
	for fewest <= c.Edits && to-from >= len(c.pattern)-c.Edits {
		distances := c.forward.distances(c.zone[from:to], false, fewest)
		edits := int(slices.Min(distances))
		if edits > c.Edits {
			return
		}
		end := from + slices.Index(distances, int32(edits)) + 1
		start := c.startOf(from, end, edits)
		c.choose(from, start, edits+1)
		c.chosen = append(c.chosen, stretch{start, end, edits})
		from, fewest = end, edits
	}
}

// startOf returns the start of a stretch with an end and edits. Of several, it
// takes the one that is nearest to the pattern's length, and so needs the fewest gaps.
func (c *chooser) startOf(from, end, edits int) int {
	if edits == 0 {
		return end - len(c.pattern)
	}
	c.reversed = append(c.reversed[:0], c.zone[max(from, end-len(c.pattern)-edits):end]...)
	slices.Reverse(c.reversed)
	distances := c.backward.distances(c.reversed, true, -1)
	for gaps := 0; ; gaps++ {
		for _, length := range [...]int{len(c.pattern) - gaps, len(c.pattern) + gaps} {
			if length <= len(distances) && int(distances[length-1]) == edits {
				return end - length
			}
		}
	}
}

// A bitPattern is a pattern of any length for Myers's bit vectors; see [kernel.EditPattern].
type bitPattern struct {
	length, words int
	masks         []uint64 // for each symbol of the text, the words with a bit for each of the pattern's that matches
	used          []int    // the items of masks that are not zero
	columns       []bitColumn
	found         []int32
}

// A bitColumn is where the distances rise and fall from one symbol of the pattern to the next.
type bitColumn struct{ up, down uint64 }

// step moves a column on by a symbol. It takes and returns where the distances rise and fall along the text.
func (c bitColumn) step(equal, moreBefore, lessBefore uint64) (next bitColumn, more, less uint64) {
	equal |= lessBefore
	same := ((equal&c.up + c.up) ^ c.up) | equal | c.down
	more, less = c.down|^(same|c.up), c.up&same
	shifted := more<<1 | moreBefore
	return bitColumn{less<<1 | lessBefore | ^(same | shifted), shifted & same}, more, less
}

func (p *bitPattern) set(a *alphabet, pattern []symbol) {
	for _, i := range p.used {
		p.masks[i] = 0
	}
	p.length, p.words, p.used = len(pattern), (len(pattern)+63)/64, p.used[:0]
	if size := a.size() * p.words; len(p.masks) < size {
		p.masks = make([]uint64, size)
	}
	for offset, wanted := range pattern {
		a.eachMatch(wanted, func(s symbol) {
			i := int(s)*p.words + offset/64
			if p.masks[i] == 0 {
				p.used = append(p.used, i)
			}
			p.masks[i] |= 1 << (offset % 64)
		})
	}
}

func (p *bitPattern) matches(offset int, s symbol) bool {
	return p.masks[int(s)*p.words+offset/64]>>(offset%64)&1 != 0
}

// distances returns, for each symbol of a text, the fewest edits of a stretch that ends with it: of any, or
// if anchored of the one from the text's start. It stops at a distance of enough. The next call overwrites them.
func (p *bitPattern) distances(text []symbol, anchored bool, enough int) []int32 {
	p.columns = p.columns[:0]
	for range p.words - 1 {
		p.columns = append(p.columns, bitColumn{up: ^uint64(0)})
	}
	var startCost uint64
	if anchored {
		startCost = 1
	}
	// The last word, which for most patterns is the only one, stays in registers.
	last, lastBit := bitColumn{up: ^uint64(0)}, uint(p.length-1)%64
	found, distance := p.found[:0], p.length
	for _, s := range text {
		masks := p.masks[int(s)*p.words:]
		more, less := startCost, uint64(0)
		for i, column := range p.columns {
			p.columns[i], more, less = column.step(masks[i], more, less)
			more, less = more>>63, less>>63
		}
		last, more, less = last.step(masks[len(p.columns)], more, less)
		distance += int(more>>lastBit&1) - int(less>>lastBit&1)
		found = append(found, int32(distance))
		if distance <= enough {
			break
		}
	}
	p.found = found
	return found
}
