package gram

import (
	"bytes"
	"cmp"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/memory"
)

// A textCounter counts grams of any unit and length, with any Detail. An entry
// points into a copy of the piece that brought it, so overlapping grams share bytes.
type textCounter struct {
	table   *Table
	keys    keyRange
	slots   memory.Array[uint32] // entry+1, by open addressing
	entries memory.Array[textEntry]
	texts   memory.Array[byte]
	// seenIn holds, until an entry is in enough files, which those are.
	seenIn map[entryInFile]struct{}

	// strands is the present piece, followed by its reverse complement if that counts.
	strands []byte
	mirror  []byte
	kept    int // where strands is in texts, or -1
	index   *hashing.Index
	indexed bool

	probe   *probe
	found   []uint32
	weights []uint64
}

type textEntry struct {
	hash         uint64
	offset, size int
	count        uint64
	group        int64
	files        int
	first        stream.Occurrence
	// next is what last followed this gram, when read forward and in reverse.
	next [2]link
}

// A link is an entry+1, doubled, plus one if the gram was read in reverse. Zero is none.
type link uint32

func (l link) entry() int   { return int(l>>1) - 1 }
func (l link) reverse() int { return int(l & 1) }

type entryInFile struct {
	entry int
	file  int64
}

// The costs bound memory with slots, slack and sorting.
const (
	textEntryCost = 88 + 2*4*slotsPerEntry + 8
	seenInCost    = 64
)

func newTextCounter(t *Table) *textCounter {
	budget := t.env.Budget
	return &textCounter{
		table: t, slots: memory.NewArray[uint32](budget), entries: memory.NewArray[textEntry](budget),
		texts: memory.NewArray[byte](budget), seenIn: map[entryInFile]struct{}{}, index: t.env.Hasher().NewIndex(nil, 1),
	}
}

func (c *textCounter) free() {
	c.slots.Free()
	c.entries.Free()
	c.texts.Free()
}

func (c *textCounter) size() int {
	return len(c.entries.Items)*textEntryCost + len(c.texts.Items) + len(c.seenIn)*seenInCost
}

func (c *textCounter) text(e *textEntry) []byte { return c.texts.Items[e.offset : e.offset+e.size] }

func (c *textCounter) key(entry int) key {
	e := &c.entries.Items[entry]
	return key{text: c.text(e), group: e.group}
}

func compareText(a, b key) int {
	return cmp.Or(bytes.Compare(a.text, b.text), cmp.Compare(a.group, b.group))
}

func (c *textCounter) reset(keys keyRange) error {
	expected := min(len(c.entries.Items), 1<<15)
	c.keys, c.entries.Items, c.texts.Items = keys, c.entries.Items[:0], c.texts.Items[:0]
	clear(c.seenIn)
	return c.rehash(expected)
}

func (c *textCounter) rehash(entries int) error {
	if err := c.slots.Resize(slotsPerEntry << bits.Len(uint(entries))); err != nil {
		return err
	}
	slots, mask := c.slots.Items, uint64(len(c.slots.Items)-1)
	clear(slots)
	for entry := range c.entries.Items {
		slot := c.entries.Items[entry].hash >> 8
		for slots[slot&mask] != 0 {
			slot++
		}
		slots[slot&mask] = uint32(entry + 1)
	}
	return nil
}

func (c *textCounter) addPieces(records []byte) error {
	return eachTextPiece(records, c.table.Detail, c.addPiece)
}

func (c *textCounter) addBlock(block []byte) error {
	return tablefile.DecodeTextBlock(block, c.table.Settings, func(gram []byte, count uint64) error {
		return c.addPiece(&textPiece{data: gram, weight: count})
	})
}

// addPiece counts the whole piece, even if it then reports errFull.
func (c *textCounter) addPiece(piece *textPiece) error {
	if c.probe != nil {
		return c.lookUp(piece)
	}
	t := c.table
	err := c.eachGram(piece, func(entry int, at stream.Occurrence) error {
		e := &c.entries.Items[entry]
		if t.Places == FirstPlace && (e.count == 0 || at.Record < e.first.Record || at.Record == e.first.Record && at.Start < e.first.Start) {
			e.first = at
		}
		e.count += piece.weight
		if e.files < t.MinFiles {
			known := len(c.seenIn)
			c.seenIn[entryInFile{entry, piece.group}] = struct{}{}
			e.files += len(c.seenIn) - known
		}
		return nil
	})
	if err != nil {
		return err
	}
	return c.checkRoom()
}

func (c *textCounter) checkRoom() error {
	if count := len(c.entries.Items); count > 1 && (c.size() > c.table.env.TableBytes || count > maxEntries) {
		return errFull
	}
	return nil
}

// eachGram finds or makes the entry of each gram of a piece that is within c.keys.
func (c *textCounter) eachGram(piece *textPiece, visit func(entry int, at stream.Occurrence) error) error {
	t, data := c.table, piece.data
	c.strands, c.kept, c.indexed = data, -1, false
	if t.BothStrands {
		c.mirror = append(append(c.mirror[:0], data...), data...)
		stream.ReverseComplement(c.mirror[len(data):], data)
		c.strands = c.mirror
	}
	group := piece.group
	if t.By == Together {
		group = 0
	}
	start, last, end := 0, 0, t.K // the gram, and where its last symbol starts
	if !t.Unit.OneByte() {
		end = 0
		for range t.K {
			last, end = end, end+t.Unit.First(data[end:])
		}
	}
	for previous := link(0); ; {
		found := c.follow(previous, data[last:end], end-start)
		if found == 0 {
			var err error
			if found, err = c.find(start, end, group); err != nil {
				return err
			}
			if previous != 0 {
				c.entries.Items[previous.entry()].next[previous.reverse()] = found
			}
		}
		if previous = found; found != 0 {
			at := stream.Occurrence{Record: piece.record, Start: piece.start + int64(start), Reverse: found.reverse() == 1}
			if err := visit(found.entry(), at); err != nil {
				return err
			}
		}
		if end == len(data) {
			return nil
		}
		start, last, end = start+t.Unit.First(data[start:]), end, end+t.Unit.First(data[end:])
	}
}

