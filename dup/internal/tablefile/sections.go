package tablefile

import (
	"io"
	"slices"
	"sync"

	"github.com/reprise/reprise/internal/spill"
)

const (
	// MaxEarlyBytes is how much may be set aside so that workers need not wait for each other.
	MaxEarlyBytes = 1 << 20
	maxSpare      = 32
)

// A Writer puts the workers' sections in order.
type Writer struct {
	Directory
	Out io.Writer

	lock        sync.Mutex
	turnChanged sync.Cond
	turn        int                 // the bin that is written next
	early       map[int]SectionPart // last parts of later bins
	room        int                 // for more of those
	spare       [][]byte            // buffers of early parts that are written
	err         error
}

// A SectionPart is the next blocks of a section, as a worker hands them in.
type SectionPart struct {
	Bin     int
	Data    []byte
	Entries []BlockEntry
	Last    bool
	Dropped []Frequency
}

// Start comes before any part. Up to room bytes of parts may wait for their turn.
func (f *Writer) Start(room int) {
	f.turnChanged.L, f.early, f.room = &f.lock, map[int]SectionPart{}, room
	f.skipOtherShares()
}

func (f *Writer) skipOtherShares() {
	for f.turn < spill.BinCount && !f.Shard.Holds(f.turn) {
		f.turn++
	}
}

// Fail wakes the waiting workers if err is not nil, and returns the first error.
func (f *Writer) Fail(err error) error {
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.err == nil && err != nil {
		f.err = err
		f.turnChanged.Broadcast()
	}
	return f.err
}

// Add writes a part after all earlier sections, waiting for them if it must.
func (f *Writer) Add(part SectionPart) error {
	f.lock.Lock()
	defer f.lock.Unlock()
	for f.turn != part.Bin && f.err == nil {
		if part.Last && len(part.Data) <= f.room {
			var buffer []byte
			if last := len(f.spare) - 1; last >= 0 {
				buffer, f.spare = f.spare[last], f.spare[:last]
			}
			part.Data, part.Entries = append(buffer[:0], part.Data...), slices.Clone(part.Entries)
			f.early[part.Bin], f.room = part, f.room-len(part.Data)
			return nil
		}
		f.turnChanged.Wait()
	}
	defer f.turnChanged.Broadcast()
	for ready := true; ready && f.err == nil; {
		f.write(part)
		if part, ready = f.early[f.turn]; ready { // nobody takes the buffer before the lock is free
			f.room, f.spare = f.room+len(part.Data), append(f.spare[:min(len(f.spare), maxSpare)], part.Data)
			delete(f.early, f.turn)
		}
	}
	return f.err
}

func (f *Writer) write(part SectionPart) {
	if len(part.Data) > 0 {
		_, f.err = f.Out.Write(part.Data)
	}
	if f.Blocks = append(f.Blocks, part.Entries...); part.Dropped != nil {
		f.Dropped[part.Bin] = part.Dropped
	}
	if part.Last {
		f.turn++
		f.skipOtherShares()
	}
}
