package align

import (
	"cmp"
	"context"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/parallel"
)

// InRounds runs find on the tiles of a text, and passes each result to keep, in an order that does
// not depend on the threads. A round has the tiles midway between those before it, and keep runs
// only between rounds. So find can see what was kept, and an alignment that spans many tiles is
// computed about once.
func InRounds[Result any](ctx context.Context, env *engine.Env, phase string, tiles int, find func(worker, tile int) Result, keep func(Result) error) error {
	const firstStride, batch = 64, 256
	done := 0
	for first, stride := 0, firstStride; stride > 1; first, stride = cmp.Or(first, stride)/2, cmp.Or(first, stride) {
		for from := first; from < tiles; from += batch * stride {
			results := make([]Result, min(batch, (tiles-from+stride-1)/stride))
			err := parallel.For(ctx, env.Threads, len(results), func(worker, task int) error {
				env.Progress(phase, done+task, tiles)
				results[task] = find(worker, from+task*stride)
				return nil
			})
			for i := 0; i < len(results) && err == nil; i++ {
				err = keep(results[i])
			}
			if done += len(results); err != nil {
				return err
			}
		}
		if first == 1 {
			break
		}
	}
	return nil
}
