package family

import (
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/homology"
)

// A ballot counts what the copies have in each column of a sequence, where that differs from it.
type ballot struct {
	columns []column
	// insertions are the bases that copies have before a column.
	insertions map[int][]string
}

type column struct {
	// starts is how many more copies cover it than the one before.
	starts int16
	// others has the votes for A, C, G and T, and for no base.
	others [5]uint16
}

const (
	noBase = 4
	// mostVoters keeps the counts small, and the time of a family with a million copies.
	mostVoters = 2000
)

// consensusOf returns the majority of the copies in each column of letters. Those are a stretch of the sequence
// that the parts were aligned with.
func consensusOf(text strands, letters []byte, of span, parts []part) []byte {
	b := ballot{make([]column, len(letters)+1), map[int][]string{}}
	voters := min(len(parts), mostVoters)
	for i := range voters {
		b.count(text, &parts[i*len(parts)/voters], of.Start)
	}
	consensus, depth := make([]byte, 0, len(letters)), 0
	for i, letter := range letters {
		c := &b.columns[i]
		depth += int(c.starts)
		if c.others != [5]uint16{} {
			letter = c.majority(letter, depth)
		}
		if len(b.insertions) > 0 && 2*len(b.insertions[i]) > depth {
			consensus = append(consensus, commonest(b.insertions[i])...)
		}
		if letter != 0 {
			consensus = append(consensus, letter)
		}
	}
	return consensus
}

// count adds the votes of a copy. The columns start at an offset of the family.
func (b *ballot) count(text strands, p *part, offset int) {
	bases, cigar := homology.Letters(text.Text, p.B), p.Cigar
	if p.Reverse {
		bases, cigar = align.OtherStrand(bases), slices.Clone(cigar)
		slices.Reverse(cigar)
	}
	at := p.of.Start - offset
	b.columns[at].starts++
	b.columns[p.of.End-offset].starts--
	for _, run := range cigar {
		inFamily, inCopy := run.Bases()
		switch run.Op() {
		case align.Mismatch:
			for i, letter := range bases[:inCopy] {
				if base := strings.IndexByte("ACGT", letter); base >= 0 {
					b.columns[at+i].others[base]++
				}
			}
		case align.Insertion:
			for i := range inFamily {
				b.columns[at+i].others[noBase]++
			}
		case align.Deletion:
			b.insertions[at] = append(b.insertions[at], string(bases[:inCopy]))
		case align.Match:
		}
		at, bases = at+inFamily, bases[inCopy:]
	}
}

// majority returns the letter that most of so many copies have, or zero for none. The present one wins a tie.
func (c *column) majority(present byte, depth int) byte {
	if 2*int(c.others[noBase]) > depth {
		return 0
	}
	most := depth
	for _, votes := range c.others {
		most -= int(votes)
	}
	if present == 'N' {
		most = 0
	}
	for base, votes := range c.others[:noBase] {
		if int(votes) > most {
			present, most = "ACGT"[base], int(votes)
		}
	}
	return present
}

// commonest returns the first in order of the strings that occur most often.
func commonest(all []string) (best string) {
	slices.Sort(all)
	most, count := 0, 0
	for i, s := range all {
		if i > 0 && s != all[i-1] {
			count = 0
		}
		count++
		if count > most {
			best, most = s, count
		}
	}
	return best
}
