package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestForRunsEveryTaskOnce(t *testing.T) {
	runs := make([]int, 100)
	require.NoError(t, For(t.Context(), 3, len(runs), func(_, task int) error { runs[task]++; return nil }))
	for _, count := range runs {
		require.Equal(t, 1, count)
	}
	failure := errors.New("failure")
	require.ErrorIs(t, For(t.Context(), 3, 100, func(_, _ int) error { return failure }), failure)
}

func TestPipelineKeepsOrderAndReportsTheEarliestError(t *testing.T) {
	filled, finished := 0, 0
	err := Pipeline[int]{
		Threads: 3,
		Fill:    func(job *int) (bool, error) { *job = filled; filled++; return true, nil },
		Work: func(_ int, job *int) error {
			if *job >= 500 {
				return fmt.Errorf("job %d", *job)
			}
			return nil
		},
		Finish: func(job *int) error { require.Equal(t, finished, *job); finished++; return nil },
	}.Run(t.Context())
	require.EqualError(t, err, "job 500")
	require.Equal(t, 500, finished)
}

func TestPipelineStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := Pipeline[int]{
		Threads: 2,
		Fill:    func(*int) (bool, error) { return true, nil },
		Work:    func(int, *int) error { cancel(); return nil },
	}.Run(ctx)
	require.ErrorIs(t, err, context.Canceled)
}

func TestHeavyJobsTakeTurns(t *testing.T) {
	var underWay atomic.Int64
	next, finished := 0, 0
	require.NoError(t, Pipeline[int]{
		Threads: 4, MaxWeight: 10, Weight: func(job *int) int { return *job },
		Fill: func(job *int) (bool, error) {
			next++
			*job = 1 + next%15
			return next <= 300, nil
		},
		Work: func(_ int, job *int) error {
			if all := underWay.Add(int64(*job)); all > int64(max(*job, 10)) {
				return fmt.Errorf("%d under way", all)
			}
			runtime.Gosched()
			return nil
		},
		Finish: func(job *int) error {
			finished++
			underWay.Add(-int64(*job))
			return nil
		},
	}.Run(t.Context()))
	require.Equal(t, 300, finished)
}
