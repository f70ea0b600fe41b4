package gram

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/hashing"
)

// Save writes the grams that occur minCount times or more. The bytes depend on the
// grams alone, never on threads or memory.
func (t *Table) Save(ctx context.Context, out io.Writer, minCount uint64, label string) error {
	if t.inputs != nil || t.isView {
		label = t.Label
	}
	if _, err := out.Write(tablefile.AppendHeader(nil)); err != nil {
		return err
	}
	file := &tablefile.Writer{Out: out, Directory: tablefile.Directory{
		GramSettings: t.Settings, Label: label, MinCount: max(minCount, t.MinCount), Skipped: t.Skipped,
		Shard: t.share, Lineage: t.lineage, Dropped: map[int][]tablefile.Frequency{},
	}}
	file.Start(min(t.env.TableBytes, tablefile.MaxEarlyBytes))
	writers := make([]blockWriter, t.env.Threads)
	defer context.AfterFunc(ctx, func() { _ = file.Fail(ctx.Err()) })()
	err := t.eachBin(ctx, func(worker int, s *solver, bin int) error {
		w := &writers[worker]
		w.file, w.bin, w.dropped = file, bin, histogram{}
		t.addDropped(&w.dropped, bin)
		err := s.solve(ctx, bin, func() error { return s.writeBlocks(w) })
		if err == nil {
			err = w.endSection()
		}
		return file.Fail(err)
	})
	if err != nil {
		return cmp.Or(file.Fail(nil), err)
	}
	if t.share == (tablefile.Shard{}) && (t.inputs == nil || t.isView) {
		file.Lineage = hashing.Prefilter(file.Encode())
	}
	_, err = out.Write(file.Encode())
	return err
}

// A blockWriter encodes one worker's section.
type blockWriter struct {
	file    *tablefile.Writer
	bin     int
	dropped histogram

	packed   []tablefile.PackedRow // of the open block
	previous []byte                // the last text gram of the open block
	data     []byte                // finished blocks, and the open one if it is text
	finished int                   // where the open block starts
	entries  []tablefile.BlockEntry
}

// backlogBytes is how much a worker encodes ahead before it waits for its turn.
const backlogBytes = 256 << 10

// keeps reports whether a gram is saved, and tallies it if not.
func (w *blockWriter) keeps(count uint64) bool {
	if count < w.file.MinCount {
		w.dropped.add(count, 1)
		return false
	}
	return true
}

// morePacked returns up to wanted new rows of the open block, to be filled in.
func (w *blockWriter) morePacked(wanted int) []tablefile.PackedRow {
	used, size := len(w.packed), min(len(w.packed)+wanted, tablefile.BlockGrams)
	w.packed = slices.Grow(w.packed, size-used)[:size]
	return w.packed[used:]
}

func (w *blockWriter) addText(gram []byte, count uint64) error {
	w.data = tablefile.AppendTextRow(w.data, w.previous, gram, count)
	if w.previous = append(w.previous[:0], gram...); len(w.data)-w.finished >= tablefile.TextBlockBytes {
		return w.endBlock()
	}
	return nil
}

func (w *blockWriter) endBlock() error {
	if len(w.packed) > 0 {
		w.data = tablefile.AppendPackedBlock(w.data, w.packed, w.file.K)
	}
	if block := w.data[w.finished:]; len(block) > 0 {
		w.entries = append(w.entries, tablefile.BlockEntry{Size: uint32(len(block)), Checksum: tablefile.Checksum(block), Bin: uint16(w.bin)})
	}
	w.packed, w.previous, w.finished = w.packed[:0], w.previous[:0], len(w.data)
	if len(w.data) < backlogBytes {
		return nil
	}
	return w.flush(false)
}

func (w *blockWriter) endSection() error {
	if err := w.endBlock(); err != nil {
		return err
	}
	return w.flush(true)
}

func (w *blockWriter) flush(last bool) error {
	part := tablefile.SectionPart{Bin: w.bin, Data: w.data, Entries: w.entries, Last: last}
	if last {
		part.Dropped = w.dropped.frequencies()
	}
	w.data, w.entries, w.finished = w.data[:0], w.entries[:0], 0
	return w.file.Add(part)
}
