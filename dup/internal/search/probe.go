package search

import (
	"context"
	"fmt"
	"math/bits"
	"slices"
	"sync/atomic"
	"time"

	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/parallel"
)

const (
	itemBytes = 16
	// partItems is how many items give a hash set that stays in the processor's cache.
	partItems = 4096
	maxParts  = 2048
	// rollReach is the greatest gap in bytes over which rolling beats a lookup in the index.
	rollReach = 8
	// prefilterSpeedUp is about how many bytes the prefilter hashes while a fingerprint takes in one.
	prefilterSpeedUp = 6
)

// A probe groups the windows of one length that start at candidate positions.
type probe struct {
	candidates *positionSet
	length     int
	// screen allows prefilter keys, which are cheaper where windows lie apart.
	screen bool
	// visit receives each class with enough members, ascending, on several workers at once.
	visit func(w *worker, class []int) error
}

// A task is the candidates that one worker hashes at a time.
type task struct {
	blocks     span
	candidates int
	items      []item // ordered by part
}

// run performs a probe: hash the windows and scatter them by key into parts, then
// group each part alone. If the items do not fit in memory it makes several passes,
// each over a share of the keys.
func (s *searcher) run(ctx context.Context, p probe) error {
	began := time.Now()
	tasks, total, runs := s.divide(p.candidates)
	if total == 0 {
		return nil
	}
	var err error
	keys, passes := s.newKeyMaker(p, total, runs), 1
	if room := max(s.env.Budget.Available()+s.items.Bytes(), 0) / 2 / itemBytes; total > room {
		if passes = total/(room+1)*5/4 + 2; passes > maxPasses {
			return s.env.Budget.Refuse(total * itemBytes * 3 / maxPasses)
		}
		err = s.items.Resize(room)
	} else {
		err = s.items.Resize(total)
	}
	// A small probe gets small parts too: touching a large set's pages would cost more than filling it.
	partSize := min(partItems, total/32+256)
	parts := min(1<<bits.Len(uint(total/passes/partSize)), maxParts)
	if err == nil {
		err = s.partEnds.Resize(len(tasks) * parts)
	}
	for pass := 0; pass < passes && err == nil; pass++ {
		s.env.Progress(fmt.Sprintf("probing length %d", p.length), pass, passes)
		if err = s.scatter(ctx, tasks, keys, parts, pass, passes); err == nil {
			err = s.gather(ctx, tasks, parts, p)
		}
	}
	s.env.Tracef("probed length %d: %d candidates, %s", p.length, total, time.Since(began).Round(10*time.Microsecond))
	return err
}

// maxPasses bounds how much time a lack of memory may cost before it is refused.
const maxPasses = 64

func (s *searcher) divide(candidates *positionSet) (tasks []task, total, runs int) {
	start, pending, blocks := 0, 0, candidates.blocks().end
	for block := range blocks {
		count, runsHere := candidates.countInBlock(block)
		pending, runs = pending+count, runs+runsHere
		// Early tasks are small, so that even a small probe is shared among the workers.
		if pending >= min(s.env.ProbeItems, total/8+2048) || block == blocks-1 {
			tasks = append(tasks, task{blocks: span{start, block + 1}, candidates: pending})
			start, pending, total = block+1, 0, total+pending
		}
	}
	return tasks, total, runs
}

