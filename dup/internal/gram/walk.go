package gram

import (
	"context"
	"errors"
	"sort"

	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// This file is the one walk over sections, which every query of a table takes.

// ErrClosed refuses a query of sets that were closed.
var ErrClosed = errors.New("dup: used after Close")

// eachBin runs do on the bins of the table's share, started in ascending order.
func (t *Table) eachBin(ctx context.Context, do func(worker int, s *solver, bin int) error) error {
	if t.closed != nil && *t.closed {
		return ErrClosed
	}
	solvers := make([]*solver, t.env.Threads)
	defer func() {
		for _, s := range solvers {
			if s != nil {
				s.close()
			}
		}
	}()
	return parallel.For(ctx, len(solvers), spill.BinCount, func(worker, bin int) error {
		if !t.share.Holds(bin) || t.only != nil && !t.only(bin) {
			return nil
		}
		if solvers[worker] == nil {
			solvers[worker] = t.newSolver()
		}
		t.env.Progress("counting", bin, spill.BinCount)
		return do(worker, solvers[worker], bin)
	})
}

// maxTalliedSets is up to how many sets are likely to be deep reads.
const maxTalliedSets = 4

func (t *Table) newSolver() *solver {
	s := &solver{Table: t, buffer: memory.NewArray[byte](t.env.Budget)}
	if !t.packed() {
		s.counter = newTextCounter(t)
		return s
	}
	s.counter = newPackedCounter(t)
	if t.bins != nil && t.sets <= maxTalliedSets {
		s.tally = newPieceTally(t)
	}
	return s
}

func (s *solver) close() {
	s.free()
	s.buffer.Free()
	if s.tally != nil {
		s.tally.free()
	}
}

// solve leaves in the counter the table's grams of a bin, and calls counted.
func (s *solver) solve(ctx context.Context, bin int, counted func() error) error {
	return s.inParts(keyRange{}, func() error { return s.combine(ctx, bin) }, counted)
}

// inParts has load fill the counter with the grams that lie in keys, and calls loaded. If they
// do not fit, it does so for the lower half of them and then the upper.
func (s *solver) inParts(keys keyRange, load, loaded func() error) error {
	if err := s.reset(keys); err != nil {
		return err
	}
	s.setProbe(nil)
	err := load()
	if err == nil {
		return loaded()
	}
	if !errors.Is(err, errFull) {
		return err
	}
	middle := s.median()
	if err := s.inParts(keyRange{keys.low, middle}, load, loaded); err != nil {
		return err
	}
	return s.inParts(keyRange{middle, keys.high}, load, loaded)
}

// eachSet goes down the sets from first on that have anything in a bin. visit may call add for that set.
func (s *solver) eachSet(bin, first int, visit func(set int) error) error {
	s.rewind(bin)
	for inputs, above := s.inputs, s.sets; ; {
		set := -1
		for len(inputs) > 0 && inputs[len(inputs)-1].set >= above {
			inputs = inputs[:len(inputs)-1]
		}
		if len(inputs) > 0 {
			set = inputs[len(inputs)-1].set
		}
		for i := range s.cursors {
			set = max(set, s.cursors[i].Set())
		}
		if set < first {
			return nil
		}
		if err := visit(set); err != nil {
			return err
		}
		above = set
	}
}

func (s *solver) rewind(bin int) {
	s.cursors = s.cursors[:0]
	for _, bins := range s.bins {
		s.cursors = append(s.cursors, bins.Open(bin))
	}
}

// add passes one set's grams of a bin to the counter. Only rewind leads back to a later set.
func (s *solver) add(ctx context.Context, bin, set int) error {
	from := sort.Search(len(s.inputs), func(i int) bool { return s.inputs[i].set >= set })
	for _, input := range s.inputs[from:] {
		if input.set != set {
			break
		}
		if err := input.readBlocks(ctx, bin, &s.buffer, s.addBlock); err != nil {
			return err
		}
	}
	read := func(visit func([]byte) error) error { return s.readPieces(ctx, set, visit) }
	if s.tally == nil {
		return read(s.addPieces)
	}
	return s.tally.condense(read, s.addPieces)
}

func (s *solver) readPieces(ctx context.Context, set int, visit func(records []byte) error) error {
	for i := range s.cursors {
		err := s.cursors[i].Read(set, &s.buffer, func(records []byte) error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return visit(records)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
