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
	// details has one for each entry if the table has any Detail, and successors if grams are long.
	details    memory.Array[entryDetail]
	successors memory.Array[[2]link]
	// seenIn holds, until an entry is in enough files, which those are.
	seenIn map[entryInFile]struct{}

	seed uint64

	// Of the present piece: where its symbols start, unless each is a byte, its grams and their entries.
	starts    []int32
	sought    []sought
	links     []link
	kept      int // where it is in the texts
	groupSeed uint64
	index     *hashing.Index
	indexed   bool

	probe   *probe
	found   []uint32
	weights []uint64
}

type textEntry struct {
	offset     int
	count      uint64
	size, hash uint32
}

type entryDetail struct {
	group int64
	files int
	first stream.Occurrence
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
	textEntryCost = 30 + 10 + 2*4*slotsPerEntry + 8
	detailCost    = 60
	seenInCost    = 64
)

func newTextCounter(t *Table) *textCounter {
	budget := t.env.Budget
	return &textCounter{
		table: t, slots: memory.NewArray[uint32](budget), entries: memory.NewArray[textEntry](budget), texts: memory.NewArray[byte](budget),
		details: memory.NewArray[entryDetail](budget), successors: memory.NewArray[[2]link](budget),
		seenIn: map[entryInFile]struct{}{}, index: t.env.Hasher().NewIndex(nil, 1), seed: t.env.Hasher().Sum([]byte("text")).Uint64(),
	}
}

func (c *textCounter) free() {
	c.slots.Free()
	c.entries.Free()
	c.texts.Free()
	c.details.Free()
	c.successors.Free()
}

func (c *textCounter) size() int {
	return len(c.entries.Items)*textEntryCost + len(c.details.Items)*detailCost + len(c.texts.Items) + len(c.seenIn)*seenInCost
}

func (c *textCounter) text(e *textEntry) []byte { return c.texts.Items[e.offset:][:e.size] }

func (c *textCounter) detail(entry int) (detail entryDetail) {
	if entry < len(c.details.Items) {
		detail = c.details.Items[entry]
	}
	return detail
}

func (c *textCounter) key(entry int) key {
	return key{text: c.text(&c.entries.Items[entry]), group: c.detail(entry).group}
}

func compareText(a, b key) int {
	return cmp.Or(bytes.Compare(a.text, b.text), cmp.Compare(a.group, b.group))
}

func (c *textCounter) reset(keys keyRange) error {
	expected := min(len(c.entries.Items), 1<<15)
	c.keys, c.entries.Items, c.texts.Items = keys, c.entries.Items[:0], c.texts.Items[:0]
	c.details.Items, c.successors.Items = c.details.Items[:0], c.successors.Items[:0]
	clear(c.seenIn)
	return c.rehash(expected)
}

func (c *textCounter) rehash(entries int) error {
	if err := c.slots.Resize(slotsPerEntry << bits.Len(uint(entries))); err != nil {
		return err
	}
	slots, mask := c.slots.Items, uint32(len(c.slots.Items)-1)
	clear(slots)
	for entry := range c.entries.Items {
		slot := c.entries.Items[entry].hash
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
	if err := c.findGrams(piece); err != nil {
		return err
	}
	if c.probe != nil {
		return c.lookUp(piece)
	}
	entries, tracks := c.entries.Items, c.table.Places == FirstPlace || c.table.MinFiles > 0
	for gram, l := range c.links {
		if l == 0 {
			continue
		}
		if tracks {
			c.track(piece, gram)
		}
		entries[l.entry()].count += piece.weight
	}
	return c.checkRoom()
}

func (c *textCounter) track(piece *textPiece, gram int) {
	entry, at := c.links[gram].entry(), c.place(piece, gram)
	d := &c.details.Items[entry]
	if c.entries.Items[entry].count == 0 || at.Record < d.first.Record || at.Record == d.first.Record && at.Start < d.first.Start {
		d.first = at
	}
	if d.files < c.table.MinFiles {
		known := len(c.seenIn)
		c.seenIn[entryInFile{entry, piece.group}] = struct{}{}
		d.files += len(c.seenIn) - known
	}
}

func (c *textCounter) place(piece *textPiece, gram int) stream.Occurrence {
	at := stream.Occurrence{Record: piece.record, Start: piece.start + int64(gram), Reverse: c.links[gram].reverse() == 1}
	if len(c.starts) > 0 {
		at.Start = piece.start + int64(c.starts[gram])
	}
	return at
}

func (c *textCounter) checkRoom() error {
	if count := len(c.entries.Items); count > 1 && (c.size() > c.table.env.TableBytes || count > maxEntries) {
		return errFull
	}
	return nil
}

func (c *textCounter) median() *key { return medianOf(len(c.entries.Items), c.key, compareText) }

func (c *textCounter) counts(visit func(uint64)) {
	for i := range c.entries.Items {
		visit(c.entries.Items[i].count)
	}
}

func (c *textCounter) writeRows(rows *rowWriter) error {
	write := func(entry int, at *stream.Occurrence) error {
		e, detail := &c.entries.Items[entry], c.detail(entry)
		if detail.files < c.table.MinFiles {
			return nil
		}
		return rows.addText(detail.group, c.text(e), e.count, cmp.Or(at, &detail.first))
	}
	if c.table.Places == AllPlaces { // only now is it known which grams are wanted
		return rows.reread(func(records []byte) error {
			return eachTextPiece(records, c.table.Detail, func(piece *textPiece) error {
				err := c.findGrams(piece)
				for gram := 0; gram < len(c.links) && err == nil; gram++ {
					if l, at := c.links[gram], c.place(piece, gram); l != 0 && rows.wants(c.entries.Items[l.entry()].count) {
						err = write(l.entry(), &at)
					}
				}
				return err
			})
		})
	}
	for entry := range c.entries.Items {
		if !rows.wants(c.entries.Items[entry].count) {
			continue
		}
		if err := write(entry, nil); err != nil {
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
