package search

import (
	"iter"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/hashing"
)

const (
	// maxPhrases is how far into a fragment its wording is looked at.
	maxPhrases = 4096
	// maxPhrasebook bounds memory when very many rows are asked for.
	maxPhrasebook = 1 << 17
	// minorShare is how many times more a row must cover for its variants to be left out.
	minorShare = 4
)

// A phrasebook knows the short phrases of the rows so far. It tells a fragment that
// reads almost like one of them, such as the same stack trace from another caller,
// even though it lies elsewhere in the input.
type phrasebook struct {
	text    *Text
	length  int
	scratch *[]byte
	covered map[uint64]int // by the first row that has the phrase
}

func (t *Text) newPhrasebook(minLength int) phrasebook {
	length := 24
	switch t.Unit {
	case stream.Lines:
		length = 1
	case stream.Words:
		length = 4
	default:
	}
	return phrasebook{t, min(length, minLength), new([]byte), map[uint64]int{}}
}

// phrases are hashed with no seed, so that every run chooses the same rows.
func (p phrasebook) phrases(at, length int) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for i := range min(length-p.length+1, maxPhrases) {
			if !yield(hashing.Prefilter(p.text.Aligned(p.scratch, at+i, p.length))) {
				return
			}
		}
	}
}

func (p phrasebook) add(at, length, covered int) {
	starts := []int{at}
	if p.text.BothStrands() {
		starts = append(starts, p.text.Size-at-length)
	}
	for _, start := range starts {
		for phrase := range p.phrases(start, length) {
			if p.covered[phrase] == 0 && len(p.covered) < maxPhrasebook {
				p.covered[phrase] = covered
			}
		}
	}
}

// isMinorVariant reports whether most of a fragment is phrases of much greater rows.
func (p phrasebook) isMinorVariant(at, length, covered int) bool {
	all := min(length-p.length+1, maxPhrases)
	known, unknown := 0, 0
	for phrase := range p.phrases(at, length) {
		if p.covered[phrase] > minorShare*covered {
			known++
		} else {
			unknown++
		}
		if 3*unknown > all || 3*known >= 2*all {
			break
		}
	}
	return 3*known >= 2*all
}
