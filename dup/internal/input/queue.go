package input

import (
	"bytes"
	"slices"

	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/originals"
	"github.com/reprise/reprise/dup/internal/input/sequence"
)

func (r *Records) newQueuer() *queuer {
	return &queuer{
		Queue:      originals.NewQueue(r.Memory, r.TempDir),
		keysMates:  r.Originals == NamedMates && r.HasHeaders(),
		seeksMates: r.Originals == WholeRecords && r.HasHeaders(),
	}
}

// A queuer tells a Queue of blocks and records.
type queuer struct {
	*originals.Queue
	file      *originals.File
	fileStart int64
	inLine    bool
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
	q.Start(q.fileStart+offset, key)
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
	if b.first {
		q.file, q.inLine = &originals.File{Name: b.stream.Name, Coding: b.stream.Coding, Mark: b.stream.Mark}, false
	}
	offset, err = q.Add(q.file, b.asStored(), len(b.raw))
	if b.first {
		q.fileStart = offset
	}
	return offset, err
}

func (q *queuer) addLines(b *block) error {
	offset, err := q.add(b)
	if b.Framing.IsJSON() { // each is written on lines of its own, whatever stood between them
		for _, record := range b.Records {
			q.Start(offset+int64(record.Start), 0)
			q.End(offset + int64(record.End))
		}
		return err
	}
	for line := range bytes.Lines(b.raw) {
		if !q.inLine {
			q.Start(offset, 0)
			q.unmatched++
		}
		offset, q.inLine = offset+int64(len(line)), line[len(line)-1] != '\n'
	}
	if b.last {
		q.EndFile()
	}
	return err
}
