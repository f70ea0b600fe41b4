package dup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// TableSettings say how a table was counted.
type TableSettings struct {
	K           int
	Unit        Unit
	BothStrands bool
	// MinCount and Label are as in [SaveOptions].
	MinCount uint64
	Label    string
}

// Settings returns how the table was counted. It reads none of the grams.
func (t SavedTable) Settings() (TableSettings, error) {
	d, err := gram.Saved(t).Describe()
	if err != nil {
		return TableSettings{}, err
	}
	return TableSettings{d.K, d.Unit, d.BothStrands, d.MinCount, d.Label}, nil
}

// SetOptions say how a Source is counted beside saved tables, and select a shard of the grams.
type SetOptions struct {
	MergeOptions
	// K is the length of the grams of a Source. The default is that of the first saved table.
	K int
	// Label is as in [SaveOptions], and must equal the label of the tables. The default is the label of the Source.
	Label string
}

// Sets are several sets of grams, in memory up to [Options.Memory] and on disk beyond. They answer one query at a
// time. The set of a table that was saved with a MinCount has only the grams that were kept.
type Sets struct {
	table    *gram.Table
	circular bool
	// isLabelled is set if the label tells how the sets were prepared. That of bare records does not.
	isLabelled bool
	closed     bool
}

// OpenSets makes a set of each table. A table without Data stands for a file of the source: if it is tables[i], the
// records whose [Piece.File] is i are counted now. OpenSets refuses sets that were counted differently. The caller
// must close the Sets.
func OpenSets(ctx context.Context, tables []SavedTable, source Source, options SetOptions) (*Sets, error) {
	share, err := options.share()
	if err != nil {
		return nil, err
	}
	if options.K, err = lengthBeside(tables, options.K); err != nil {
		return nil, err
	}
	sets, countsSource := make([]gram.Set, len(tables)), false
	for i, table := range tables {
		sets[i] = gram.Set(table)
		sets[i].Name = cmp.Or(table.Name, fmt.Sprintf("set %d", i+1))
		countsSource = countsSource || table.Data == nil
	}
	if countsSource && (options.K < 1 || options.K > MaxK) {
		return nil, wrongK(options.K)
	}
	options.BothStrands = options.BothStrands && countsSource // saved tables have their own
	if len(sets) == 0 {
		return nil, errors.New("dup: no sets")
	}
	source, env, err := options.prepare(source)
	if err != nil {
		return nil, err
	}
	settings := gram.Settings{K: options.K, Unit: source.Unit, BothStrands: source.BothStrands}
	table, err := gram.OpenSets(ctx, env, sets, source, settings, cmp.Or(options.Label, source.Label), share)
	if err != nil {
		return nil, err
	}
	isLabelled := !table.Blank && (anySaved(tables) || table.Label != "" || stream.OriginOf(source).Admits != nil)
	return &Sets{table: table, circular: source.Circular, isLabelled: isLabelled}, nil
}

// lengthBeside returns k, or if that is zero the K of the first saved table.
func lengthBeside(tables []SavedTable, k int) (int, error) {
	first := slices.IndexFunc(tables, func(table SavedTable) bool { return table.Data != nil })
	if k != 0 || first < 0 {
		return k, nil
	}
	settings, err := tables[first].Settings()
	return settings.K, err
}

// Close releases memory and temporary files. The tables that were made from the Sets cannot be read afterwards.
func (s *Sets) Close() {
	s.table.Close()
	s.closed = true
}

// Uncounted counts the parts of a Source that gave no gram.
type Uncounted struct {
	// Records is the number of records that have symbols, but fewer than K. Windows is the number of stretches of K
	// symbols that hold a barrier.
	Records, Windows uint64
}

// Uncounted returns how many records and windows of the Source gave no gram.
func (s *Sets) Uncounted() Uncounted { return Uncounted{s.table.ShortRecords, s.table.Barred} }

// Intersection returns the grams that are in all sets, each with its least count.
func (s *Sets) Intersection() *GramTable { return s.combined(gram.Intersection) }

// Difference returns the grams of the first set that are in no other, with their counts.
func (s *Sets) Difference() *GramTable { return s.combined(gram.Difference) }

func (s *Sets) combined(operation gram.Operation) *GramTable {
	return &GramTable{s.table.Combined(operation), s.table.Unit}
}

// First returns the grams of the first set.
func (s *Sets) First() *GramTable { return s.combined(gram.First) }

