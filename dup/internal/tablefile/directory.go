// Package tablefile writes and reads the bytes of a saved table. docs/formats.md is the specification.
package tablefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A saved table is a header, the blocks of each section in turn, a directory and a
// trailer. docs/formats.md is the specification. The trailer comes last, so a
// file that was not finished cannot pass for a whole one.
const (
	Magic        = "\x89kgrams\n"
	version      = 1
	headerBytes  = len(Magic) + 4
	TrailerBytes = 8 + 4 + len(Magic)
)

// Checksum is that of every part of the format.
func Checksum(data []byte) uint32 { return crc32.ChecksumIEEE(data) }

// A Shard is share Index of Count, from one. The zero Shard is everything.
type Shard struct{ Index, Count int }

// MaxShards is the number of sections, and so of shares.
const MaxShards = spill.BinCount

// Valid reports whether there is such a share.
func (s Shard) Valid() bool {
	return s == Shard{} || 1 <= s.Index && s.Index <= s.Count && s.Count <= MaxShards
}

// Holds reports whether a section is in this share.
func (s Shard) Holds(bin int) bool { return s.Count == 0 || bin%s.Count == s.Index-1 }

// A Directory describes a saved table.
type Directory struct {
	stream.GramSettings
	Label    string
	MinCount uint64
	Skipped  uint64
	Shard    Shard
	// Lineage is the sum of the content hashes of all counted tables that went into
	// this one. Shards of one result share it.
	Lineage uint64
	Blocks  []BlockEntry        // ascending by bin
	Dropped map[int][]Frequency // by bin, the counts below minCount
	// Blank is set on reading if the input was empty, so that its unit says nothing.
	Blank bool
}

// A BlockEntry says where a block is, and of which section.
type BlockEntry struct {
	Offset   int64
	Size     uint32
	Checksum uint32
	Bin      uint16
}

const blockEntryBytes = 24

// AppendHeader adds the first bytes of a table.
func AppendHeader(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(append(data, Magic...), version)
}

// Encode returns the directory and the trailer.
func (d *Directory) Encode() []byte {
	var strands uint64 = 1
	if d.BothStrands {
		strands = 2
	}
	data := AppendNumbers(nil, uint64(d.K), uint64(d.Unit), strands, d.MinCount, d.Skipped,
		uint64(d.Shard.Index), uint64(d.Shard.Count), d.Lineage, uint64(len(d.Label)))
	data = AppendNumbers(append(data, d.Label...), uint64(len(d.Blocks)))
	var previous uint16
	for _, b := range d.Blocks {
		data, previous = AppendNumbers(data, uint64(b.Bin-previous), uint64(b.Size), uint64(b.Checksum)), b.Bin
	}
	for _, bin := range slices.Sorted(maps.Keys(d.Dropped)) {
		for _, f := range d.Dropped[bin] {
			data = AppendNumbers(data, uint64(bin), f.Count, f.Grams)
		}
	}
	sum := Checksum(data)
	data = binary.LittleEndian.AppendUint64(data, uint64(len(data)))
	return append(binary.LittleEndian.AppendUint32(data, sum), Magic...)
}

// ReadDirectory checks a saved table's frame and returns its directory, with only
// the blocks of the wanted share.
func ReadDirectory(file io.ReaderAt, size int64, wanted Shard, budget *memory.Budget) (*Directory, error) {
	errCut := errors.New("the table is cut short or damaged: its trailer is missing")
	var header [headerBytes]byte
	n, err := file.ReadAt(header[:], 0)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case !bytes.HasPrefix([]byte(Magic), header[:min(n, len(Magic))]):
		return nil, errors.New("not a saved k-gram table, or its header is damaged")
	case size < int64(headerBytes+TrailerBytes):
		return nil, errCut
	}
	if found := binary.LittleEndian.Uint32(header[len(Magic):]); found > version {
		return nil, fmt.Errorf("the table has format version %d, newer than the version %d that this release reads", found, version)
	} else if found == 0 {
		return nil, ErrMalformed
	}
	var trailer [TrailerBytes]byte
	end := size - int64(TrailerBytes)
	if err := ReadFull(file, trailer[:], end); err != nil {
		return nil, err
	}
	length := binary.LittleEndian.Uint64(trailer[:])
	if string(trailer[12:]) != Magic || length > uint64(end)-uint64(headerBytes) {
		return nil, errCut
	}
	data := memory.NewArray[byte](budget)
	defer data.Free()
	if err := data.Resize(int(length)); err != nil {
		return nil, err
	}
	if err := ReadFull(file, data.Items, end-int64(length)); err != nil {
		return nil, err
	}
	if Checksum(data.Items) != binary.LittleEndian.Uint32(trailer[8:]) {
		return nil, errors.New("the table is damaged: its directory fails its checksum")
	}
	d, err := decodeDirectory(data.Items, end-int64(length), wanted)
	if err != nil {
		return nil, err
	}
	return d, budget.Reserve(cap(d.Blocks) * blockEntryBytes)
}

func decodeDirectory(data []byte, blocksEnd int64, wanted Shard) (*Directory, error) {
	in, d := Decoder{Data: data}, &Directory{Dropped: map[int][]Frequency{}}
	d.K, d.Unit, d.BothStrands = in.upTo(MaxK), stream.Unit(in.upTo(int(stream.Protein))), in.upTo(2) == 2
	d.MinCount, d.Skipped = in.Number(), in.Number()
	d.Shard = Shard{in.upTo(MaxShards), in.upTo(MaxShards)}
	d.Lineage, d.Label = in.Number(), string(in.Bytes())
	bin, offset := 0, int64(headerBytes)
	const leastEntryBytes = 3
	blocks := in.upTo(len(data) / leastEntryBytes)
	d.Blocks = make([]BlockEntry, 0, blocks/max(wanted.Count, 1)) // growing would cost a lookup a quarter of its time
	for range blocks {
		bin += in.upTo(spill.BinCount - 1 - bin)
		block := BlockEntry{offset, uint32(in.upTo(math.MaxUint32)), uint32(in.upTo(math.MaxUint32)), uint16(bin)}
		if offset += int64(block.Size); wanted.Holds(bin) {
			d.Blocks = append(d.Blocks, block)
		}
	}
	d.Blank = offset == int64(headerBytes) && len(in.Data) == 0 && d.Skipped == 0 && d.Shard == Shard{}
	for len(in.Data) > 0 {
		bin, dropped := in.upTo(spill.BinCount-1), Frequency{in.Number(), in.Number()}
		if wanted.Holds(bin) {
			d.Dropped[bin] = append(d.Dropped[bin], dropped)
		}
	}
	if in.failed || d.K == 0 || d.MinCount == 0 || !d.Shard.Valid() || d.BothStrands && d.Unit != stream.DNA {
		return nil, ErrMalformed
	}
	if offset != blocksEnd {
		return nil, errors.New("the table is damaged: it is not as long as its directory says")
	}
	return d, nil
}

// ReadFull takes an early end for a table that was cut.
func ReadFull(file io.ReaderAt, data []byte, offset int64) error {
	n, err := file.ReadAt(data, offset)
	switch {
	case n == len(data):
		return nil
	case errors.Is(err, io.EOF):
		return errors.New("the table was cut short while it was read")
	default:
		return err
	}
}

// A Frequency is how many distinct grams have one count.
type Frequency struct{ Count, Grams uint64 }

// MaxK is the greatest gram length.
const MaxK = 1 << 24
