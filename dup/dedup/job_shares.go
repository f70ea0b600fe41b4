package dedup

import (
	"cmp"
	"sort"

	"github.com/reprise/reprise/dup/internal/overflow"
	"github.com/reprise/reprise/dup/internal/parts"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// This file is the stages for Drop. The shards link the windows, as they find copies for fragments,
// and Decide judges all records by those links, as one run would.

// sliceBits is the width of a position within a slice. Between the stages, the slice's number stands above it.
const sliceBits = 48

// A shift says that from some position on, the symbols of a shard are those from another on in the input.
type shift struct{ inShard, inInput int }

// findLinks tells each slice the links of its windows in this shard.
func (w *worker) findLinks(part *parts.Writer) error {
	shifts, size := memory.NewArray[shift](w.env.Budget), 0
	defer shifts.Free()
	err := w.readAll(Split, 2*w.shard+1, func(slice int, message *tablefile.Decoder) error {
		next := shift{size, slice<<sliceBits + int(message.Number())}
		size += int(message.Number())
		return shifts.Append(next)
	})
	if err := cmp.Or(err, shifts.Append(shift{inShard: size})); err != nil {
		return err
	}
	// place returns a position in the input, and how much of its piece is left.
	place := func(position int) (inInput, left int) {
		next := sort.Search(len(shifts.Items), func(i int) bool { return shifts.Items[i].inShard > position })
		at := shifts.Items[next-1]
		return at.inInput + position - at.inShard, shifts.Items[next].inShard - position
	}
	text, err := overflow.LoadLinkable(w.ctx, w.env, w.shardSource())
	if err != nil {
		return err
	}
	defer text.Close()
	rule := search.Rule{MinCount: max(w.MinRecords, 2), MinFiles: w.MinRecords}
	marking := search.Marking{Length: w.length, Rule: rule, Against: w.against()}
	return text.Links(w.ctx, marking, func(link search.Link) error {
		for link.Windows > 0 { // windows of one symbol have links that run over several pieces
			start, left := place(link.Start)
			first, firstLeft := place(link.First)
			windows := min(link.Windows, left, firstLeft)
			if err := part.Add(start>>sliceBits, nil, start, windows, first); err != nil {
				return err
			}
			link.Start, link.First, link.Windows = link.Start+windows, link.First+windows, link.Windows-windows
		}
		return nil
	})
}

func readLink(message *tablefile.Decoder) search.Link {
	return search.Link{Start: int(message.Number()), Windows: int(message.Number()), First: int(message.Number())}
}

func linkLayout(f *spill.Fields, link *search.Link) {
	f.Int(&link.Start)
	f.Int(&link.Windows)
	f.Int(&link.First)
}

// gatherLinks sorts those of a slice, and joins each with the next if that goes on from it.
func (w *worker) gatherLinks(part *parts.Writer) error {
	sorted := spill.NewRows(w.env, 0, linkLayout)
	defer sorted.Close()
	err := w.readAll(Match, w.shard, func(_ int, message *tablefile.Decoder) error {
		return sorted.Add(readLink(message))
	})
	if err != nil {
		return err
	}
	var open search.Link
	flush := func() error {
		if open.Windows == 0 {
			return nil
		}
		return part.Add(0, nil, open.Start, open.Windows, open.First)
	}
	err = sorted.InOrder(w.ctx, func(next search.Link) (err error) {
		if open.Windows > 0 && next.Start == open.End() && next.First == open.First+open.Windows {
			open.Windows += next.Windows
		} else {
			err, open = flush(), next
		}
		return err
	})
	return cmp.Or(err, flush())
}

func (w *worker) decideShares(part *parts.Writer) error {
	all, err := w.readLedgers()
	defer all.close()
	if err != nil {
		return err
	}
	j := all.newShareJudge()
	defer j.close()
	position := func(number int) int { return all.sliceStarts[number>>sliceBits] + number&(1<<sliceBits-1) }
	err = w.readAll(Gather, 0, func(_ int, message *tablefile.Decoder) error {
		link := readLink(message)
		link.Start, link.First = position(link.Start), position(link.First)
		j.links.Append(link)
		return j.links.Err()
	})
	if err != nil {
		return err
	}
	return j.judge(func(found drop) error { return all.drop(part, found) })
}
