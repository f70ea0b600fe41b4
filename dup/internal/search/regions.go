package search

import (
	"context"
	"math/bits"

	"github.com/reprise/reprise/dup/internal/fulltext"
)

// A Marking says which windows of a length are wanted.
type Marking struct {
	Length int
	// Rule marks all copies of a fragment that qualifies.
	Rule Rule
	// Later marks only those that also start at an earlier place.
	Later bool
	// Against, if not zero, narrows that to places in so many first files, and marks nothing in those.
	Against int
	// Bridge joins two intervals of a record that fewer symbols part.
	Bridge int
}

// Cover passes to emit, in order, the merged intervals of positions under the marked windows.
func (t *Text) Cover(ctx context.Context, marking Marking, emit func(start, end int) error) error {
	s := t.newSearcher(marking.Rule)
	defer s.close()
	starts, err := t.NewBitmap()
	if err != nil {
		return err
	}
	defer starts.Free()
	boundary := t.fileStart(marking.Against)
	err = s.eachMatch(ctx, marking.Length, allClasses, func(w *worker, matched []piece) error {
		for _, p := range matched[:min(len(matched), partItems)] {
			starts.Prefetch(p.anchor())
		}
		for top := 63; top-63 <= farthest(matched); top += 64 {
			qualifying := ^uint64(0) // any later window occurs twice
			if !marking.Later || marking.Rule.asksForSpread() {
				qualifying = w.qualifying(matched, top, marking.Length)
			}
			if marking.Later {
				t.markLater(starts, matched, qualifying, top, marking.Length, boundary)
				continue
			}
			for _, p := range matched {
				if p.anchor() < t.Forward { // the other strand mirrors this one
					starts.AddBits(p.anchor()-top, p.windows(top)&qualifying)
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	s.fillHoles(starts)
	return t.emitUnder(starts, marking, emit)
}

// Spell returns the positions from start to end as a fragment with one occurrence.
func (t *Text) Spell(start, end int) Repeat { return t.repeat([]site{t.siteOf(start, 0)}, end-start) }

// emitUnder passes on the merged intervals under the windows at some starts.
func (t *Text) emitUnder(starts *fulltext.Bitmap, marking Marking, emit func(start, end int) error) error {
	var open span
	flush := func() error {
		if open.Length() == 0 {
			return nil
		}
		return emit(open.Start, open.End)
	}
	for next := range starts.Spans() {
		for next.Length() > 0 { // windows of one symbol have starts that touch across records
			segment := t.SegmentAt(next.Start)
			isBridged := next.Start-open.End < marking.Bridge && open.Length() > 0 && t.RecordAt(open.Start) == t.RecordAt(next.Start)
			if (next.Start > open.End || next.Start == segment.Start) && !isBridged {
				if err := flush(); err != nil {
					return err
				}
				open.Start = next.Start
			}
			next.Start = min(next.End, segment.End)
			open.End = next.Start - 1 + marking.Length
		}
	}
	return flush()
}

func farthest(pieces []piece) (far int) {
	for _, p := range pieces {
		far = max(far, p.far())
	}
	return far
}

// windows returns bit i for the piece's window, if it has one, that starts top-i symbols before its anchor.
func (p piece) windows(top int) uint64 {
	return ^uint64(0) << max(top-p.far(), 0) & (^uint64(0) >> max(63-top+p.near(), 0))
}

// qualifying returns, as windows does, the offsets at which matched pieces pass the rule.
func (w *worker) qualifying(matched []piece, top, length int) uint64 {
	var once, twice, changes uint64
	for _, p := range matched {
		mask := p.windows(top)
		once, twice, changes = once|mask, twice|once&mask, changes|(mask^mask<<1)
	}
	if w.mayHoldPalindrome(matched, length) {
		changes = ^uint64(0)
	} else if w.Rule == (Rule{MinCount: 2}) {
		return twice
	}
	// Between two changes, the classes are the same pieces.
	for ; changes != 0; changes &= changes - 1 {
		first, later := changes&-changes, changes&(changes-1)
		if twice&first == 0 {
			continue
		}
		w.class = appendClass(w.class[:0], matched, top-bits.TrailingZeros64(first))
		if !w.accepts(w.class, length) {
			twice &^= later&-later - first
		}
	}
	return twice
}

// mayHoldPalindrome reports whether two of the pieces lie over the same place, on different strands.
func (t *Text) mayHoldPalindrome(ascending []piece, length int) bool {
	if !t.BothStrands() || length%2 != 0 {
		return false
	}
	for low, high := 0, len(ascending)-1; low < high; {
		// This is twice the offset at which their windows would mirror each other.
		switch doubled := ascending[low].anchor() + ascending[high].anchor() + length - t.Size; {
		case doubled < 0:
			low++
		case doubled >= 2*maxWidth:
			high--
		default:
			return true
		}
	}
	return false
}
