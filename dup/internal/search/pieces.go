package search

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/stream"
)

// A piece is neighbouring windows that share an anchor: those that start from near to
// far symbols before it. It is packed so that pieces sort by anchor.
type piece int

const (
	offsetBits = 8
	maxWidth   = 1 << offsetBits
	// fresh marks a piece whose first window may differ from its copies in what precedes it.
	fresh piece = 1
)

func newPiece(anchor, near, far int) piece {
	return piece(((anchor<<offsetBits|near)<<offsetBits | far) << 1)
}

func (p piece) anchor() int { return int(p >> (2*offsetBits + 1)) }
func (p piece) near() int   { return int(p>>(offsetBits+1)) & (maxWidth - 1) }
func (p piece) far() int    { return int(p>>1) & (maxWidth - 1) }

// pieceScheme divides a length between the width, which makes anchors few, and the
// core that all windows of a piece hold from their anchor on, which tells pieces apart.
func pieceScheme(unit stream.Unit, packed fulltext.Packing, length, forcedWidth int) (how scheme, core int) {
	const (
		// leastWidth is what it takes for sampling to save more than it costs.
		leastWidth = 4
		// usualWidth lets one word hold a bit for each window of a piece.
		usualWidth  = 64
		longestGram = 16
	)
	telling := 16 // about the length from which equal cores are seldom chance
	switch unit {
	case stream.DNA:
		telling = 20
	case stream.Words, stream.Lines:
		telling = 4
	default:
	}
	width := min(length+1-min(telling, (3*length+4)/5), max(usualWidth, min(length/4, maxWidth)))
	if forcedWidth > 0 {
		width = min(forcedWidth, maxWidth)
	}
	width = min(width, length+1-shortGram(packed))
	if width < leastWidth {
		return scheme{width: 1}, length
	}
	core = length - width + 1
	if packed == fulltext.BasePacking {
		return scheme{width, min(core, maxBaseGram)}, core
	}
	return scheme{width, min(core, longestGram)}, core
}

// spareSamplers keep a long series of small searches from running the garbage collector.
var spareSamplers = sync.Pool{New: func() any { return new(sampler) }}

// eachMatch finds the wanted classes of equal windows of one length, but for the holes, and
// passes them to visit several at a time: in matched, the windows at one offset from
// their anchors are a whole class. The pieces ascend, and last until visit returns.
func (s *searcher) eachMatch(ctx context.Context, length int, wanted classes, visit func(w *worker, matched []piece) error) error {
	if length > s.LongestSegment() {
		return nil
	}
	if err := s.findHoles(ctx, length); err != nil {
		return err
	}
	began := time.Now()
	how, core := pieceScheme(s.Unit, s.Packing, length, s.Env.PieceWidth)
	windows := s.Size
	for _, h := range s.holes {
		windows -= h.Length()
	}
	// Tasks are small enough to share a small text, and to bound the pieces of a crowded one.
	const leastTasks = 32
	share := min(s.Env.ProbeItems*(how.width+1)/2, max(s.Size/leastTasks, tileWindows))
	expected := 2 * windows / (how.width + 1)
	keys := s.newKeyMaker(core, expected, expected, how.width > 1 || s.Env.Screens(s.ByteCount(core)))
	samplers, aligners := make([]*sampler, len(s.workers)), make([]aligner, len(s.workers))
	for i := range aligners {
		samplers[i], aligners[i] = spareSamplers.Get().(*sampler), newAligner(&s.workers[i], length, core, wanted)
		defer spareSamplers.Put(samplers[i])
		defer aligners[i].free()
	}
	defer s.freeProbes()
	err := s.run(ctx, probe{
		phase: "matching", tasks: s.Size/share + 1, expected: expected, likely: min(2*expected, windows),
		appendItems: func(w *worker, items []item, task int) []item {
			return s.appendPieces(items, samplers[w.number], span{Start: task * share, End: (task + 1) * share}, length, how, keys)
		},
		warm: func(members []int) {
			for _, member := range members {
				p := piece(member)
				s.Prefetch(p.anchor()-s.Compared(p.far()+1), p.anchor()+s.Compared(min(length, maxWidth)-p.near()))
			}
		},
		visit: func(w *worker, group []int) error {
			return aligners[w.number].align(ctx, group, func(matched []piece) error { return visit(w, matched) })
		},
	})
	s.Env.Tracef("matched length %d: anchors of %d in windows of %d, %d runs left out, %s",
		length, core, how.width, len(s.holes), time.Since(began).Round(10*time.Microsecond))
	return err
}

func (s *searcher) appendPieces(items []item, sampler *sampler, starts span, length int, how scheme, keys keyMaker) []item {
	for tile := range s.tiles(starts, length, s.holes) {
		first := len(items)
		items = sampler.appendPieces(items, &s.Packed, tile, how)
		if tile.Start == s.SegmentAt(tile.Start).Start {
			items[first].position |= int(fresh)
		}
		keys.keyPieces(items[first:])
	}
	return items
}

// appendClass adds the starts of the windows that lie at an offset before their anchors.
func appendClass(class []int, matched []piece, offset int) []int {
	class = slices.Grow(class, len(matched))
	for _, p := range matched {
		if p.near() <= offset && offset <= p.far() {
			class = append(class, p.anchor()-offset)
		}
	}
	return class
}