// follow returns the gram that last came after previous, if it ends in the same
// symbol as the one that comes now: then the two are equal. That spares hashing and
// comparing, so runs and repeats cost O(1) a gram at any K.
func (c *textCounter) follow(previous link, lastSymbol []byte, size int) link {
	if previous == 0 {
		return 0
	}
	next := c.entries.Items[previous.entry()].next[previous.reverse()]
	if next == 0 {
		return 0
	}
	text := c.text(&c.entries.Items[next.entry()])
	if next.reverse() == 1 {
		var complement [1]byte
		if stream.ReverseComplement(complement[:], text[:1]); complement[0] == lastSymbol[0] {
			return next
		}
	} else if len(text) == size && bytes.HasSuffix(text, lastSymbol) {
		return next
	}
	return 0
}

// find returns the entry of the piece's gram from start to end, or zero if it is outside c.keys or gets none.
func (c *textCounter) find(start, end int, group int64) (link, error) {
	gram, reverse := c.strands[start:end], link(0)
	if c.table.BothStrands {
		if other := c.strands[len(c.strands)-end : len(c.strands)-start]; bytes.Compare(other, gram) < 0 {
			gram, start, reverse = other, len(c.strands)-end, 1
		}
	}
	if k := (key{text: gram, group: group}); c.keys.low != nil && compareText(k, *c.keys.low) < 0 || c.keys.high != nil && compareText(k, *c.keys.high) >= 0 {
		return 0, nil
	}
	count := len(c.entries.Items)
	if count*slotsPerEntry/2 >= len(c.slots.Items) {
		if err := c.rehash(count); err != nil {
			return 0, err
		}
	}
	hash := c.hash(start, start+len(gram)) + uint64(group)*0x9e3779b97f4a7c15&c.table.env.HashMask
	slots, mask, slot := c.slots.Items, uint64(len(c.slots.Items)-1), hash>>8
	for ; slots[slot&mask] != 0; slot++ {
		if e := &c.entries.Items[slots[slot&mask]-1]; e.hash == hash && e.group == group && bytes.Equal(c.text(e), gram) {
			return link(slots[slot&mask])<<1 | reverse, nil
		}
	}
	if c.probe != nil && !c.probe.inserts {
		return 0, nil
	}
	if c.kept < 0 {
		c.kept = len(c.texts.Items)
		if err := c.texts.Append(c.strands...); err != nil {
			return 0, err
		}
	}
	slots[slot&mask] = uint32(count + 1)
	return link(count+1)<<1 | reverse, c.entries.Append(textEntry{hash: hash, offset: c.kept + start, size: len(gram), group: group})
}

func (c *textCounter) hash(start, end int) uint64 {
	env := c.table.env
	// A gram of one symbol shares no bytes with the next, so an index would save nothing.
	if env.Screens(end-start) || env.Prefilter && c.table.K == 1 {
		return env.ScreenKey(c.strands[start:end])
	}
	if !c.indexed {
		c.index.Reset(c.strands, 1)
		c.indexed = true
	}
	return env.Key(c.index.Sum(start, end))
}

func (c *textCounter) median() *key { return medianOf(len(c.entries.Items), c.key, compareText) }

func (c *textCounter) counts(visit func(uint64)) {
	for i := range c.entries.Items {
		visit(c.entries.Items[i].count)
	}
}

func (c *textCounter) writeRows(rows *rowWriter) error {
	write := func(entry int, at *stream.Occurrence) error {
		e := &c.entries.Items[entry]
		if !rows.wants(e.count) || e.files < c.table.MinFiles {
			return nil
		}
		return rows.add(e.group, c.table.Unit.Trim(c.text(e)), e.count, at)
	}
	if c.table.Places == AllPlaces { // only now is it known which grams are wanted
		return rows.reread(func(records []byte) error {
			return eachTextPiece(records, c.table.Detail, func(piece *textPiece) error {
				return c.eachGram(piece, func(entry int, at stream.Occurrence) error { return write(entry, &at) })
			})
		})
	}
	for entry := range c.entries.Items {
		if err := write(entry, &c.entries.Items[entry].first); err != nil {
			return err
		}
	}
	return nil
}

func (c *textCounter) writeBlocks(blocks *blockWriter) error {
	var order []uint32
	for entry := range c.entries.Items {
		if blocks.keeps(c.entries.Items[entry].count) {
			order = append(order, uint32(entry))
		}
	}
	entries := c.entries.Items
	slices.SortFunc(order, func(a, b uint32) int { return bytes.Compare(c.text(&entries[a]), c.text(&entries[b])) })
	for _, entry := range order {
		if err := blocks.addText(c.text(&entries[entry]), entries[entry].count); err != nil {
			return err
		}
	}
	return nil
}
