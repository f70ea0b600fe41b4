package gram

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/reprise/reprise/hashing"
)

// Save writes the grams that occur minCount times or more. The bytes depend on the
// grams alone, never on threads or memory.
func (t *Table) Save(ctx context.Context, out io.Writer, minCount uint64, label string) error {
	if t.inputs != nil || t.isView {
		label = t.Label
	}
	if _, err := out.Write(appendHeader(nil)); err != nil {
		return err
	}
	file := &tableWriter{out: out, directory: directory{
		Settings: t.Settings, label: label, minCount: max(minCount, t.MinCount), skipped: t.Skipped,
		shard: t.share, lineage: t.lineage, dropped: map[int][]Frequency{},
	}}
	file.start(min(t.env.TableBytes, maxEarlyBytes))
	writers := make([]blockWriter, t.env.Threads)
	defer context.AfterFunc(ctx, func() { _ = file.fail(ctx.Err()) })()
	err := t.eachBin(ctx, func(worker int, s *solver, bin int) error {
		w := &writers[worker]
		w.file, w.bin, w.dropped = file, bin, histogram{}
		t.addDropped(&w.dropped, bin)
		err := s.solve(ctx, bin, func() error { return s.writeBlocks(w) })
		if err == nil {
			err = w.endSection()
		}
		return file.fail(err)
	})
	if err != nil {
		return cmp.Or(file.fail(nil), err)
	}
	if t.share == (Shard{}) && (t.inputs == nil || t.isView) {
		file.lineage = hashing.Prefilter(file.encode())
	}
	_, err = out.Write(file.encode())
	return err
}

// A blockWriter encodes one worker's section.
type blockWriter struct {
	file    *tableWriter
	bin     int
	dropped histogram

	packed   []packedRow // of the open block
	previous []byte      // the last text gram of the open block
	data     []byte      // finished blocks, and the open one if it is text
	finished int         // where the open block starts
	entries  []blockEntry
}

// backlogBytes is how much a worker encodes ahead before it waits for its turn.
const backlogBytes = 256 << 10

// keeps reports whether a gram is saved, and tallies it if not.
func (w *blockWriter) keeps(count uint64) bool {
	if count < w.file.minCount {
		w.dropped.add(count, 1)
		return false
	}
	return true
}

// morePacked returns up to wanted new rows of the open block, to be filled in.
func (w *blockWriter) morePacked(wanted int) []packedRow {
	used, size := len(w.packed), min(len(w.packed)+wanted, blockGrams)
	w.packed = slices.Grow(w.packed, size-used)[:size]
	return w.packed[used:]
}

func (w *blockWriter) addText(gram []byte, count uint64) error {
	w.data = appendTextRow(w.data, w.previous, gram, count)
	if w.previous = append(w.previous[:0], gram...); len(w.data)-w.finished >= textBlockBytes {
		return w.endBlock()
	}
	return nil
}

func (w *blockWriter) endBlock() error {
	if len(w.packed) > 0 {
		w.data = appendPackedBlock(w.data, w.packed, w.file.K)
	}
	if block := w.data[w.finished:]; len(block) > 0 {
		w.entries = append(w.entries, blockEntry{size: uint32(len(block)), checksum: checksum(block), bin: uint16(w.bin)})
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
	part := sectionPart{bin: w.bin, data: w.data, entries: w.entries, last: last}
	if last {
		part.dropped = w.dropped.frequencies()
	}
	w.data, w.entries, w.finished = w.data[:0], w.entries[:0], 0
	return w.file.add(part)
}
