package search

import (
	"context"
	"slices"
	"sort"

	"github.com/reprise/reprise/dup/internal/fulltext"
)

// fileStart returns the first position of a file or any after it, or -1 for the first file.
func (t *Text) fileStart(file int) int {
	records := t.Records.Items
	switch i := sort.Search(len(records), func(i int) bool { return records[i].File >= file }); {
	case file == 0:
		return -1
	case i == len(records):
		return t.Forward
	default:
		return records[i].Start
	}
}

// FileStart returns the position after so many first files.
func (t *Text) FileStart(files int) int { return max(t.fileStart(files), 0) }

// markLater marks the wanted windows that an earlier piece has too. With a boundary, that must lie
// before it and they after.
func (t *Text) markLater(starts *fulltext.Bitmap, matched []piece, wanted uint64, top, length, boundary int) {
	// Mirrored pieces are at the back, the earliest place last.
	back, seen := len(matched), uint64(0)
	counts := func(p piece) bool {
		return boundary < 0 || p.anchor() < boundary || p.anchor() >= t.Size-boundary && t.BothStrands()
	}
	for _, p := range matched {
		if p.anchor() >= t.Forward {
			return
		}
		partly := uint64(0)
		for i := back - 1; matched[i].anchor() >= t.Forward && counts(matched[i]); i-- {
			// The mirrored window is the earlier one at the offsets below this.
			below := (p.anchor() + matched[i].anchor() + length - t.Size + 1) >> 1
			if below <= 0 {
				break
			}
			if below > maxWidth {
				back, seen = i, seen|matched[i].windows(top)
			} else {
				partly |= matched[i].windows(top) & (^uint64(0) << max(top-below+1, 0))
			}
		}
		if p.anchor() >= boundary {
			starts.AddBits(p.anchor()-top, p.windows(top)&(seen|partly)&wanted)
		}
		if counts(p) {
			seen |= p.windows(top)
		}
	}
}

// FirstPlaces returns where the windows at some ascending starts of a Cover first stand, on either strand.
func (t *Text) FirstPlaces(ctx context.Context, length int, starts []int) (firsts []int, err error) {
	s := t.newSearcher(Rule{MinCount: 2})
	defer s.close()
	asked, err := t.NewBitmap()
	if err != nil {
		return nil, err
	}
	defer asked.Free()
	for _, start := range starts {
		asked.AddBits(start, 1)
	}
	firsts = slices.Clone(starts)
	return firsts, s.eachMatch(ctx, length, allClasses, func(_ *worker, matched []piece) error {
		var earliest map[int]int // by offset
		for _, p := range matched {
			windows := span{Start: p.anchor() - p.far(), End: p.anchor() - p.near() + 1}
			if p.anchor() >= t.Forward || asked.CountIn(windows) == 0 {
				continue
			}
			if earliest == nil {
				earliest = map[int]int{}
			}
			for i := sort.SearchInts(starts, windows.Start); i < len(starts) && starts[i] < windows.End; i++ {
				offset := p.anchor() - starts[i]
				if _, known := earliest[offset]; !known {
					earliest[offset] = t.earliestSite(matched, offset, length)
				}
				firsts[i] = earliest[offset]
			}
		}
		return nil
	})
}

func (t *Text) earliestSite(matched []piece, offset, length int) int {
	earliest := t.Forward
	for _, p := range matched {
		if p.near() <= offset && offset <= p.far() {
			earliest = min(earliest, t.siteOf(p.anchor()-offset, length).start())
		}
	}
	return earliest
}
