// Package spill holds records in memory up to a limit and on disk beyond it:
// in the order of their writing, divided into bins, or sorted.
package spill

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"math"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/tempfile"
)

const (
	// BinCount is how many bins there are. A human chromosome's share of one fits
	// the processor's cache.
	BinCount = 4096
	// Padding is the spare capacity after a reserved record and after data that is read back.
	Padding = 32

	fileBuffer = 64 << 10
	linkBytes  = 16
)

// Bins collects one worker's records by bin. They are staged in arrival order,
// sorted by bin into a run when the stage is full, and the runs are written out
// bin by bin when memory is full. Memory does not grow with what is on disk,
// since each extent there links to the bin's previous one. Records belong to numbered
// sets, which come in ascending order and are read back in descending order.
type Bins struct {
	// Condense, if set, rewrites each bin's records on their way to disk.
	Condense Condenser

	env     *engine.Env
	stage   memory.Array[byte]
	staged  memory.Array[stagedRecord]
	ordered memory.Array[stagePlace]

	held      memory.Array[byte]
	runStarts []int // in held
	runSets   []int
	set       int                  // of the stage
	binEnds   memory.Array[uint32] // BinCount for each run, from its start

	file   *tempfile.File
	latest []extent // of each bin, once anything has spilled
}

// A Reading passes records to visit, several at a time.
type Reading func(visit func(records []byte) error) error

// A Condenser writes records that mean the same as those it reads, and may be fewer.
type Condenser func(read Reading, write func(records []byte) error) error

// A stagedRecord follows the one before it in the stage.
type stagedRecord struct{ size, bin uint32 }

type stagePlace struct{ offset, size uint32 }

type extent struct {
	offset int64
	size   uint32 // with the link that ends it
	set    uint32
}

// NewBins returns empty bins.
func NewBins(env *engine.Env) *Bins {
	return &Bins{
		env:     env,
		stage:   memory.NewArray[byte](env.Budget),
		staged:  memory.NewArray[stagedRecord](env.Budget),
		ordered: memory.NewArray[stagePlace](env.Budget),
		held:    memory.NewArray[byte](env.Budget),
		binEnds: memory.NewArray[uint32](env.Budget),
		file:    tempfile.New(env.TempDir),
	}
}

// Reserve makes room for that many records of that many bytes in all.
func (b *Bins) Reserve(records, bytes int) error {
	if bytes > math.MaxInt32 {
		return errors.New("a gram is longer than 2 GiB")
	}
	if len(b.stage.Items)+b.staged.Size() >= b.env.StageBytes {
		if err := b.sortStage(); err != nil {
			return err
		}
	}
	if err := b.staged.Grow(records); err != nil {
		return err
	}
	return b.stage.Grow(bytes + Padding)
}

// Begin makes the records from now on belong to a set.
func (b *Bins) Begin(set int) error {
	if set == b.set {
		return nil
	}
	err := b.sortStage()
	b.set = set
	return err
}

// Next returns the reserved space, where the next record is to be written.
func (b *Bins) Next() []byte { return b.stage.Items[len(b.stage.Items):cap(b.stage.Items)] }

// Commit adds the first size bytes of Next to a bin.
func (b *Bins) Commit(bin, size int) {
	b.stage.Items = b.stage.Items[:len(b.stage.Items)+size]
	b.staged.Items = append(b.staged.Items, stagedRecord{uint32(size), uint32(bin)})
}

// Seal ends the adding. After it, cursors may read concurrently.
func (b *Bins) Seal() error {
	err := b.sortStage()
	b.freeStage()
	return err
}

// Spilled returns the bytes written to disk.
func (b *Bins) Spilled() int64 { return b.file.Size() }

// Close releases memory and disk.
func (b *Bins) Close() {
	b.freeStage()
	b.held.Free()
	b.binEnds.Free()
	b.file.Close()
	b.runStarts, b.runSets, b.latest = nil, nil, nil
}

func (b *Bins) freeStage() {
	b.stage.Free()
	b.staged.Free()
	b.ordered.Free()
}

