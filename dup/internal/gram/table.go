// Package gram counts the fragments of one length in a stream of any size.
//
// Counting has two phases. The first cuts the input into pieces, runs of grams that
// share a minimizer, and files each in the bin which that minimizer decides. Equal
// grams thus meet in one bin, and the pieces take little more room than the input.
// The second counts one bin at a time in a table that fits the processor's cache.
// A saved table has one section for each bin, so merging is the second phase alone.
package gram

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// Settings give counts their meaning.
type Settings = stream.GramSettings

// A Grouping says what has counts of its own. The values match dup.Grouping.
type Grouping uint8

// The groupings.
const (
	Together Grouping = iota
	ByFile
	ByRecord
)

// Places says which occurrences are kept. The values match dup.Places.
type Places uint8

// The choices of places.
const (
	NoPlaces Places = iota
	FirstPlace
	AllPlaces
)

// Detail is what is tracked besides a gram's total.
type Detail struct {
	By       Grouping
	Places   Places
	MinFiles int // zero, or at least two
}

// A Table is grams waiting in bins to be counted.
type Table struct {
	env *engine.Env
	Settings
	Detail
	// Skipped is the number of windows that lay over a barrier.
	Skipped uint64
	// ShortRecords is the number of those with fewer than K symbols, and Barred is Skipped for sets.
	ShortRecords, Barred uint64
	countsShort          bool
	closed               *bool // shared with its views
	// MinCount is the least count that a saved table kept, or one.
	MinCount uint64

	bins   []*spill.Bins // of each worker, if the table was counted
	inputs []*savedTable // if it was merged
	// recording takes the place of the bins if all places are kept.
	recording *stream.Recording
	// sets is how many the bins and inputs are divided into, and operation what is made of
	// them. A plain sum has one.
	sets      int
	operation Operation
	isView    bool // of another table, which owns the bins
	// Label is that of the inputs.
	Label string
	// Blank is set for sets whose inputs were all empty, so that they suit any preparation.
	Blank bool
	// windows is how many each set's source had.
	windows []uint64
	share   tablefile.Shard
	only    func(bin int) bool // if set, narrows the share for one query
	lineage uint64             // see directory.lineage
}

// packed reports whether the grams are held as numbers, which is about five times
// faster than as bytes.
func (t *Table) packed() bool {
	return t.Unit == stream.DNA && t.K <= 2*minimizer.WordBases && t.Detail == Detail{}
}

// Close releases memory and disk.
func (t *Table) Close() {
	if t.isView {
		return
	}
	if t.closed != nil {
		*t.closed = true
	}
	if t.recording != nil {
		t.recording.Close()
	}
	for _, bins := range t.bins {
		bins.Close()
	}
}

// errFull is a counter's report that it has reached its share of memory.
var errFull = errors.New("counting table is full")

// A counter is the hash table in which one worker counts one bin.
type counter interface {
	// reset empties the table, which from now on ignores grams outside keys.
	reset(keys keyRange) error
	// expectOrder follows reset if the grams may well ascend, and no probe will insert.
	expectOrder()
	addPieces(records []byte) error
	addBlock(block []byte) error
	// addGram is for a probe alone.
	addGram(gram []byte) error
	// setProbe changes what adding does; nil restores the summing.
	setProbe(p *probe)
	entryCount() int
	// retain gives each entry a count, and drops those with none. Only reset may follow the queries.
	retain(counts []uint64)
	// copyTo copies the grams to a section of an Index.
	copyTo(into *section, store *indexStore) error
	indexBytes() int
	// median returns a key that leaves some of the table's grams on either side.
	median() *key
	counts(visit func(count uint64))
	writeRows(rows *rowWriter) error
	// writeBlocks passes the grams to the encoder in ascending order.
	writeBlocks(blocks *blockWriter) error
	free()
}

// A probe has grams looked up instead of summed.
type probe struct {
	// inserts gives an absent gram an entry. Otherwise it is left out.
	inserts bool
	visit   func(entries []uint32, counts []uint64) error
}

// A key orders grams: packed ones by head and tail, others by text and then group.
type key struct {
	head, tail uint64
	text       []byte
	group      int64
}

// A keyRange is from low up to high. Nil is no bound.
type keyRange struct{ low, high *key }

// A solver counts bins on one worker.
type solver struct {
	*Table
	counter
	tally   *pieceTally // nil unless grams are packed
	buffer  memory.Array[byte]
	cursors []spill.Cursor
	// marks and scratch have a number for each entry, while sets are combined.
	marks, scratch []uint64
}

// A histogram tallies counts; nearly all are small.
type histogram struct {
	small [256]uint64
	large map[uint64]uint64
}

func (h *histogram) add(count, grams uint64) {
	if count < uint64(len(h.small)) {
		h.small[count] += grams
		return
	}
	if h.large == nil {
		h.large = map[uint64]uint64{}
	}
	h.large[count] += grams
}

func (h *histogram) addAll(frequencies []tablefile.Frequency) {
	for _, f := range frequencies {
		h.add(f.Count, f.Grams)
	}
}

func (h *histogram) frequencies() (all []tablefile.Frequency) {
	for count, grams := range h.small {
		if grams > 0 {
			all = append(all, tablefile.Frequency{Count: uint64(count), Grams: grams})
		}
	}
	for _, count := range slices.Sorted(maps.Keys(h.large)) {
		all = append(all, tablefile.Frequency{Count: count, Grams: h.large[count]})
	}
	return all
}

// Spectrum returns the frequencies of all counts, ascending.
func (t *Table) Spectrum(ctx context.Context) (frequencies []tablefile.Frequency, err error) {
	if t.recording != nil {
		err = t.counted(ctx, NoPlaces, func(table *Table) error {
			frequencies, err = table.Spectrum(ctx)
			return err
		})
		return frequencies, err
	}
	tallies := make([]histogram, t.env.Threads)
	err = t.eachBin(ctx, func(worker int, s *solver, bin int) error {
		t.addDropped(&tallies[worker], bin)
		return s.solve(ctx, bin, func() error {
			s.counts(func(count uint64) { tallies[worker].add(count, 1) })
			return nil
		})
	})
	for i := 1; i < len(tallies); i++ {
		tallies[0].addAll(tallies[i].frequencies())
	}
	return tallies[0].frequencies(), err
}

// addDropped tallies the grams of a bin that were too rare for the saved tables to keep.
func (t *Table) addDropped(tally *histogram, bin int) {
	for _, input := range t.inputs {
		tally.addAll(input.Dropped[bin])
	}
}
