package gram

import (
	"context"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/engine"
)

// An Operation makes one table of several sets.
type Operation uint8

// The operations.
const (
	Sum Operation = iota
	Intersection
	Difference
	// First leaves out all other sets.
	First
)

// A Set is a saved table or, if that has no Data, one file of a source.
type Set = Saved

// OpenSets returns a table whose sets are kept apart. The settings and label are those of the source.
func OpenSets(ctx context.Context, env *engine.Env, sets []Set, source stream.Source, settings Settings, label string, share tablefile.Shard) (*Table, error) {
	t := &Table{env: env, share: share, sets: len(sets), MinCount: 1, countsShort: true, closed: new(bool)}
	var all []*savedTable
	for i, set := range sets {
		input := &savedTable{Saved: set, Directory: &tablefile.Directory{GramSettings: settings, Label: label}}
		if set.Data != nil {
			var err error
			if input, err = set.open(share, env.Budget); err != nil {
				return nil, err
			}
			if err := checkCover([]*savedTable{input}, share); err != nil {
				return nil, err
			}
			input.set, input.Dropped = i, nil // it counts as what it kept
			t.inputs = append(t.inputs, input)
		}
		all = append(all, input)
	}
	model := modelOf(all)
	t.Settings, t.Label, t.Blank = model.GramSettings, model.Label, model.Blank
	for _, input := range all {
		if err := input.checkSettings(model); err != nil {
			return nil, err
		}
	}
	if len(t.inputs) < len(sets) {
		if err := t.partition(ctx, source); err != nil {
			return nil, err
		}
	}
	var identity []byte // what is the same in all shards of one result
	for i, input := range all {
		identity = tablefile.AppendNumbers(identity, input.Lineage)
		if input.Data == nil {
			identity = tablefile.AppendNumbers(identity, t.windows[i])
		}
	}
	t.Barred, t.Skipped, t.lineage = t.Skipped, 0, hashing.Prefilter(identity)
	return t, nil
}

// Combined returns a view of the sets, which lasts as long as they do.
func (t *Table) Combined(operation Operation) *Table {
	view := *t
	view.operation, view.lineage, view.isView = operation, t.lineage+uint64(operation), true
	return &view
}

// combine fills the counter with the result of the table's operation in a bin.
func (s *solver) combine(ctx context.Context, bin int) error {
	add := func(set int) error { return s.add(ctx, bin, set) }
	if s.operation == Sum {
		return s.eachSet(bin, 0, add)
	}
	s.rewind(bin)
	s.expectOrder()
	if err := add(0); err != nil || s.entryCount() == 0 || s.operation == First {
		return err
	}
	s.marks, s.scratch = s.marks[:0], zeroed(s.scratch, s.entryCount())
	s.counts(func(count uint64) { s.marks = append(s.marks, count) })
	own, other := s.marks, s.scratch
	s.setProbe(summing(other))
	others := 0
	err := s.eachSet(bin, 1, func(set int) error {
		if err := add(set); err != nil || s.operation == Difference {
			return err
		}
		for entry, count := range other {
			own[entry], other[entry] = min(own[entry], count), 0
		}
		others++
		return nil
	})
	for entry, count := range other {
		if count > 0 || s.operation == Intersection && others < s.sets-1 {
			own[entry] = 0
		}
	}
	if err == nil {
		s.retain(own)
	}
	return err
}

func zeroed[T any](list []T, n int) []T {
	list = slices.Grow(list[:0], n)[:n]
	clear(list)
	return list
}