// An Overlap says how many distinct grams the sets numbered A and B have, and how many grams they share.
type Overlap struct {
	A, B                   int
	AGrams, BGrams, Shared uint64
}

// Compare yields the Overlap of every pair of sets, with A less than B, ordered by A and then by B.
func (s *Sets) Compare(ctx context.Context) iter.Seq2[Overlap, error] { return s.compare(ctx, 0) }

// compare is Compare, or unless against is zero only its pairs with A before that set and B from it on.
func (s *Sets) compare(ctx context.Context, against int) iter.Seq2[Overlap, error] {
	return engine.Results(func(emit func(Overlap) error) error {
		return s.table.Compare(ctx, against, func(a, b int, aGrams, bGrams, shared uint64) error {
			return emit(Overlap{a, b, aGrams, bGrams, shared})
		})
	})
}

// A Window is a gram of a Source, and its count in all sets together.
type Window struct {
	Occurrence
	// Text is the gram as the Source has it, with a sequence in upper case. The next Window overwrites it. A record
	// that has symbols, but fewer than K, is yielded as one Window whose Text is nil.
	Text  []byte
	Count uint64
}

// Lookup yields each gram of source, in order, with its count. Of a saved table it reads only the parts that could
// hold those grams.
func (s *Sets) Lookup(ctx context.Context, source Source) iter.Seq2[Window, error] {
	return engine.Results(func(emit func(Window) error) error {
		if err := s.checkSource(source); err != nil {
			return err
		}
		return s.table.Lookup(ctx, complete(source, s.circular), func(w *gram.Window) error {
			return emit(Window{w.Occurrence, w.Text, w.Count})
		})
	})
}

var errOneStrand = errors.New("dup: the source is read on both strands, but the sets have only one")

// checkSource refuses records that were prepared otherwise than the sets.
func (s *Sets) checkSource(source Source) error {
	admits := stream.OriginOf(source).Admits
	switch {
	case s.closed:
		return errClosed
	case source.Unit > Protein:
		return fmt.Errorf("dup: unknown unit %d", source.Unit)
	case source.Unit != s.table.Unit:
		return fmt.Errorf("dup: the source's unit is %s, but that of the sets is %s", source.Unit, s.table.Unit)
	case source.BothStrands && !s.table.BothStrands && !s.table.Blank:
		return errOneStrand
	case admits != nil && s.isLabelled:
		return admits(s.table.Label)
	default:
		return nil
	}
}

// Hits say how much of a record the sets have. Windows is the number of the record's grams, and Found the number of
// those that are in any set. A gram that holds a barrier is never found.
type Hits struct{ Record, Found, Windows int64 }

// Screen yields the [Hits] of each record of the sources, which it reads side by side, as mates are read. Each
// slice has one entry for each source: first for their first records, then for their second, and so on. The entry
// of a source that has ended has Record -1. The next slice overwrites the last.
//
// Screen holds all sets in memory, at 16 bytes for each k-mer of up to 32 bases.
func (s *Sets) Screen(ctx context.Context, sources ...Source) iter.Seq2[[]Hits, error] {
	return engine.Results(func(emit func([]Hits) error) error {
		index, err := s.table.NewIndex(ctx)
		if err != nil {
			return err
		}
		defer index.Close()
		for _, source := range sources {
			if err := s.checkSource(source); err != nil {
				return err
			}
		}
		return inStep(sources, emit, func(source Source, emit func(gram.Hits) error) error {
			return index.Screen(ctx, complete(source, s.circular), emit)
		})
	})
}

// inStep screens sources side by side, and emits the hits of one record of each at a time.
func inStep(sources []Source, emit func([]Hits) error, screen func(Source, func(gram.Hits) error) error) error {
	nexts, all := make([]func() (gram.Hits, error, bool), len(sources)), make([]Hits, len(sources))
	for i, source := range sources {
		next, stop := iter.Pull2(engine.Results(func(emit func(gram.Hits) error) error {
			return screen(source, joinFields(source, emit))
		}))
		defer stop()
		nexts[i] = next
	}
	for {
		anyLeft := false
		for i, next := range nexts {
			hits, err, more := next()
			if err != nil {
				return err
			}
			if !more {
				hits.Record = -1
			}
			all[i], anyLeft = Hits(hits), anyLeft || more
		}
		if !anyLeft {
			return nil
		}
		if err := emit(all); err != nil {
			return err
		}
	}
}
