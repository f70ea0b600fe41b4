package input

import (
	"bytes"

	"github.com/reprise/reprise/cli/internal/input/originals"
	"github.com/reprise/reprise/cli/internal/input/sequence"
)

// QueueOriginals makes each line of text a record, and from now on keeps every record as it
// is stored in the Queue that it returns. Nothing may have been read yet.
func (in *Input) QueueOriginals() *originals.Queue {
	in.SplitLines()
	in.queue = &queuer{Queue: originals.NewQueue(int(in.Memory/4), in.TempDir)}
	return in.queue.Queue
}

// SplitLines makes each line a record, unless the input is FASTA or FASTQ. Nothing may have been read yet.
func (in *Input) SplitLines() {
	if in.Format != sequence.Text {
		return
	}
	in.PerLine = true
	if !in.IsSequence() {
		in.SetTokens(in.Options)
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
	for line := range bytes.Lines(b.raw) {
		if !q.inLine {
			q.Start(offset)
			q.unmatched++
		}
		offset, q.inLine = offset+int64(len(line)), line[len(line)-1] != '\n'
	}
	if b.last {
		q.EndFile()
	}
	return err
}
