package parallel

import (
	"errors"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRunLocalFinishesInOrderAndKeepsJobsWithTheirWorker(t *testing.T) {
	type job struct{ number, owner int }
	const count, large = 500, 50
	for threads := 1; threads <= 4; threads++ {
		filled, wasRefused := 0, false
		var finished atomic.Int64
		err := Pipeline[job]{
			Threads: threads,
			Fill: func(j *job) (bool, error) {
				if filled%large == 0 && !wasRefused {
					wasRefused = true
					return false, ErrNoRoom
				}
				if wasRefused && finished.Load() != int64(filled) {
					return false, errors.New("a large job is not alone")
				}
				j.number, wasRefused = filled, false
				filled++
				return j.number < count, nil
			},
			Empty: func(*job) {},
			Work: func(worker int, j *job) error {
				if j.owner != 0 && j.owner != worker+1 {
					return errors.New("a job changed hands")
				}
				j.owner = worker + 1
				return nil
			},
			Finish: func(j *job) error {
				require.EqualValues(t, j.number+1, finished.Add(1))
				return nil
			},
		}.RunLocal(t.Context())
		require.NoError(t, err)
		require.EqualValues(t, count, finished.Load())
	}
}

func TestRunLocalReturnsTheErrorOfTheEarliestJob(t *testing.T) {
	early, late := errors.New("early"), errors.New("late")
	filled := 0
	err := Pipeline[int]{
		Threads: 3,
		Fill:    func(j *int) (bool, error) { filled++; *j = filled; return true, nil },
		Work:    func(_ int, j *int) error { return map[int]error{7: early, 8: late}[*j] },
		Finish:  func(*int) error { return nil },
	}.RunLocal(t.Context())
	require.ErrorIs(t, err, early)
}
