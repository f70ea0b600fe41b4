package dup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/tablefile"
)

// MaxShards is the greatest number of shards into which the grams of a table can be divided.
const MaxShards = tablefile.MaxShards

// SaveOptions say what a saved table holds.
type SaveOptions struct {
	// MinCount leaves out the grams with a lower count, although the [Spectrum] still counts them. Such a table can
	// only be merged with other shards of itself. The default keeps all grams.
	MinCount uint64
	// Label describes how the caller prepared the records, such as by masking. Tables with different
	// labels are not merged. The default is the label of the Source, or of the tables that were merged.
	Label string
}

// Save writes the table in a compact form that every later release reads. The bytes
// depend only on the grams, their counts and the options.
func (t *GramTable) Save(ctx context.Context, w io.Writer, options SaveOptions) error {
	if err := t.checkMinCount(options.MinCount); err != nil {
		return err
	}
	if t.table.Detail != (gram.Detail{}) {
		return errors.New("dup: a table with groups, places or MinFiles cannot be saved")
	}
	return t.table.Save(ctx, w, options.MinCount, cmp.Or(options.Label, t.table.Label))
}

// A SavedTable is what [GramTable.Save] wrote.
type SavedTable struct {
	// Name is what errors call the table.
	Name string
	// Data holds Size bytes. It must stay readable until the GramTable or Sets that read it are closed.
	Data io.ReaderAt
	Size int64
}

// MergeOptions select a shard of the grams. BothStrands is taken from the tables.
type MergeOptions struct {
	Options
	// Shards divides the grams into that many disjoint parts, and Shard, counted from one, is the part that is
	// read. The default is to read all grams.
	Shard, Shards int
}

func (o MergeOptions) share() (tablefile.Shard, error) {
	share := tablefile.Shard{Index: o.Shard, Count: o.Shards}
	if !share.Valid() {
		return share, fmt.Errorf("dup: shard %d/%d is not I/N with 1 <= I <= N <= %d", share.Index, share.Count, MaxShards)
	}
	return share, nil
}

// MergeGrams returns the sum of saved tables. It refuses tables that were counted
// differently or are damaged, a missing or repeated shard, and sums that dropped
// grams would make too low. Damage within a block is found when a query reads it.
// The caller must close the table.
func MergeGrams(tables []SavedTable, options MergeOptions) (*GramTable, error) {
	if len(tables) == 0 {
		return nil, errors.New("dup: no tables to merge")
	}
	share, err := options.share()
	if err != nil {
		return nil, err
	}
	if options.Circular {
		return nil, errors.New("dup: saved tables are counted already, so they cannot be made circular")
	}
	env, err := options.env()
	if err != nil {
		return nil, err
	}
	saved := make([]gram.Saved, len(tables))
	for i, table := range tables {
		saved[i] = gram.Saved(table)
	}
	table, err := gram.Merge(env, saved, share)
	if err != nil {
		return nil, err
	}
	return &GramTable{table, table.Unit}, nil
}
