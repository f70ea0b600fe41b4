package input

import (
	"bytes"
	"slices"

	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/originals"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
)

func (r *Records) newQueuer() *queuer {
	q := &queuer{
		Queue:       originals.NewQueue(r.Memory, r.TempDir),
		judgesParts: r.Field == "",
		keysMates:   r.Originals == NamedMates && r.HasHeaders(),
		seeksMates:  r.Originals == WholeRecords && r.HasHeaders(),
	}
	if r.Keep == places.KeepAll && !r.IsSequence() {
		q.pages = r.store
	}
	return q
}

// A queuer tells a Queue of blocks and records.
type queuer struct {
	*originals.Queue
	// judgesParts is set if the parts of a container's line are not joined, but are each a record.
	judgesParts bool
	// pages, if set, keep the blocks already.
	pages     *places.Store
	file      *originals.File
	fileStart int64
	inLine    bool
	// hasObject is set once the file has had a record that its JSON frames.
	hasObject bool
	entries   []originals.Entry
	// unmatched is how many lines still lack their record.
	unmatched int

	keysMates, seeksMates bool
	firstHeaders          [][]byte
}

// startSequence begins the record with a header, at an offset of its file.
func (q *queuer) startSequence(header []byte, offset int64, warn func(fault.Note)) {
	key := uint64(0)
	if q.keysMates {
		key = sequence.MateKey(sequence.Name(header))
	}
	q.Start(originals.Entry{Start: q.fileStart + offset, Key: key})
	if !q.seeksMates {
		return
	}
	if q.firstHeaders = append(q.firstHeaders, slices.Clone(header)); len(q.firstHeaders) < 2 {
		return
	}
	q.seeksMates = false
	if first, second := q.firstHeaders[0], q.firstHeaders[1]; sequence.LookLikeMates(first, second) {
		warn(fault.MatesApart.Notef("%s: %q and %q look like mates, but each read is judged alone", q.file.Name, first, second))
	}
}

func (q *queuer) add(b *block) (offset int64, err error) {
	if s := b.stream; b.first {
		q.file = &originals.File{Name: s.Name, Number: b.file, Coding: s.Coding, Mark: s.Mark}
		q.inLine, q.hasObject = false, false
		if b.Table != nil {
			q.file.Header = b.Table.Signature()
		}
	}
	if q.pages != nil && len(b.raw) > 0 {
		offset = q.AddKept(q.file, len(b.raw), q.pages.LatestLoader())
	} else {
		offset, err = q.Add(q.file, b.asStored(), len(b.raw))
	}
	if b.first {
		q.fileStart = offset
	}
	return offset, err
}

// addText adds a block and its entries. Unless records are per line, each file is one.
func (q *queuer) addText(b *block, perLine bool) error {
	offset, err := q.add(b)
	q.entries = q.entries[:0]
	switch {
	case !perLine && b.first:
		q.note(0, originals.Record)
	case !perLine:
	case b.Table != nil:
		q.noteRows(b)
	case b.Framing.IsFramed():
		q.noteObjects(b)
	default:
		q.noteLines(b)
	}
	for i := range q.entries {
		q.entries[i].Start += offset
	}
	q.Start(q.entries...)
	if b.last {
		q.EndFile()
	}
	return err
}

// note begins an entry at an offset of the present block.
func (q *queuer) note(start int, kind originals.Kind) {
	q.entries = append(q.entries, originals.Entry{Start: int64(start), Kind: kind})
}

func (q *queuer) noteObjects(b *block) {
	passed := 0
	for _, record := range b.Records {
		kind := originals.Frame
		if q.hasObject {
			kind = originals.KindOfGap(b.raw[passed:record.Start])
		}
		q.note(passed, kind)
		q.note(record.Start, originals.Record)
		passed, q.hasObject = record.End, true
	}
	if passed < len(b.raw) {
		q.note(passed, originals.Frame)
	}
}

func (q *queuer) noteRows(b *block) {
	if b.Table.Start > 0 {
		q.note(0, originals.Header)
	}
	first := len(q.entries)
	for _, row := range b.Records {
		q.note(row.Start, originals.Record)
	}
	for _, number := range b.EmptyRows {
		q.entries[first+number].Kind = originals.Filler
	}
}

func (q *queuer) noteLines(b *block) {
	start := 0
	for line := range bytes.Lines(b.raw) {
		if !q.inLine {
			q.note(start, originals.Record)
			q.unmatched++
		}
		start, q.inLine = start+len(line), line[len(line)-1] != '\n'
	}
	for _, part := range b.AppendParts(nil, b.raw) {
		entry := &q.entries[part.Line]
		entry.Kind, entry.Ahead, entry.Votes = originals.Filler, uint32(part.Last-part.Line), q.judgesParts
	}
}
