package similar

import (
	"context"
	"iter"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// Settings say how records become sets.
type Settings struct {
	stream.GramSettings
	// Whole makes each record the set of two hashes of all of it, so that only equal ones are alike.
	Whole bool
	// ByFile makes one set of the records of each file.
	ByFile bool
	// Fields, if above one, makes one set of so many records, unless ByFile is set.
	Fields int
	// Seed chooses the hash. Only sets of one seed can be compared.
	Seed uint64
	// Absent, if set, is asked as each record begins whether it is to have the empty set.
	Absent func() bool
	// OnTooShort, if set, is told for each block how many of its sets have symbols, but no record of K.
	OnTooShort func(sets int)
}

// A Block is consecutive sets, each as its size and then its hashes in ascending order.
type Block []uint64

// Sets yields each with the offset of its first hash.
func (b Block) Sets() iter.Seq2[int, []uint64] {
	return func(yield func(int, []uint64) bool) {
		for at := 0; at < len(b); {
			start, end := at+1, at+1+int(b[at])
			if at = end; !yield(start, b[start:end]) {
				return
			}
		}
	}
}

// A batch is whole sets' records.
type batch struct {
	text     memory.Array[byte]
	records  []record
	block    memory.Array[uint64]
	tooShort int
}

type record struct {
	start             int
	startsSet, absent bool
}

// Sketch passes the sets of a source to take, in order.
func Sketch(ctx context.Context, env *engine.Env, source stream.Source, s Settings, take func(Block) error) error {
	const bytesPerSymbol = 17 // its own, its hash, and that again to sort
	workers := make([]hasher, env.Threads)
	for i := range workers {
		workers[i] = newHasher(env, s)
		defer workers[i].scratch.Free()
	}
	var all []*batch
	var open *batch
	next, stop := iter.Pull(func(ready func(error) bool) { s.fill(source, env.BatchBytes, &open, ready) })
	defer stop()
	defer func() {
		for _, b := range all {
			b.free()
		}
	}()
	return parallel.Pipeline[batch]{
		Threads: env.Threads, Weight: func(b *batch) int { return bytesPerSymbol * len(b.text.Items) },
		MaxWeight: memory.Sketching.OfInt(env.TextBytes),
		Fill: func(b *batch) (bool, error) {
			if b.records == nil {
				*b = batch{text: memory.NewArray[byte](env.Budget), block: memory.NewArray[uint64](env.Budget)}
				b.records, all = []record{}, append(all, b)
			}
			open, b.text.Items, b.records = b, b.text.Items[:0], b.records[:0]
			err, more := next()
			return more, err
		},
		Work: func(worker int, b *batch) error {
			h := &workers[worker]
			err := h.hash(b)
			if h.scratch.Bytes() > memory.Scratch.OfInt(env.TextBytes)/env.Threads {
				h.scratch.Free()
			}
			return err
		},
		Finish: func(b *batch) error {
			if s.OnTooShort != nil {
				s.OnTooShort(b.tooShort)
			}
			err := take(b.block.Items)
			if b.text.Bytes() > 4*env.BatchBytes { // a long record must not leave each batch so large
				b.free()
			}
			return err
		},
	}.Run(ctx)
}

func (b *batch) free() {
	b.text.Free()
	b.block.Free()
}

// fill calls ready whenever the open batch is, which may then be another.
func (s *Settings) fill(source stream.Source, size int, open **batch, ready func(error) bool) {
	const recordCost = 48
	file, began, fields := -1, false, 0
	begin := func(startsSet, absent bool) bool {
		if b := *open; startsSet && len(b.text.Items)+recordCost*len(b.records) >= size && !ready(nil) {
			return false
		}
		b := *open
		b.records, began = append(b.records, record{len(b.text.Items), startsSet, absent}), true
		return true
	}
	for piece, err := range source.Pieces {
		if err == nil && (piece.NewRecord || !began) {
			for ; s.ByFile && file < piece.File-1; file++ { // those without a record
				if !begin(true, true) {
					return
				}
			}
			startsSet := fields%max(s.Fields, 1) == 0
			if s.ByFile {
				startsSet = piece.File > file
			}
			if !begin(startsSet, s.Absent != nil && s.Absent()) {
				return
			}
			file, fields = piece.File, fields+1
		}
		if b := *open; err == nil {
			if err = b.text.Grow(len(piece.Data) + stream.Padding); err == nil {
				b.text.Items = append(b.text.Items, piece.Data...)
			}
		}
		if err != nil {
			ready(err)
			return
		}
	}
	ready(nil)
}

func (b *batch) record(i int) []byte {
	if i+1 < len(b.records) {
		return b.text.Items[b.records[i].start:b.records[i+1].start]
	}
	return b.text.Items[b.records[i].start:]
}
