package spill

import (
	"cmp"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

func TestABufferGivesBackEveryWriteWhereverItLies(t *testing.T) {
	random := rand.New(rand.NewPCG(30, 3))
	for round := range 40 {
		const limit = 150 << 10
		budget, room := memory.NewBudget(limit), int64(random.IntN(300<<10))
		b := NewBuffer([]*memory.Budget{budget, nil}[round%2], room, t.TempDir())
		var want, scratch []byte
		starts, forgotten := []int64{0}, 0
		for range 60 {
			data := make([]byte, random.IntN(1<<random.IntN(17)))
			for i := range data {
				data[i] = byte(random.Uint32())
			}
			_, err := b.Write(data)
			require.NoError(t, err)
			want, starts = append(want, data...), append(starts, b.Size())
			if round%4 >= 2 && random.IntN(4) == 0 {
				forgotten += random.IntN(len(starts) - 1 - forgotten)
				b.Forget(starts[forgotten])
			}
			i := forgotten + random.IntN(len(starts)-1-forgotten)
			got, err := b.Load(starts[i], int(starts[i+1]-starts[i]), &scratch)
			require.NoError(t, err)
			require.Equal(t, string(want[starts[i]:starts[i+1]]), string(got))
			require.LessOrEqual(t, b.held, room)
		}
		rest, err := io.ReadAll(io.NewSectionReader(b, starts[forgotten], b.Size()))
		require.NoError(t, err)
		require.Equal(t, string(want[starts[forgotten]:]), string(rest))
		b.Close()
		require.Equal(t, limit, budget.Available())
	}
}

func TestABufferThatIsForgottenInStepNeedsNoDisk(t *testing.T) {
	b := NewBuffer(nil, 200<<10, t.TempDir())
	defer b.Close()
	for range 1000 {
		b.Forget(b.Size())
		_, err := b.Write(make([]byte, 10<<10))
		require.NoError(t, err)
	}
	require.Zero(t, b.Spilled())
}

func TestRowsComeBackInTheOrderOfTheirLayout(t *testing.T) {
	type row struct {
		score  float64
		small  int
		isLate bool
		offset int64
	}
	env, err := engine.New(1, engine.MinMemory)
	require.NoError(t, err)
	env.SortBytes, env.TempDir = 2<<10, t.TempDir()
	layout := func(f *Fields, r *row) {
		f.Greatest(&r.score)
		f.Small(&r.small)
		f.Bool(&r.isLate)
		f.Int64(&r.offset)
	}
	all := []*Rows[row]{NewRows(env, 0, layout), NewRows(env, 0, layout)}
	random := rand.New(rand.NewPCG(30, 4))
	var want, got []row
	for i := range 1000 {
		r := row{float64(random.IntN(4)) / 3, random.IntN(3) << 30, random.IntN(2) == 0, random.Int64()}
		want = append(want, r)
		require.NoError(t, all[i%2].Add(r))
	}
	rank := map[bool]int{true: 1}
	slices.SortFunc(want, func(a, b row) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.small, b.small), rank[a.isLate]-rank[b.isLate],
			cmp.Compare(a.offset, b.offset))
	})
	require.NoError(t, MergeRows(t.Context(), all, func(r row) error { got = append(got, r); return nil }))
	require.Equal(t, want, got)
	require.Positive(t, all[0].sorter.Spilled())
	all[0].Close()
	all[1].Close()
}
