package dedup

import (
	"cmp"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/similar"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A ledger is what a decision knows of the records besides their text. A position counts the
// symbols of all records together. Where a record has several fields, the Source numbers each of them.
type ledger struct {
	*decider
	// starts has the position of each field, and then the end.
	starts *spill.List[int]
	// keys has a set for each record, which is empty unless it is too short for a window. It is nil
	// if there are no files that such a record could be found in.
	keys  *similar.Store
	block similar.Block
	// asideRecords are those of the files that are set aside, and tooShort those of the others that have no window.
	asideRecords, tooShort int
}

func (d *decider) newLedger() *ledger {
	l := &ledger{decider: d, starts: newList[int](d)}
	l.starts.Append(0)
	if d.findsTwins() {
		env := *d.env
		env.TextBytes = memory.ShortRecords.OfInt(env.TextBytes)
		l.keys = similar.NewStore(&env)
	}
	return l
}

func newList[Item any](d *decider) *spill.List[Item] {
	return spill.NewList[Item](nil, memory.Ledger.Of(int64(d.env.TextBytes)), d.env.TempDir)
}

func appendTo[Item any](list *spill.List[Item]) func(Item) error {
	return func(item Item) error {
		list.Append(item)
		return list.Err()
	}
}

// findsTwins reports whether a record goes, however short it is, if it equals one that is set aside.
func (d *decider) findsTwins() bool { return d.hasAside && !d.goWhole() && d.MinRecords < 2 }

func (l *ledger) close() {
	l.starts.Close()
	if l.keys != nil {
		l.keys.Close()
	}
}

func (l *ledger) records() int { return (l.starts.Len() - 1) / l.fields }

func (l *ledger) end() int { return l.starts.At(l.starts.Len() - 1) }

// startOf returns the position of a record.
func (l *ledger) startOf(record int) int { return l.starts.At(record * l.fields) }

func (l *ledger) sizeOf(record int) int { return l.startOf(record+1) - l.startOf(record) }

// fieldAt returns the number of the field that holds a position.
func (l *ledger) fieldAt(position int) int {
	return l.starts.Search(func(start int) bool { return start > position }) - 1
}

// summary counts what is not set aside.
func (l *ledger) summary() Summary {
	return Summary{Total: int64(l.end() - l.startOf(l.asideRecords)), TooShort: int64(l.tooShort)}
}

// addKey adds that of the next record, or none.
func (l *ledger) addKey(key []uint64) error {
	l.block = append(append(l.block, uint64(len(key))), key...)
	if len(l.block) < blockWords {
		return nil
	}
	return l.flush()
}

// flush passes on the keys that wait.
func (l *ledger) flush() error {
	block := l.block
	l.block = l.block[:0]
	if l.keys == nil {
		return l.starts.Err()
	}
	return cmp.Or(l.starts.Err(), l.keys.Add(block))
}

// blockWords is the size of the blocks of sets that are put together here.
const blockWords = 8 << 10

// A twin is a record that has a field too short for a window, and equals one that is set aside.
type twin struct{ record, original int }

// twins passes them on in order.
func (l *ledger) twins(emit func(twin) error) error {
	if l.keys == nil {
		return nil
	}
	return l.keys.Equals(l.ctx, l.asideRecords, func(p similar.Pair) error { return emit(twin{p.A, p.B}) })
}

// isTooShort reports whether a record has symbols, but no field with a window.
func (l *ledger) isTooShort(record int) bool {
	for field := record * l.fields; field < (record+1)*l.fields; field++ {
		if l.starts.At(field+1)-l.starts.At(field) >= l.length {
			return false
		}
	}
	return l.sizeOf(record) > 0
}

// watch returns a Source that fills the ledger as it is read. Keys of one seed can be compared.
func (l *ledger) watch(source dup.Source, seed uint64) dup.Source {
	c := &clerk{ledger: l, keyer: similar.NewKeyer(l.hashing(seed))}
	pieces := source.Pieces
	source.Pieces = func(yield func(dup.Piece, error) bool) {
		for piece, err := range pieces {
			if err == nil {
				err = c.add(piece)
			}
			if !yield(piece, err) || err != nil {
				return
			}
		}
		if err := cmp.Or(c.endField(), l.flush()); err != nil {
			yield(dup.Piece{}, err)
		}
	}
	return source
}

// A clerk enters the pieces of a Source in a ledger.
type clerk struct {
	*ledger
	keyer *similar.Keyer
	// isOpen is set while there is a field, which has so many symbols. inSymbol is set if a last one lacks its
	// separator.
	isOpen, inSymbol bool
	size             int
	isAside          bool
	// text is the record so far, as far as its key may need it, and hasShort is set if that is needed.
	text     []byte
	hasShort bool
}

func (c *clerk) add(piece dup.Piece) error {
	if piece.NewRecord {
		if err := c.endField(); err != nil {
			return err
		}
		c.isOpen, c.size, c.inSymbol, c.isAside = true, 0, false, piece.File < c.asideFiles
	}
	if len(piece.Data) == 0 {
		return nil
	}
	c.size += stream.Count(c.unit, piece.Data)
	if separator, isSeparated := stream.SeparatorOf(c.unit); isSeparated {
		c.inSymbol = piece.Data[len(piece.Data)-1] != separator
	}
	if c.keys != nil && (c.size < c.length || c.fields > 1) {
		c.text = append(c.text, piece.Data...)
	}
	return nil
}

func (c *clerk) endField() error {
	if !c.isOpen {
		return nil
	}
	if c.inSymbol {
		separator, _ := stream.SeparatorOf(c.unit)
		c.size, c.text = c.size+1, append(c.text, separator)
	}
	c.starts.Append(c.end() + c.size)
	c.hasShort = c.hasShort || c.size > 0 && c.size < c.length
	if c.fields > 1 {
		c.text = similar.EndField(c.text)
	}
	if (c.starts.Len()-1)%c.fields != 0 {
		return nil
	}
	return c.endRecord()
}

func (c *clerk) endRecord() (err error) {
	if c.isAside {
		c.asideRecords++
	} else if c.hasShort && c.isTooShort(c.records()-1) {
		c.tooShort++
	}
	switch {
	case c.keys == nil:
	case c.hasShort:
		err = c.addKey(c.keyer.Key(c.text))
	default:
		err = c.addKey(nil)
	}
	c.text, c.hasShort = c.text[:0], false
	return err
}
