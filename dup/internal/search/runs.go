package search

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"
	"sync"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// A run is a longest stretch in which a block stands back to back at least twice.
// Its period is the length of the shortest such block.
type run struct {
	span
	period int
}

const (
	// runTile is the positions that are tried at all periods while they are in the cache.
	runTile = 1 << 17
	// longRun is the length from which a run is skipped rather than met again at each multiple of its period.
	longRun = 1024
)

// Runs passes to emit the runs of minLength or more whose period is at most maxPeriod, by start and then period.
func (t *Text) Runs(ctx context.Context, minLength, maxPeriod int, emit func(run span, period int) error) error {
	runs, err := t.findRuns(ctx, minLength, maxPeriod)
	defer runs.Free()
	for i := 0; i < len(runs.Items) && err == nil; i++ {
		err = emit(runs.Items[i].span, runs.Items[i].period)
	}
	return err
}

// findRuns returns the runs of the forward strand, in order. The caller frees them.
func (t *Text) findRuns(ctx context.Context, minLength, maxPeriod int) (memory.Array[run], error) {
	runs := memory.NewArray[run](t.Env.Budget)
	maxPeriod = min(maxPeriod, t.LongestSegment()/2)
	tile := max(runTile, 8*maxPeriod)
	finders := make([]runFinder, t.Env.Threads)
	var lock sync.Mutex
	err := parallel.For(ctx, len(finders), t.Forward/tile+1, func(worker, task int) error {
		t.Env.Progress("finding runs", task*tile, t.Forward)
		f := &finders[worker]
		*f = runFinder{t, minLength, maxPeriod, span{Start: task * tile, End: (task + 1) * tile}, f.found[:0], f.long[:0]}
		for period := 1; period <= maxPeriod; period++ {
			f.scan(period)
		}
		lock.Lock()
		defer lock.Unlock()
		return runs.Append(f.found...)
	})
	slices.SortFunc(runs.Items, func(a, b run) int { return cmp.Or(a.Start-b.Start, a.period-b.period) })
	return runs, err
}

func (t *Text) runsOnAllStrands(ctx context.Context, minLength, maxPeriod int) (memory.Array[run], error) {
	runs, err := t.findRuns(ctx, minLength, maxPeriod)
	if err != nil || !t.BothStrands() {
		return runs, err
	}
	if err := runs.Grow(len(runs.Items)); err != nil {
		return runs, err
	}
	for _, r := range slices.Backward(runs.Items) {
		runs.Items = append(runs.Items, run{t.Mirrored(r.span), r.period})
	}
	return runs, nil
}

// A runFinder searches one tile. It takes no notice of segments until it has found a run.
type runFinder struct {
	*Text
	minLength, maxPeriod int
	tile                 span
	found                []run
	long                 []run // as far as they matter to the tile
}

// scan finds the runs of one period. In a run, many positions in a row equal those a
// period later, so it is enough to compare a short gram at every stride-th position.
// The tile that holds a run's first such sample reports it.
func (f *runFinder) scan(period int) {
	const maxGram = 12
	matching := max(period, min(f.minLength, longRun)-period)
	gram := min(f.PerWord(), maxGram, (matching+1)/2)
	stride := matching - gram + 1
	if f.Packing == fulltext.BasePacking && stride >= 4 {
		stride &^= 3 // whole bytes, for nextEcho
		gram = min(maxGram, matching-stride+1)
	}
	sampleFrom := func(position int) int { return (position + stride - 1) / stride * stride }
	end := min(f.tile.End, f.Forward-period-gram+1)
	for at := sampleFrom(f.tile.Start); ; {
		at = nextEcho(&f.Packed, span{Start: at, End: end}, stride, period, gram)
		if at >= end {
			return
		}
		at = sampleFrom(max(f.follow(at, period, stride, matching), at+1))
	}
}

