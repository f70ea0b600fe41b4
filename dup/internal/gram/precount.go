package gram

import (
	"errors"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/internal/spill"
)

// A frontCounter sums grams before they are filed, for as long as that pays. It
// keeps input with few distinct grams, such as a log's line shapes, off the disk.
type frontCounter struct {
	*textCounter
	active bool
	tile   minimizer.Tile
}

const (
	frontBytes = 8 << 20
	// maxFrontK bounds what the first flush can write in vain.
	maxFrontK = 128
)

func newFrontCounter(t *Table) *frontCounter {
	sumsSuffice := t.MinFiles == 0 && (t.Places == NoPlaces || t.Places == FirstPlace && !t.BothStrands)
	return &frontCounter{newTextCounter(t), sumsSuffice && t.K <= maxFrontK && t.sets <= maxTalliedSets, minimizer.NewTile(t.Settings)}
}

func (f *frontCounter) add(bins *spill.Bins, piece *textPiece) error {
	if err := f.addPiece(piece); err != nil && !errors.Is(err, errFull) {
		return err
	}
	if f.size() < min(frontBytes, f.table.env.TableBytes) {
		return nil
	}
	var total uint64
	f.counts(func(count uint64) { total += count })
	f.active = total > 4*uint64(len(f.entries.Items)*max(f.table.K/8, 1)) // a gram filed alone takes all its bytes
	return f.flush(bins)
}

func (f *frontCounter) flush(bins *spill.Bins) error {
	for _, e := range f.entries.Items {
		piece := textPiece{f.text(&e), e.count, e.group, e.first.Record, e.first.Start}
		if err := piece.file(bins, f.tile.BinOfGram(piece.data), f.table.Detail); err != nil {
			return err
		}
	}
	return f.reset(keyRange{})
}
