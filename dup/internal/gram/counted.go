package gram

import (
	"context"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/internal/engine"
)

// This file takes grams whose counts are known already.

// An Adder takes a folded gram, with its last separator, and its count.
type Adder func(gram []byte, count uint64) error

// addCounted is an Adder. Packed grams wait for others, so that vectors find their minimizers.
func (p *partitioner) addCounted(gram []byte, count uint64) error {
	return p.addGrouped(gram, count, 0)
}

func (p *partitioner) addGrouped(gram []byte, count uint64, group int64) error {
	piece := textPiece{data: gram, weight: count, group: group}

	if !p.table.packed() {
		return piece.file(p.bins, p.counted.BinOfGram(gram), p.table.Detail)
	}
	if len(p.waiting)+len(gram) > minimizer.MaxCountedBases {
		if err := p.fileWaiting(); err != nil {
			return err
		}
	}
	p.waiting, p.counts = append(p.waiting, gram...), append(p.counts, count)
	return nil
}

func (p *partitioner) fileWaiting() error {
	if len(p.counts) == 0 {
		return nil
	}
	err := minimizer.FileCounted(p.bins, &p.counted, p.waiting, p.counts)
	p.waiting, p.counts = p.waiting[:0], p.counts[:0]
	return err
}

// FromCounts returns the table of the grams that read passes to the Adders, of which each worker has one.
func FromCounts(ctx context.Context, env *engine.Env, settings Settings, read func(adders []Adder) error) (*Table, error) {
	t := &Table{env: env, Settings: settings, MinCount: 1, sets: 1}
	err := t.fill(ctx, func(workers []partitioner) error {
		adders := make([]Adder, len(workers))
		for i := range workers {
			adders[i] = workers[i].addCounted
		}
		return read(adders)
	})
	if err != nil {
		return nil, err
	}
	return t, nil
}