// nextEcho returns the first stride-th position whose gram recurs a period later, or one past them all.
func nextEcho(s *fulltext.Packed, positions span, stride, period, gram int) int {
	local, drop := *s, (64-gram<<s.Packing)&63
	at := positions.Start
	if (at|stride)<<s.Packing&7 == 0 && at < positions.End {
		bit := period << s.Packing
		find, step := firstEcho, s.ByteCount(stride)
		if s.Packing == fulltext.BasePacking && step <= closeStep/2 && gram >= 6 {
			find = firstCloseEcho
		}
		at = find(s.Data, s.Data[bit>>3:], s.ByteCount(at), s.ByteCount(positions.End), step, uint(bit&7), uint(drop))
		return at << 3 >> s.Packing
	}
	for at < positions.End && (local.Word(at)^local.Word(at+period))>>drop != 0 {
		at += stride
	}
	return at
}

// closeStep is the bytes that firstCloseEcho screens at once. It is a multiple of each stride that it takes.
const closeStep = 6

// firstCloseEcho is firstEcho for samples of one to three bytes apart, whose grams have more than a byte.
// One comparison screens the first two bytes of several grams.
func firstCloseEcho(here, later []byte, at, end, stride int, shift, drop uint) int {
	const ones, unscreened = 0x0101010101010101, 0xffff
	second := (^uint64(0) << drop >> 48 & 0xff) * ones // what a gram has of its second byte
	for ; at < end; at += closeStep {
		differ := binary.BigEndian.Uint64(here[at:at+8:at+8]) ^ binary.BigEndian.Uint64(later[at:at+8:at+8])<<(shift&7)
		differ |= differ<<8&second | unscreened
		if (differ-ones)&^differ&(ones<<7) == 0 { // no byte is zero
			continue
		}
		stop := min(at+closeStep, end)
		found := firstEcho(here, later, at, stop, stride, shift, drop)
		if found < stop {
			return found
		}
	}
	return at
}

// firstEcho is nextEcho in bytes, for samples that all start at one. Only later then needs a shift.
func firstEcho(here, later []byte, at, end, stride int, shift, drop uint) int {
	mask := ^uint64(0) << drop >> shift
	for ; at < end; at += stride {
		if (binary.BigEndian.Uint64(here[at:at+8:at+8])>>(shift&7)^binary.BigEndian.Uint64(later[at:at+8:at+8]))&mask == 0 {
			break
		}
	}
	return at
}

// follow deals with a sample that matches, and returns where to go on.
func (f *runFinder) follow(at, period, stride, matching int) int {
	for _, r := range f.long {
		// Two runs share fewer symbols than their periods together.
		if past := r.End - period - r.period; at >= r.Start+r.period && at < past {
			return past
		}
	}
	start := at - f.Behind(at, at+period, min(at, max(stride, at-f.tile.Start+period)))
	horizon := min(f.tile.End+max(2*f.maxPeriod, matching), f.Forward-period)
	end := at + f.Ahead(at, at+period, horizon-at)
	if end-start < matching || !f.isPrimitive(start, period) {
		return end
	}
	isFirst := at-start < stride
	if isFirst && end == horizon {
		end += f.Ahead(end, end+period, f.Forward-period-end)
	}
	whole := run{span{Start: start, End: end + period}, period}
	if whole.Length() >= max(longRun, 4*period) {
		f.long = append(f.long, whole)
	}
	if isFirst {
		f.addWithinSegments(whole)
	}
	return end
}

// isPrimitive reports whether a block is not itself copies of a shorter one.
func (f *runFinder) isPrimitive(start, size int) bool {
	for factor, rest := 2, size; rest > 1; factor++ {
		if factor*factor > rest {
			factor = rest
		}
		if rest%factor != 0 {
			continue
		}
		if part := size / factor; f.Ahead(start, start+part, size-part) == size-part {
			return false
		}
		for rest%factor == 0 {
			rest /= factor
		}
	}
	return true
}

func (f *runFinder) addWithinSegments(r run) {
	for _, segment := range f.Segments.Items[f.SegmentAfter(r.Start):] {
		if segment.Start >= r.End {
			return
		}
		if part := (span{Start: max(r.Start, segment.Start), End: min(r.End, segment.End)}); part.Length() >= max(f.minLength, 2*r.period) {
			f.found = append(f.found, run{part, r.period})
		}
	}
}
