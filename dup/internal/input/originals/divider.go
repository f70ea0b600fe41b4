package originals

import (
	"bytes"
	"errors"
	"slices"
)

// A Sink takes the stored bytes of entries, in order.
type Sink interface {
	Write(file *File, kind Kind, stored []byte) error
}

// Sinks are for the records that are kept, and for the rest. Either may be nil.
type Sinks [2]Sink

// A Divider empties a Queue into Sinks.
type Divider struct {
	queue *Queue
	// hasRecord tells which of the Sinks has had one since the last Frame.
	hasRecord [2]bool
	// waiting are entries with their verdicts. The parts among them wait for so many more.
	waiting []verdict
	awaited uint32
	// favored are the places among them of the lines that a part has voted to keep.
	favored []int
}

type verdict struct {
	Entry
	sink int
}

// NewDivider returns the one taker of a Queue.
func NewDivider(queue *Queue) *Divider { return &Divider{queue: queue} }

// Next gives the next Record or Filler its verdict, and returns it.
func (d *Divider) Next(keep bool, sinks Sinks) (Entry, error) {
	next := verdict{sink: 1}
	if keep || slices.Contains(d.favored, len(d.waiting)) {
		next.sink = 0
	}
	for isJudged := false; !isJudged; {
		entry, err := d.queue.peek()
		if err != nil {
			return Entry{}, err
		}
		next.Entry, isJudged = *entry, entry.Kind <= Filler
		d.waiting, d.queue.oldest = append(d.waiting, next), d.queue.oldest[1:]
	}
	next.IsKept = next.sink == 0
	if next.Votes && keep {
		d.favored = append(d.favored, len(d.waiting)-1+int(next.Ahead))
	}
	d.awaited = max(max(d.awaited, 1)-1, next.Ahead)
	if d.awaited > 0 {
		return next.Entry, nil
	}
	for i := range d.waiting {
		entry := &d.waiting[i].Entry
		if err := d.write(entry, sinks, d.waiting[i+int(entry.Ahead)].sink); err != nil {
			return Entry{}, err
		}
	}
	d.waiting, d.favored = d.waiting[:0], d.favored[:0]
	return next.Entry, nil
}

// IsAmongParts reports whether the next line is a part of a container's line that is judged by
// itself, or stands between such parts.
func (d *Divider) IsAmongParts() bool {
	if len(d.favored) > 0 {
		return true
	}
	entry, err := d.queue.peek()
	return err == nil && entry.Votes
}

// Finish writes the frames that follow the last record which has its verdict.
func (d *Divider) Finish(sinks Sinks) error {
	for len(d.waiting) == 0 {
		entry, err := d.queue.peek()
		if errors.Is(err, ErrNoRecord) {
			return nil
		}
		if err != nil || entry.Kind < Frame {
			return err
		}
		d.queue.oldest = d.queue.oldest[1:]
		if err := d.write(entry, sinks, 0); err != nil {
			return err
		}
	}
	return nil
}

func (d *Divider) write(entry *Entry, sinks Sinks, sink int) error {
	var to Sinks
	switch entry.Kind {
	case Frame, Header:
		to, d.hasRecord = sinks, [2]bool{}
	case Separator:
		if d.hasRecord[sink] {
			to[sink] = sinks[sink]
		}
	default:
		to[sink], d.hasRecord[sink] = sinks[sink], true
	}
	if err := d.queue.advance(entry.Start, Frame, Sinks{}); err != nil { // any text above the first sequence
		return err
	}
	return d.queue.advance(entry.end, entry.Kind, to)
}

// KindOfGap tells what the JSON before a record is, back to the record before it in its file.
func KindOfGap(gap []byte) Kind {
	if len(bytes.Trim(gap, " \t\r\n,")) == 0 {
		return Separator
	}
	return Frame
}
