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
	// grams is how many it has taken since it was empty, and limit the size at which it asks again.
	grams, limit int
}

const (
	frontBytes = 32 << 20
	// trialBytes is where it first asks whether that pays.
	trialBytes = 2 << 20
	// maxFrontK bounds what the first flush can write in vain.
	maxFrontK = 128
)

func newFrontCounter(t *Table) *frontCounter {
	sumsSuffice := t.MinFiles == 0 && (t.Places == NoPlaces || t.Places == FirstPlace && !t.BothStrands)
	return &frontCounter{newTextCounter(t), sumsSuffice && t.K <= maxFrontK && t.sets <= maxTalliedSets, minimizer.NewTile(t.Settings), 0, trialBytes}
}

func (f *frontCounter) add(bins *spill.Bins, piece *textPiece) error {
	if err := f.addPiece(piece); err != nil && !errors.Is(err, errFull) {
		return err
	}
	most := min(frontBytes, f.table.env.TableBytes)
	if f.grams += len(f.links); f.size() < min(f.limit, most) {
		return nil
	}
	perEntry := f.grams / (len(f.entries.Items) * max(f.table.K/8, 1)) // a gram filed alone takes all its bytes
	if f.limit < most && perEntry >= 3 {
		f.limit *= 2
		return nil
	}
	f.active = perEntry >= 6
	return f.flush(bins)
}

func (f *frontCounter) flush(bins *spill.Bins) error {
	f.grams = 0
	for entry, e := range f.entries.Items {
		detail := f.detail(entry)
		piece := textPiece{f.text(&e), e.count, detail.group, detail.first.Record, detail.first.Start}
		if err := piece.file(bins, f.tile.BinOfGram(piece.data), f.table.Detail); err != nil {
			return err
		}
	}
	return f.reset(keyRange{})
}
