// Package parallel spreads work over a fixed number of goroutines.
package parallel

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

// For runs do for the tasks 0 to count-1, started in that order, and returns the
// first error. No two calls with the same worker, which is below threads, overlap.
func For(ctx context.Context, threads, count int, do func(worker, task int) error) error {
	var next atomic.Int64
	work := func(ctx context.Context, worker int) error {
		for task := int(next.Add(1) - 1); task < count; task = int(next.Add(1) - 1) {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := do(worker, task); err != nil {
				return err
			}
		}
		return nil
	}
	if threads = min(threads, count); threads <= 1 {
		return work(ctx, 0)
	}
	group, groupCtx := errgroup.WithContext(ctx)
	for worker := range threads {
		group.Go(func() error { return work(groupCtx, worker) })
	}
	return group.Wait()
}

// A Pipeline passes reusable jobs through a serial, a parallel and a serial stage.
type Pipeline[Job any] struct {
	Threads int
	// Fill loads the next job, and reports false when there is none.
	Fill func(job *Job) (bool, error)
	// Work, if set, runs on up to Threads jobs at once.
	Work func(worker int, job *Job) error
	// Finish, if set, receives the jobs in the order they were filled, on the
	// goroutine that called Run. Without it, a slow job holds up no other.
	Finish func(job *Job) error
	// Empty, which needs Finish, frees the memory of a job. If Fill fails with ErrNoRoom, all
	// other jobs are finished and emptied, and it is called once more.
	Empty func(job *Job)
	// Weight, if set beside Finish, holds a filled job back until all under way weigh at most MaxWeight, or it is alone.
	Weight    func(job *Job) int
	MaxWeight int
}

// ErrNoRoom is for a job that may fit in memory if it is the only one.
var ErrNoRoom = errors.New("no room for another job")

// Depth returns how many jobs a Pipeline with that many threads keeps.
func Depth(threads int) int { return 2*threads + 1 }

// Run returns an error, with Finish that of the earliest job, after all stages have stopped.
func (p Pipeline[Job]) Run(ctx context.Context) error {
	if p.Finish == nil && p.Work != nil {
		return p.runUnordered(ctx)
	}
	depth := Depth(p.Threads)
	idle, filled, ordered := make(chan *slot[Job], depth), make(chan *slot[Job], depth), make(chan *slot[Job], depth)
	for range depth {
		idle <- &slot[Job]{done: make(chan error, 1)}
	}
	var stages sync.WaitGroup
	defer stages.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	var fillErr error
	room := semaphore.NewWeighted(int64(p.MaxWeight))
	stages.Go(func() {
		defer close(ordered)
		defer close(filled)
		for fillErr = ctx.Err(); fillErr == nil; fillErr = ctx.Err() {
			select {
			case s := <-idle:
				var more bool
				if more, fillErr = p.fill(ctx, &s.job, idle); !more || fillErr != nil {
					return
				}
				if p.Weight != nil {
					s.weight = int64(min(p.Weight(&s.job), p.MaxWeight))
					if fillErr = room.Acquire(ctx, s.weight); fillErr != nil {
						return
					}
				}
				if p.Work != nil {
					filled <- s
				} else {
					s.done <- nil
				}
				ordered <- s
			case <-ctx.Done():
			}
		}
	})
	for worker := range p.Threads {
		stages.Go(func() {
			for s := range filled {
				s.done <- p.Work(worker, &s.job)
			}
		})
	}
	for s := range ordered {
		err := <-s.done
		if err == nil && p.Finish != nil {
			err = p.Finish(&s.job)
		}
		if err != nil {
			return err
		}
		room.Release(s.weight)
		idle <- s
	}
	return fillErr
}

type slot[Job any] struct {
	job    Job
	done   chan error
	weight int64
}

func (p Pipeline[Job]) fill(ctx context.Context, job *Job, idle chan *slot[Job]) (bool, error) {
	if more, err := p.Fill(job); !errors.Is(err, ErrNoRoom) {
		return more, err
	}
	others := make([]*slot[Job], cap(idle)-1)
	for i := range others {
		select {
		case others[i] = <-idle:
			p.Empty(&others[i].job)
		case <-ctx.Done():
			return false, ctx.Err()
		}
	}
	for _, s := range others {
		idle <- s
	}
	return p.Fill(job)
}

func (p Pipeline[Job]) runUnordered(ctx context.Context) error {
	depth := Depth(p.Threads)
	idle, filled := make(chan *Job, depth), make(chan *Job, depth)
	for range depth {
		idle <- new(Job)
	}
	group, ctx := errgroup.WithContext(ctx)
	for worker := range p.Threads {
		group.Go(func() error {
			for job := range filled {
				if err := p.Work(worker, job); err != nil {
					return err
				}
				idle <- job
			}
			return nil
		})
	}
	group.Go(func() error {
		defer close(filled)
		for ctx.Err() == nil {
			select {
			case job := <-idle:
				if more, err := p.Fill(job); !more || err != nil {
					return err
				}
				filled <- job
			case <-ctx.Done():
			}
		}
		return ctx.Err()
	})
	return group.Wait()
}
