// Package gramlist reads grams that stand one to a line, with or without counts: what KMC,
// Jellyfish, meryl and reprise print, and what people type.
package gramlist

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// A layout is how a line, or a pair of lines, spells a gram and its count.
type layout uint8

const (
	bare    layout = iota // GRAM
	counted               // GRAM, a tab, space or comma, COUNT
	fasta                 // >COUNT, and GRAM on the next line
	json                  // {"text":"GRAM","count":COUNT}
)

// A List describes a file of grams.
type List struct {
	K    int
	Unit stream.Unit
	// Certain is set if the file can be nothing else. Stranded is set if it has counts, and
	// k-mers that no counter would take to stand for both strands.
	Certain, Stranded bool
	layout            layout
}

const (
	tsvHeader = "text\tcount"
	// longestBare is the greatest length at which equal lines are more likely k-mers than a wrapped sequence.
	longestBare = 48
	// usualK is the greatest at which FASTA records with different numbers for names are taken for counted k-mers.
	usualK = 31
	// longestWord is the most bases that may spell a word by chance.
	longestWord = 6
)

// Recognize judges the head of a file, which is all of it if whole is set. The unit is what the
// grams should be of, if known, and k their length, or zero.
func Recognize(head []byte, whole bool, unit stream.Unit, unitKnown bool, k int) (List, bool) {
	if !whole {
		head = head[:bytes.LastIndexByte(head, '\n')+1]
	}
	lines := slices.DeleteFunc(bytes.Split(head, []byte("\n")), func(line []byte) bool { return len(bytes.TrimSpace(line)) == 0 })
	if len(lines) == 0 {
		return List{}, false
	}
	l := List{Unit: stream.DNA}
	if unitKnown {
		l.Unit = unit
	}
	first := bytes.TrimSpace(lines[0])
	isText := l.Unit != stream.DNA && l.Unit != stream.Protein
	switch _, _, hasCount := l.cutCount(first); {
	case string(first) == tsvHeader:
		l.layout, l.Certain, lines = counted, true, lines[1:]
	case bytes.HasPrefix(first, []byte(`{"text":"`)):
		l.layout, l.Certain = json, true
	case first[0] == '>' && !isText:
		l.layout, lines = fasta, lines[:len(lines)&^1]
	case hasCount && (!isText || l.Unit != stream.Lines && k != 0): // many a table ends in a column of numbers
		l.layout, l.Certain = counted, !isText
	case isText:
		return l, false
	}
	return l, len(lines) > 0 && l.survey(lines, k)
}

// survey sets K and Stranded, and reports whether the lines are grams of one length.
func (l *List) survey(lines [][]byte, k int) bool {
	p, ascending, rows := parser{List: l}, true, 0
	counts, countRecurs := map[uint64]bool{}, false
	var canonical [2]bool
	canonical[0], canonical[1] = true, true
	for i := 0; i < len(lines); i, rows = i+1, rows+1 {
		var header []byte
		if l.layout == fasta {
			header, i = lines[i], i+1
		}
		before := p.count
		if err := p.parse(header, lines[i]); err != nil {
			// It is a list with a fault, which reading it will name: past the first lines, or if its bases are too many for a word.
			const enough = 10
			if rows < enough && !l.admitsFaulty(lines[i]) ||
				l.layout == bare && i == len(lines)-1 || l.layout == fasta {
				return false
			}
			break
		}
		countRecurs, counts[p.count] = countRecurs || counts[p.count], true
		l.K, ascending = stream.Count(l.Unit, p.gram), ascending && (rows == 0 || p.count == before+1)
		if l.Unit == stream.DNA {
			canonical[0], canonical[1] = canonical[0] && isCanonical(p.gram, "ACGT"), canonical[1] && isCanonical(p.gram, "ACTG") // the second is meryl's
		}
	}
	l.Stranded = l.layout != bare && !canonical[0] && !canonical[1]
	switch {
	case l.K == k:
		return l.layout != fasta || !ascending || rows == 1
	case l.layout == fasta: // records are also numbered, or named by the numbers of genes; only counts recur
		return k == 0 && !ascending && l.K <= 4*longestBare && (countRecurs || l.K <= usualK)
	case l.layout == bare:
		return l.K <= longestBare && (k == 0 || rows > 1 && l.K%10 != 0)
	default:
		return l.Certain
	}
}

// admitsFaulty reports whether an early line of counted k-mers is one of them for all its fault. If it
// is the first, it sets K.
func (l *List) admitsFaulty(line []byte) bool {
	if l.layout != counted || l.Unit != stream.DNA {
		return false
	}
	bases := len(line) - len(bytes.TrimLeft(line, "ACGTUacgtu"))
	if _, _, hasCount := l.cutCount(bytes.TrimSpace(line)); !hasCount && bases != l.K || bases == 0 {
		return false
	}
	if l.K == 0 && bytes.IndexByte([]byte("\t ,"), line[min(bases, len(line)-1)]) >= 0 {
		l.K = bases
	}
	return l.K > longestWord
}

func isCanonical(gram []byte, order string) bool {
	mirror := make([]byte, len(gram))
	stream.ReverseComplement(mirror, gram)
	return slices.CompareFunc(gram, mirror, func(a, b byte) int { return strings.IndexByte(order, a) - strings.IndexByte(order, b) }) <= 0
}

// Count reads the lines of the list into a table.
func (l List) Count(ctx context.Context, env *engine.Env, lines stream.Source, bothStrands bool) (*gram.Table, error) {
	type result struct {
		lines int
		err   error
	}
	overlap, passed := 0, 0
	if l.layout == fasta {
		overlap = 1
	}
	return gram.FromCounts(ctx, env, gram.Settings{K: l.K, Unit: l.Unit, BothStrands: bothStrands}, func(adders []gram.Adder) error {
		return stream.Scan[result]{
			Overlap: overlap,
			Work: func(worker int, batch *stream.Batch, r *result) error {
				p := parser{List: &l}
				if r.lines, r.err = p.addLines(batch.Data, adders[worker]); r.err == nil && batch.Own < len(batch.Data) {
					r.lines--
				}
				return nil
			},
			Finish: func(_ *stream.Batch, r *result) error {
				if passed += r.lines; errors.Is(r.err, errNoGram) {
					return fmt.Errorf("line %d: %w", passed+1, r.err)
				}
				return r.err
			},
		}.Run(ctx, env, lines)
	})
}
