package gram

import (
	"io"
	"slices"
	"sync"

	"github.com/reprise/reprise/internal/spill"
)

const (
	// maxEarlyBytes is how much may be set aside so that workers need not wait for each other.
	maxEarlyBytes = 1 << 20
	maxSpare      = 32
)

// A tableWriter puts the workers' sections in order.
type tableWriter struct {
	directory
	out io.Writer

	lock        sync.Mutex
	turnChanged sync.Cond
	turn        int                 // the bin that is written next
	early       map[int]sectionPart // last parts of later bins
	room        int                 // for more of those
	spare       [][]byte            // buffers of early parts that are written
	err         error
}

type sectionPart struct {
	bin     int
	data    []byte
	entries []blockEntry
	last    bool
	dropped []Frequency
}

func (f *tableWriter) start(room int) {
	f.turnChanged.L, f.early, f.room = &f.lock, map[int]sectionPart{}, room
	f.skipOtherShares()
}

func (f *tableWriter) skipOtherShares() {
	for f.turn < spill.BinCount && !f.shard.holds(f.turn) {
		f.turn++
	}
}

// fail wakes the waiting workers if err is not nil, and returns the first error.
func (f *tableWriter) fail(err error) error {
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.err == nil && err != nil {
		f.err = err
		f.turnChanged.Broadcast()
	}
	return f.err
}

// add writes a part after all earlier sections, waiting for them if it must.
func (f *tableWriter) add(part sectionPart) error {
	f.lock.Lock()
	defer f.lock.Unlock()
	for f.turn != part.bin && f.err == nil {
		if part.last && len(part.data) <= f.room {
			var buffer []byte
			if last := len(f.spare) - 1; last >= 0 {
				buffer, f.spare = f.spare[last], f.spare[:last]
			}
			part.data, part.entries = append(buffer[:0], part.data...), slices.Clone(part.entries)
			f.early[part.bin], f.room = part, f.room-len(part.data)
			return nil
		}
		f.turnChanged.Wait()
	}
	defer f.turnChanged.Broadcast()
	for ready := true; ready && f.err == nil; {
		f.write(part)
		if part, ready = f.early[f.turn]; ready { // nobody takes the buffer before the lock is free
			f.room, f.spare = f.room+len(part.data), append(f.spare[:min(len(f.spare), maxSpare)], part.data)
			delete(f.early, f.turn)
		}
	}
	return f.err
}

func (f *tableWriter) write(part sectionPart) {
	if len(part.data) > 0 {
		_, f.err = f.out.Write(part.data)
	}
	if f.blocks = append(f.blocks, part.entries...); part.dropped != nil {
		f.dropped[part.bin] = part.dropped
	}
	if part.last {
		f.turn++
		f.skipOtherShares()
	}
}
