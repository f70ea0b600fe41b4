package engine

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheWorkersSharesFitTheLimit(t *testing.T) {
	for _, limit := range []int64{MinMemory, 100 << 20, 8 << 30} {
		env, err := New(64, limit)
		require.NoError(t, err)
		assert.Positive(t, env.Threads)
		assert.LessOrEqual(t, int64(env.Threads*(env.BinBytes+env.TableBytes+env.SortBytes)), limit)
	}
	_, err := New(1, MinMemory-1)
	assert.Error(t, err)
}

func TestResultsEndWithTheirErrorOrTheirReader(t *testing.T) {
	failure, emitted := errors.New("failed"), 0
	results := Results(func(emit func(int) error) error {
		for emitted = 1; emitted <= 3; emitted++ {
			if err := emit(emitted); err != nil {
				return err
			}
		}
		return failure
	})
	var errs []error
	for _, err := range results {
		errs = append(errs, err)
	}
	assert.Equal(t, []error{nil, nil, nil, failure}, errs)
	for _, err := range results {
		require.NoError(t, err)
		break
	}
	assert.Equal(t, 1, emitted)
}

func TestNothingIsYieldedAfterTheLoopEnds(t *testing.T) {
	canceledMeanwhile := Results(func(emit func(int) error) error {
		require.Error(t, emit(1))
		require.Error(t, emit(2))
		return context.Canceled
	})
	calls := 0
	canceledMeanwhile(func(int, error) bool {
		calls++
		return false
	})
	require.Equal(t, 1, calls)
}
