package gram

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"

	"github.com/reprise/reprise/dup/internal/match"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A table with all places keeps its input, and counts it for each query. Carrying a place with
// every gram costs several times the counting, so the places of a few grams are searched for instead.

// counted runs a query on a table of the recording.
func (t *Table) counted(ctx context.Context, places Places, query func(*Table) error) error {
	table := &Table{env: t.env, Settings: t.Settings, Detail: Detail{t.By, places, t.MinFiles}, MinCount: 1, sets: 1}
	if err := table.partition(ctx, t.recording.Source); err != nil {
		return err
	}
	defer table.Close()
	t.Skipped = table.Skipped
	return query(table)
}

func (t *Table) placedRows(ctx context.Context, query Query, visit func(*Row) error) error {
	const gramCost, mostGrams = 1000, 100_000
	if query.Top == 0 || t.By != Together || query.Top > min(t.env.TableBytes/(gramCost+32*t.K), mostGrams) {
		return t.counted(ctx, AllPlaces, func(table *Table) error { return table.Rows(ctx, query, visit) })
	}
	var rows []Row
	var patterns [][]byte
	err := t.counted(ctx, NoPlaces, func(table *Table) error {
		return table.Rows(ctx, query, func(row *Row) error {
			pattern := bytes.Clone(row.Text)
			if separator, separated := t.Unit.Separator(); separated {
				pattern = append(pattern, separator)
			}
			rows, patterns = append(rows, Row{Text: pattern[:len(row.Text)], Count: row.Count}), append(patterns, pattern)
			return nil
		})
	})
	if err != nil || len(rows) == 0 {
		return err
	}
	env := *t.env // a matcher never returns its memory
	env.Budget = memory.NewBudget(t.env.Budget.Limit())
	matcher, err := match.Compile(&env, t.Unit, patterns, match.Options{BothStrands: t.BothStrands})
	if err != nil {
		return err
	}
	sorter, order := spill.NewSorter(t.env, 0), binary.BigEndian
	defer sorter.Close()
	var record []byte
	err = matcher.Locate(ctx, t.recording.Source, false, func(m match.Match) error {
		record = order.AppendUint64(order.AppendUint32(record[:0], uint32(m.Pattern)), uint64(m.Occurrence.Record))
		if record = order.AppendUint64(record, uint64(m.Occurrence.Start)<<1); m.Occurrence.Reverse {
			record[len(record)-1] |= 1
		}
		return sorter.Add(record)
	}, func(int64, int64) error { return nil })
	if err := cmp.Or(err, sorter.Seal(ctx)); err != nil {
		return err
	}
	return spill.Merge(ctx, []*spill.Sorter{sorter}, func(record []byte) error {
		row, start := &rows[order.Uint32(record)], int64(order.Uint64(record[12:]))
		row.Occurrence = stream.Occurrence{Record: int64(order.Uint64(record[4:])), Start: start >> 1, End: start>>1 + int64(len(row.Text)), Reverse: start&1 == 1}
		err := visit(row)
		row.Continued = true
		return err
	})
}
