package dedup

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup/internal/parts"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// This file is how Decide learns of the records of all slices, without reading any.

// A labeler names the records of a slice, in ascending order.
type labeler struct {
	c               *copier
	firstFile, file int
	label           []byte
}

func (w *worker) newLabeler(c *copier) *labeler {
	firstFile, _ := w.plan.slice(w.shard)
	return &labeler{c: c, firstFile: firstFile}
}

// append adds a record's label, after its size: the number of its file in the plan and, if it may go whole, its name.
func (l *labeler) append(message []byte, record int) ([]byte, error) {
	field := int64(record * l.c.fields)
	for l.c.in.FirstRecordOf(l.file+1) <= field {
		l.file++
	}
	l.label = binary.AppendUvarint(l.label[:0], uint64(l.firstFile+l.file))
	if l.c.dropsRecords() {
		place, err := l.c.in.RecordPlace(field)
		if err != nil {
			return nil, err
		}
		l.label = append(binary.AppendUvarint(l.label, uint64(place.RecordNumber)), place.Record...)
	}
	return append(binary.AppendUvarint(message, uint64(len(l.label))), l.label...), nil
}

// appendWords adds some hashes to a message, after their size, and appendHashes takes them out again.
func appendWords(message []byte, words []uint64) []byte {
	return append(binary.AppendUvarint(message, uint64(8*len(words))), memory.BytesOf(words)...)
}

func appendHashes(words []uint64, hashes []byte) []uint64 {
	start := len(words)
	words = slices.Grow(words, len(hashes)/8)[:start+len(hashes)/8]
	copy(memory.BytesOf(words[start:]), hashes)
	return words
}

// A roster is the records that Decide judges, numbered from zero.
type roster struct {
	w      *worker
	homes  *spill.List[home]
	labels spill.Strings
	// aside is how many are of files that are set aside.
	aside int
}

// A home is a slice, and the number of a record there.
type home struct{ slice, record int }

func (w *worker) newRoster() *roster {
	room := memory.Ledger.Of(int64(w.env.TextBytes))
	return &roster{w: w, homes: newList[home](w.decider), labels: spill.NewStrings(nil, room, w.env.TempDir)}
}

func (r *roster) close() {
	r.homes.Close()
	r.labels.Close()
}

func (r *roster) add(slice, record int, label []byte) error {
	if file, _ := binary.Uvarint(label); r.w.plan.Files[file].Aside {
		r.aside++
	}
	r.homes.Append(home{slice, record})
	if r.w.OnDrop == nil {
		return r.homes.Err()
	}
	return cmp.Or(r.homes.Err(), r.labels.Append(label))
}

// list tells a record's slice that it goes.
func (r *roster) list(part *parts.Writer, number int) error {
	at := r.homes.At(number)
	return cmp.Or(r.homes.Err(), part.Add(at.slice, nil, at.record))
}

// drop is list, after any OnDrop.
func (r *roster) drop(part *parts.Writer, found drop) error {
	if err := r.w.tell(found, r.place); err != nil {
		return err
	}
	return r.list(part, found.record)
}

func (r *roster) place(number int) (read.Place, error) {
	data, err := r.labels.At(number)
	if err != nil {
		return read.Place{}, err
	}
	label := tablefile.Decoder{Data: data}
	file, record := label.Number(), label.Number()
	name := string(r.w.plan.Files[file].Name)
	return read.Place{File: name, RecordNumber: int64(record), Record: string(label.Data)}, nil
}

// writeLedger gives each record of a slice a message with its label, its key and the sizes of its fields.
func (w *worker) writeLedger(c *copier, l *ledger, part *parts.Writer) error {
	if !w.Drop && l.keys == nil {
		return nil
	}
	nextKey := func() ([]uint64, error, bool) { return nil, nil, true }
	if l.keys != nil {
		next, stop := iter.Pull2(l.keys.All())
		defer stop()
		nextKey = next
	}
	labels := w.newLabeler(c)
	var message []byte
	for record := range l.records() {
		key, err, _ := nextKey()
		if err == nil {
			message, err = labels.append(message[:0], record)
		}
		message = appendWords(message, key)
		for field := record * w.fields; field < (record+1)*w.fields; field++ {
			message = binary.AppendUvarint(message, uint64(l.starts.At(field+1)-l.starts.At(field)))
		}
		if err := cmp.Or(err, l.starts.Err(), part.Add(w.ownSection(), message)); err != nil {
			return err
		}
	}
	return nil
}

// ledgers are those of all slices as one.
type ledgers struct {
	*ledger
	*roster
	// sliceStarts are the positions of the slices.
	sliceStarts []int
}

// readLedgers returns them even if it fails, so that they can be closed.
func (w *worker) readLedgers() (*ledgers, error) {
	all := &ledgers{ledger: w.newLedger(), roster: w.newRoster()}
	for slice := range w.shards {
		all.sliceStarts = append(all.sliceStarts, all.end())
		record := 0
		err := w.read(Split, slice, w.ownSection(), func(message *tablefile.Decoder) error {
			err := all.add(slice, record, message.Bytes())
			key := appendHashes(nil, message.Bytes())
			for range w.fields {
				all.starts.Append(all.end() + int(message.Number()))
			}
			record++
			return cmp.Or(err, all.addKey(key))
		})
		if err != nil {
			return all, err
		}
	}
	all.asideRecords = all.aside
	return all, all.flush()
}

func (all *ledgers) close() {
	all.ledger.close()
	all.roster.close()
}