func (s *searcher) scatter(ctx context.Context, tasks []task, keys keyMaker, parts, pass, passes int) error {
	var used atomic.Int64
	partShift := 64 - bits.Len(uint(parts-1))
	return parallel.For(ctx, len(s.workers), len(tasks), func(worker, index int) error {
		w := &s.workers[worker]
		w.items = keys.appendItems(slices.Grow(w.items[:0], tasks[index].candidates), tasks[index].blocks)
		items := w.items
		if passes > 1 {
			items = items[:0]
			for _, it := range w.items {
				if it.key>>28&0xffffff*uint64(passes)>>24 == uint64(pass) {
					items = append(items, it)
				}
			}
		}
		end := int(used.Add(int64(len(items))))
		if end > len(s.items.Items) { // one class is too large for any number of passes
			return s.env.Budget.Refuse(end * itemBytes * 2)
		}
		sorted, next := s.items.Items[end-len(items):end], s.partEnds.Items[index*parts:][:parts]
		clear(next)
		for _, it := range items {
			next[it.key>>partShift]++
		}
		start := uint32(0)
		for part, size := range next {
			next[part], start = start, start+size
		}
		for _, it := range items {
			sorted[next[it.key>>partShift]] = it
			next[it.key>>partShift]++
		}
		tasks[index].items = sorted
		return nil
	})
}

func (s *searcher) gather(ctx context.Context, tasks []task, parts int, p probe) error {
	return parallel.For(ctx, len(s.workers), parts, func(worker, part int) error {
		w := &s.workers[worker]
		w.lists = w.lists[:0]
		for index, t := range tasks {
			ends, start := s.partEnds.Items[index*parts:], uint32(0)
			if part > 0 {
				start = ends[part-1]
			}
			w.lists = append(w.lists, t.items[start:ends[part]])
		}
		if err := w.grouper.group(w.lists...); err != nil {
			return err
		}
		for members := range w.grouper.atLeast(w.MinCount) {
			class := w.grouper.members.Items[members.start:members.end]
			if !s.careful || w.allEqual(class, p.length) {
				if err := p.visit(w, class); err != nil {
					return err
				}
				continue
			}
			w.spurious++
			for pure := range s.splitUnequal(class, p.length) {
				if err := p.visit(w, pure); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// A keyMaker hashes the windows of one probe.
type keyMaker struct {
	*Text
	probe
	roller *hashing.Roller // nil if the keys come from the prefilter
}

func (t *Text) newKeyMaker(p probe, candidates, runs int) keyMaker {
	bytes := p.length << t.shift
	if p.screen && t.env.Screens(bytes) {
		return keyMaker{t, p, nil}
	}
	// Few windows are cheaper to hash whole than the text is to index.
	switch affordable := (len(t.data.Items) - t.hashedWhole) / bytes; {
	case t.index != nil:
	case p.screen && t.env.Prefilter && candidates/prefilterSpeedUp < affordable:
		t.hashedWhole += candidates * bytes / prefilterSpeedUp
		return keyMaker{t, p, nil}
	case runs <= affordable:
		t.hashedWhole += runs * bytes
	default:
		t.index = t.env.Hasher.NewIndex(t.window(0, t.size), t.env.Threads)
	}
	return keyMaker{t, p, t.env.Hasher.NewRoller(bytes)}
}

func (k *keyMaker) appendItems(items []item, blocks span) []item {
	segments := k.segments.Items[k.segmentAfter(blocks.start*blockPositions):]
	data, size := k.data.Items, k.length<<k.shift
	var sum hashing.Fingerprint
	summed := -rollReach - 1 // the byte offset of the window behind sum
	for position := range k.candidates.within(blocks) {
		for len(segments) > 0 && segments[0].end <= position {
			segments = segments[1:]
		}
		if len(segments) == 0 || position < segments[0].start || position+k.length > segments[0].end {
			continue
		}
		offset := position << k.shift
		if k.roller == nil {
			items = append(items, item{k.env.ScreenKey(data[offset : offset+size]), position})
			continue
		}
		if offset-summed > rollReach && k.index == nil {
			sum, summed = k.env.Hasher.Sum(data[offset:offset+size]), offset
		} else if offset-summed > rollReach {
			sum, summed = k.index.Sum(offset, offset+size), offset
		}
		for ; summed < offset; summed++ {
			sum = k.roller.Roll(sum, data[summed], data[summed+size])
		}
		items = append(items, item{k.env.Key(sum), position})
	}
	return items
}