func (b *Bins) inRun(run, bin int) []byte {
	ends, start := b.binEnds.Items[run*BinCount:], uint32(0)
	if bin > 0 {
		start = ends[bin-1]
	}
	return b.held.Items[b.runStarts[run]:][start:ends[bin]]
}

func (b *Bins) sortStage() error {
	if len(b.staged.Items) == 0 {
		return nil
	}
	if len(b.runStarts) > 0 && len(b.held.Items)+len(b.stage.Items)+b.binEnds.Size() > b.env.BinBytes {
		if err := b.spill(); err != nil {
			return err
		}
	}
	start := len(b.held.Items)
	if err := cmp.Or(
		b.ordered.Resize(len(b.staged.Items)),
		b.held.Grow(len(b.stage.Items)+Padding),
		b.binEnds.Resize(len(b.binEnds.Items)+BinCount),
	); err != nil {
		return err
	}
	var next [BinCount]uint32
	ends := (*[BinCount]uint32)(b.binEnds.Items[len(b.runStarts)*BinCount:])
	clear(ends[:])
	for _, r := range b.staged.Items {
		next[r.bin%BinCount]++
		ends[r.bin%BinCount] += r.size
	}
	var records, bytes uint32
	for bin := range BinCount {
		next[bin], records = records, records+next[bin]
		bytes += ends[bin]
		ends[bin] = bytes
	}
	ordered, offset := b.ordered.Items, uint32(0)
	for _, r := range b.staged.Items {
		ordered[next[r.bin%BinCount]], offset = stagePlace{offset, r.size}, offset+r.size
		next[r.bin%BinCount]++
	}
	src, dst, at := b.stage.Items[:cap(b.stage.Items)], b.held.Items[start:cap(b.held.Items)], uint32(0)
	for _, r := range ordered {
		from, to := src[r.offset:], dst[at:]
		switch { // a copy of fixed size needs no call
		case r.size <= Padding/2:
			*(*[Padding / 2]byte)(to) = [Padding / 2]byte(from)
		case r.size <= Padding:
			record := [Padding]byte(from)
			*(*[Padding]byte)(to) = record
		default:
			copy(to, from[:r.size])
		}
		at += r.size
	}
	b.held.Items, b.runStarts = b.held.Items[:start+int(at)], append(b.runStarts, start)
	b.runSets = append(b.runSets, b.set)
	b.stage.Items, b.staged.Items = b.stage.Items[:0], b.staged.Items[:0]
	return nil
}

func (b *Bins) spill() error {
	if b.latest == nil {
		b.latest = make([]extent, BinCount)
	}
	condense := b.Condense
	if condense == nil {
		condense = func(read Reading, write func([]byte) error) error { return read(write) }
	}
	out, offset, size := bufio.NewWriterSize(b.file, fileBuffer), b.file.Size(), 0
	var bin, from, to int // the runs in between are of one set
	endExtent := func() {
		previous := b.latest[bin]
		link := binary.LittleEndian.AppendUint64(out.AvailableBuffer(), uint64(previous.offset))
		_, _ = out.Write(binary.LittleEndian.AppendUint64(link, uint64(previous.size)|uint64(previous.set)<<32)) // Flush reports the error
		b.latest[bin] = extent{offset, uint32(size + linkBytes), uint32(b.runSets[from])}
		offset, size = offset+int64(size+linkBytes), 0
	}
	read := func(visit func([]byte) error) error { return b.readHeld(bin, from, to, visit) }
	write := func(records []byte) error {
		n, err := out.Write(records)
		if size += n; size >= b.env.StageBytes {
			endExtent()
		}
		return err
	}
	for bin = range BinCount {
		for from, to = 0, 0; from < len(b.runSets); from = to {
			empty := true
			for ; to < len(b.runSets) && b.runSets[to] == b.runSets[from]; to++ {
				empty = empty && len(b.inRun(to, bin)) == 0
			}
			if empty {
				continue
			}
			if err := condense(read, write); err != nil {
				return err
			}
			if size > 0 {
				endExtent()
			}
		}
	}
	b.runSets = b.runSets[:0]
	b.held.Items, b.binEnds.Items, b.runStarts = b.held.Items[:0], b.binEnds.Items[:0], b.runStarts[:0]
	return out.Flush()
}
