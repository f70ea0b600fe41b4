package gram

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
// trailer. docs/table-format.md is the specification. The trailer comes last, so a
// file that was not finished cannot pass for a whole one.
const (
	magic        = "\x89kgrams\n"
	version      = 1
	headerBytes  = len(magic) + 4
	trailerBytes = 8 + 4 + len(magic)
)

func checksum(data []byte) uint32 { return crc32.ChecksumIEEE(data) }

// A Shard is share Index of Count, from one. The zero Shard is everything.
type Shard struct{ Index, Count int }

// MaxShards is the number of sections, and so of shares.
const MaxShards = spill.BinCount

// Valid reports whether there is such a share.
func (s Shard) Valid() bool {
	return s == Shard{} || 1 <= s.Index && s.Index <= s.Count && s.Count <= MaxShards
}

func (s Shard) holds(bin int) bool { return s.Count == 0 || bin%s.Count == s.Index-1 }

// A directory describes a saved table.
type directory struct {
	Settings
	label    string
	minCount uint64
	skipped  uint64
	shard    Shard
	// lineage is the sum of the content hashes of all counted tables that went into
	// this one. Shards of one result share it.
	lineage uint64
	blocks  []blockEntry        // ascending by bin
	dropped map[int][]Frequency // by bin, the counts below minCount
	// blank is set on reading if the input was empty, so that its unit says nothing.
	blank bool
}

type blockEntry struct {
	offset   int64
	size     uint32
	checksum uint32
	bin      uint16
}

const blockEntryBytes = 24

func appendHeader(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(append(data, magic...), version)
}

// encode returns the directory and the trailer.
func (d *directory) encode() []byte {
	var strands uint64 = 1
	if d.BothStrands {
		strands = 2
	}
	data := appendNumbers(nil, uint64(d.K), uint64(d.Unit), strands, d.minCount, d.skipped,
		uint64(d.shard.Index), uint64(d.shard.Count), d.lineage, uint64(len(d.label)))
	data = appendNumbers(append(data, d.label...), uint64(len(d.blocks)))
	var previous uint16
	for _, b := range d.blocks {
		data, previous = appendNumbers(data, uint64(b.bin-previous), uint64(b.size), uint64(b.checksum)), b.bin
	}
	for _, bin := range slices.Sorted(maps.Keys(d.dropped)) {
		for _, f := range d.dropped[bin] {
			data = appendNumbers(data, uint64(bin), f.Count, f.Grams)
		}
	}
	sum := checksum(data)
	data = binary.LittleEndian.AppendUint64(data, uint64(len(data)))
	return append(binary.LittleEndian.AppendUint32(data, sum), magic...)
}

// readDirectory checks a saved table's frame and returns its directory, with only
// the blocks of the wanted share.
func readDirectory(file io.ReaderAt, size int64, wanted Shard, budget *memory.Budget) (*directory, error) {
	errCut := errors.New("the table is cut short or damaged: its trailer is missing")
	var header [headerBytes]byte
	n, err := file.ReadAt(header[:], 0)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case !bytes.HasPrefix([]byte(magic), header[:min(n, len(magic))]):
		return nil, errors.New("not a saved k-gram table, or its header is damaged")
	case size < int64(headerBytes+trailerBytes):
		return nil, errCut
	}
	if found := binary.LittleEndian.Uint32(header[len(magic):]); found > version {
		return nil, fmt.Errorf("the table has format version %d, newer than the version %d that this release reads", found, version)
	} else if found == 0 {
		return nil, errMalformed
	}
	var trailer [trailerBytes]byte
	end := size - int64(trailerBytes)
	if err := readFull(file, trailer[:], end); err != nil {
		return nil, err
	}
	length := binary.LittleEndian.Uint64(trailer[:])
	if string(trailer[12:]) != magic || length > uint64(end)-uint64(headerBytes) {
		return nil, errCut
	}
	data := memory.NewArray[byte](budget)
	defer data.Free()
	if err := data.Resize(int(length)); err != nil {
		return nil, err
	}
	if err := readFull(file, data.Items, end-int64(length)); err != nil {
		return nil, err
	}
	if checksum(data.Items) != binary.LittleEndian.Uint32(trailer[8:]) {
		return nil, errors.New("the table is damaged: its directory fails its checksum")
	}
	d, err := decodeDirectory(data.Items, end-int64(length), wanted)
	if err != nil {
		return nil, err
	}
	return d, budget.Reserve(cap(d.blocks) * blockEntryBytes)
}

func decodeDirectory(data []byte, blocksEnd int64, wanted Shard) (*directory, error) {
	in, d := decoder{data: data}, &directory{dropped: map[int][]Frequency{}}
	d.K, d.Unit, d.BothStrands = in.upTo(MaxK), stream.Unit(in.upTo(int(stream.Protein))), in.upTo(2) == 2
	d.minCount, d.skipped = in.number(), in.number()
	d.shard = Shard{in.upTo(MaxShards), in.upTo(MaxShards)}
	d.lineage, d.label = in.number(), string(in.bytes())
	bin, offset := 0, int64(headerBytes)
	const leastEntryBytes = 3
	blocks := in.upTo(len(data) / leastEntryBytes)
	d.blocks = make([]blockEntry, 0, blocks/max(wanted.Count, 1)) // growing would cost a lookup a quarter of its time
	for range blocks {
		bin += in.upTo(spill.BinCount - 1 - bin)
		block := blockEntry{offset, uint32(in.upTo(math.MaxUint32)), uint32(in.upTo(math.MaxUint32)), uint16(bin)}
		if offset += int64(block.size); wanted.holds(bin) {
			d.blocks = append(d.blocks, block)
		}
	}
	d.blank = offset == int64(headerBytes) && len(in.data) == 0 && d.skipped == 0 && d.shard == Shard{}
	for len(in.data) > 0 {
		bin, dropped := in.upTo(spill.BinCount-1), Frequency{in.number(), in.number()}
		if wanted.holds(bin) {
			d.dropped[bin] = append(d.dropped[bin], dropped)
		}
	}
	if in.failed || d.K == 0 || d.minCount == 0 || !d.shard.Valid() || d.BothStrands && d.Unit != stream.DNA {
		return nil, errMalformed
	}
	if offset != blocksEnd {
		return nil, errors.New("the table is damaged: it is not as long as its directory says")
	}
	return d, nil
}

func readFull(file io.ReaderAt, data []byte, offset int64) error {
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
