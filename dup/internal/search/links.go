package search

import (
	"context"
	"math/bits"
)

// A Link is consecutive windows, from Start on, that equal those from First on. Each of the latter
// is the earliest of its kind, so its position can stand for the window wherever that recurs.
//
// The middle of a long run is one Link of another sort: each of its windows equals the one a period
// earlier, and the run goes on for two periods after it. First then lies that period after Start.
type Link struct{ Start, Windows, First int }

// End returns the position after the start of the last window.
func (l Link) End() int { return l.Start + l.Windows }

// Period returns zero unless the Link is the middle of a run.
func (l Link) Period() int { return max(l.First-l.Start, 0) }

// Links passes to emit, on several workers and in any order, the windows of a text with one strand
// that also start at an earlier place and pass the rule. With marking.Against, that place must be in
// those files, but the window itself may be there too.
func (t *Text) Links(ctx context.Context, marking Marking, emit func(worker int, link Link) error) error {
	s := t.newSearcher(marking.Rule)
	defer s.close()
	boundary := t.fileStart(marking.Against)
	if marking.Against == 0 {
		boundary = t.Forward
	}
	err := s.eachMatch(ctx, marking.Length, allClasses, func(w *worker, matched []piece) error {
		for top := 63; top-63 <= farthest(matched); top += 64 {
			wanted := w.qualifying(matched, top, marking.Length)
			err := linkPieces(matched, top, wanted, boundary, func(link Link) error { return emit(w.number, link) })
			if err != nil {
				return err
			}
		}
		return nil
	})
	for i := 0; i < len(s.holes) && err == nil; i++ {
		h := s.holes[i]
		err = emit(0, Link{Start: h.Start, Windows: h.Length(), First: h.Start + h.period})
	}
	return err
}

// linkPieces links the wanted windows of each piece to the earliest piece that has them, if that is before the
// boundary.
func linkPieces(matched []piece, top int, wanted uint64, boundary int, emit func(Link) error) error {
	type owner struct {
		windows uint64
		anchor  int
	}
	var room [8]owner
	owners, unowned := room[:0], wanted
	for _, p := range matched {
		windows := p.windows(top)
		for _, first := range owners {
			for shared := windows & first.windows; shared != 0; {
				from := bits.TrailingZeros64(shared)
				count := bits.TrailingZeros64(^(shared >> from))
				link := Link{Start: p.anchor() - top + from, Windows: count, First: first.anchor - top + from}
				if err := emit(link); err != nil {
					return err
				}
				shared &= ^uint64(0) << (from + count)
			}
		}
		if windows&unowned != 0 && p.anchor() < boundary {
			owners = append(owners, owner{windows & unowned, p.anchor()})
			unowned &^= windows
		}
	}
	return nil
}
