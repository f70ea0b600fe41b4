package dup

import (
	"context"
	"errors"
	"iter"
	"unsafe"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/match"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// This file counts and lists the matches of both searches with gaps.

type gappedSearch interface {
	scan(ctx context.Context, scan alignedScan) error
}

// An alignedScan is one reading of a source.
type alignedScan struct {
	source Source
	env    *engine.Env
	// align is set if more than the Pattern of each match is needed.
	align bool
	// visit gets every span in order, with matches whose Text is as on the forward strand.
	visit func(span stream.Span, matches []AlignedMatch) error
}

func newAlignedScan(source Source, options Options) (scan alignedScan, err error) {
	scan.source, scan.env, err = options.prepare(source)
	if err == nil && scan.source.Circular {
		err = errors.New("dup: a search with gaps takes no circular source")
	}
	return scan, err
}

// newAlignedMatch returns the match for a part of a span's text. A of the alignment is in the pattern.
func newAlignedMatch(span stream.Span, text []byte, start, end int, a align.Alignment) AlignedMatch {
	at := Occurrence{Record: span.Record, Start: span.Offset + int64(start), End: span.Offset + int64(end)}
	return AlignedMatch{
		Match:        Match{Occurrence: at, Text: text[start:end]},
		PatternStart: a.A.Start, PatternEnd: a.A.End, Matches: a.Matches, Columns: a.Columns, cigar: a.Cigar,
	}
}

func countAligned(
	ctx context.Context, search gappedSearch, patterns int, source Source, options CountOptions,
) iter.Seq2[Tally, error] {
	return engine.Results(func(emit func(Tally) error) error {
		scan, err := newAlignedScan(source, options.Options)
		if err != nil {
			return err
		}
		if options.By > ByRecord {
			return errUnknown
		}
		// The whole source has a tally even if it is empty.
		tally, started := Tally{Counts: make([]uint64, patterns)}, options.By == Together
		scan.visit = func(span stream.Span, matches []AlignedMatch) error {
			group := options.By.of(span)
			if started && group != tally.Group {
				if err := emit(tally); err != nil {
					return err
				}
				tally.Counts = make([]uint64, patterns)
			}
			tally.Group, started = group, true
			for i := range matches {
				tally.Counts[matches[i].Pattern]++
			}
			return nil
		}
		if err := search.scan(ctx, scan); err != nil || !started {
			return err
		}
		return emit(tally)
	})
}

func locateAligned(
	ctx context.Context, search gappedSearch, source Source, options AlignOptions,
) iter.Seq2[AlignedMatch, error] {
	return engine.Results(func(emit func(AlignedMatch) error) error {
		scan, err := newAlignedScan(source, options.Options)
		if err != nil {
			return err
		}
		lister := alignedLister{emit: emit, passed: options.passed(), budget: scan.env.Budget}
		scan.align, scan.visit = true, lister.list
		if options.RecordLengths {
			scan.visit = lister.hold
		}
		if err := search.scan(ctx, scan); err != nil {
			return err
		}
		return lister.release()
	})
}

// An alignedLister passes matches on to the caller.
type alignedLister struct {
	emit        func(AlignedMatch) error
	passed      func(record, offset int64) error
	otherStrand []byte

	// The matches of a record that wait for its length.
	held           []AlignedMatch
	record, length int64
	budget         *memory.Budget
	claimed        int
}

func (l *alignedLister) list(span stream.Span, matches []AlignedMatch) error {
	if span.From == 0 {
		if err := l.passed(span.Record, span.Offset); err != nil {
			return err
		}
	}
	for _, m := range matches {
		if m.Reverse {
			l.otherStrand = match.AppendReverse(l.otherStrand[:0], m.Text)
			m.Text = l.otherStrand
		}
		if err := l.emit(m); err != nil {
			return err
		}
	}
	return nil
}

func (l *alignedLister) hold(span stream.Span, matches []AlignedMatch) error {
	if span.Record != l.record {
		if err := l.release(); err != nil {
			return err
		}
	}
	l.record, l.length = span.Record, span.Offset+int64(span.To-span.From)
	for _, m := range matches {
		size := int(unsafe.Sizeof(m)) + len(m.cigar)*int(unsafe.Sizeof(m.cigar[0]))
		if err := l.budget.Reserve(size); err != nil {
			return err
		}
		m.Text = nil
		l.held, l.claimed = append(l.held, m), l.claimed+size
	}
	if span.From == 0 {
		return l.passed(span.Record, 0)
	}
	return nil
}

func (l *alignedLister) release() error {
	for _, m := range l.held {
		m.RecordLength = l.length
		if err := l.emit(m); err != nil {
			return err
		}
	}
	l.budget.Release(l.claimed)
	l.held, l.claimed = l.held[:0], 0
	return nil
}
