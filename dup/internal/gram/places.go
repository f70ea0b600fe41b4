package gram

import (
	"bytes"
	"context"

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
			if separator, separated := stream.SeparatorOf(t.Unit); separated {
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
	found := spill.NewRows(t.env, 0, matchLayout)
	defer found.Close()
	passed := func(int64, int64) error { return nil }
	if err := matcher.Locate(ctx, t.recording.Source, false, found.Add, passed); err != nil {
		return err
	}
	return found.InOrder(ctx, func(m match.Match) error {
		row := &rows[m.Pattern]
		row.Occurrence = m.Occurrence
		row.Occurrence.End = m.Occurrence.Start + int64(len(row.Text))
		err := visit(row)
		row.Continued = true
		return err
	})
}

// matchLayout orders places by their gram, and then as the input has them.
func matchLayout(f *spill.Fields, m *match.Match) {
	f.Small(&m.Pattern)
	f.Int64(&m.Occurrence.Record)
	f.Int64(&m.Occurrence.Start)
	f.Bool(&m.Occurrence.Reverse)
}
