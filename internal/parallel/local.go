package parallel

import (
	"context"
	"errors"
	"sync"
)

// jobsPerWorker lets a worker go on while its last jobs wait for their turn to be finished.
const jobsPerWorker = 3

// LocalDepth returns how many jobs RunLocal keeps with that many threads.
func LocalDepth(threads int) int { return jobsPerWorker * threads }

// RunLocal is Run for a Fill that never waits long. Each worker fills jobs of its own and works on
// them, so that their buffers stay in one core's cache, and no goroutine has to be woken for a job.
// The calling goroutine is worker zero, and finishes what is ready between its own jobs.
// It needs Work and Finish, and ignores Weight.
func (p Pipeline[Job]) RunLocal(ctx context.Context) error {
	c := &crew[Job]{Pipeline: p, idle: make([][]*localSlot[Job], p.Threads)}
	c.changed.L = &c.lock
	for worker := range c.idle {
		for range jobsPerWorker {
			c.idle[worker] = append(c.idle[worker], &localSlot[Job]{owner: worker})
		}
	}
	var others sync.WaitGroup
	defer others.Wait()
	defer c.end()
	for worker := 1; worker < p.Threads; worker++ {
		others.Go(func() {
			for s := c.next(ctx, worker); s != nil; s = c.next(ctx, worker) {
				c.work(s)
			}
		})
	}
	for s := c.next(ctx, 0); s != nil; s = c.next(ctx, 0) {
		if !s.isDone {
			c.work(s)
		} else if err := c.finish(s); err != nil {
			return err
		}
	}
	return c.fillErr
}

type localSlot[Job any] struct {
	job    Job
	owner  int
	isDone bool
	err    error // of Work
}

// A crew is the workers of one RunLocal.
type crew[Job any] struct {
	Pipeline[Job]
	lock    sync.Mutex
	changed sync.Cond
	idle    [][]*localSlot[Job] // of each worker, the latest last
	// underWay are the filled jobs that are not finished, in order.
	underWay []*localSlot[Job]
	// isCrowded is set while the next job waits to be the only one.
	isCrowded bool
	hasEnded  bool
	fillErr   error
}

// next returns a job for the worker to work on, or for worker zero one to finish, or nil at the end.
func (c *crew[Job]) next(ctx context.Context, worker int) *localSlot[Job] {
	c.lock.Lock()
	defer c.lock.Unlock()
	for {
		switch isBusy := len(c.underWay) > 0; {
		case worker == 0 && isBusy && c.underWay[0].isDone:
			return c.underWay[0]
		case c.hasEnded && (worker != 0 || !isBusy):
			return nil
		case c.hasEnded || len(c.idle[worker]) == 0 || c.isCrowded && isBusy:
			c.changed.Wait()
		default:
			if s := c.fillOwn(ctx, worker); s != nil {
				return s
			}
		}
	}
}

// fillOwn returns nil if there is no further job, or no room for it yet. The lock is held.
func (c *crew[Job]) fillOwn(ctx context.Context, worker int) *localSlot[Job] {
	last := len(c.idle[worker]) - 1
	s, isAlone := c.idle[worker][last], c.isCrowded
	if isAlone {
		c.emptyAllBut(s)
	}
	more, err := false, ctx.Err()
	if err == nil {
		more, err = c.Fill(&s.job)
	}
	c.isCrowded = errors.Is(err, ErrNoRoom) && !isAlone
	switch {
	case c.isCrowded:
		return nil
	case err != nil || !more:
		c.hasEnded, c.fillErr = true, err
		c.changed.Broadcast()
		return nil
	}
	c.idle[worker], c.underWay = c.idle[worker][:last], append(c.underWay, s)
	s.isDone = false
	return s
}

func (c *crew[Job]) emptyAllBut(kept *localSlot[Job]) {
	for _, slots := range c.idle {
		for _, s := range slots {
			if s != kept {
				c.Empty(&s.job)
			}
		}
	}
}

func (c *crew[Job]) work(s *localSlot[Job]) {
	err := c.Work(s.owner, &s.job)
	c.lock.Lock()
	defer c.lock.Unlock()
	s.isDone, s.err = true, err
	c.changed.Broadcast()
}

func (c *crew[Job]) finish(s *localSlot[Job]) error {
	if s.err != nil {
		return s.err
	}
	if err := c.Finish(&s.job); err != nil {
		return err
	}
	c.lock.Lock()
	defer c.lock.Unlock()
	c.underWay, c.idle[s.owner] = c.underWay[1:], append(c.idle[s.owner], s)
	c.changed.Broadcast()
	return nil
}

// end stops the other workers after their present jobs.
func (c *crew[Job]) end() {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.hasEnded = true
	c.changed.Broadcast()
}
