package input

import (
	"bytes"
	"strconv"
	"sync"

	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// recordNames are those that are not the numbers of their records: the values of an IDField, and
// the lines on which the rows of a table start. The reader adds to them while they are asked for.
type recordNames struct {
	lock sync.Mutex
	all  spill.Strings
	// first is the record of the first name. One that is empty leaves a record its number.
	first int64
	name  []byte
	// wereAsked is set once any has been.
	wereAsked bool
}

func newRecordNames(limits Limits) *recordNames {
	return &recordNames{all: spill.NewStrings(nil, memory.Names.Of(limits.Memory), limits.TempDir)}
}

// addNames takes those of a block that starts after so many lines and records.
func (r *Records) addNames(b *block, lines, records int64) error {
	if r.Keep == places.KeepNothing || b.Table == nil && r.IDField == "" {
		return nil
	}
	n := r.names
	n.lock.Lock()
	defer n.lock.Unlock()
	if n.all.Len() == 0 {
		n.first = records
	}
	for n.first+int64(n.all.Len()) < records { // those of a file that had none
		if err := n.all.Append(nil); err != nil {
			return err
		}
	}
	passed := 0
	for i := range max(len(b.IDs), len(b.Records)) {
		n.name = n.name[:0]
		if r.IDField != "" {
			n.name = append(n.name, b.IDs[i]...)
		}
		if len(n.name) == 0 {
			line := lines + int64(i)
			if b.Framing.IsFramed() {
				lines += int64(bytes.Count(b.raw[passed:b.Records[i].Start], []byte("\n")))
				passed = b.Records[i].Start
				line = lines
			}
			if r.IDField != "" { // so that it cannot be taken for the id of another record
				n.name = append(n.name, "line "...)
			}
			n.name = strconv.AppendInt(n.name, line+1, 10)
		}
		if err := n.all.Append(n.name); err != nil {
			return err
		}
	}
	return nil
}

// of returns the name of a record, or nothing.
func (n *recordNames) of(record int64) (string, error) {
	n.lock.Lock()
	defer n.lock.Unlock()
	n.wereAsked = true
	if record < n.first || record-n.first >= int64(n.all.Len()) {
		return "", nil
	}
	name, err := n.all.At(int(record - n.first))
	return string(name), err
}

// RecordPlace returns a record's file and name. All fields of a record have the same.
func (r *Records) RecordPlace(record int64) (places.Place, error) {
	place, err := r.store.RecordPlace(record)
	if err != nil || r.Field == "" || !r.RecordPerLine() {
		return place, err
	}
	fields := int64(r.Fields())
	place.RecordNumber = (place.RecordNumber-1)/fields + 1
	place.Record, err = r.names.of(record / fields)
	if place.Record == "" {
		place.Record = strconv.FormatInt(place.RecordNumber, 10)
	}
	return place, err
}

// NamedAny reports whether any record of a field has been asked for its name.
func (r *Records) NamedAny() bool {
	r.names.lock.Lock()
	defer r.names.lock.Unlock()
	return r.names.wereAsked
}

// addIDs gives places in text the names of their records, if there is an IDField.
func (r *Records) addIDs(found []places.Place, requests []places.Request) error {
	for i := 0; i < len(found) && r.IDField != "" && r.RecordPerLine(); i++ {
		record, err := r.RecordPlace(requests[i].Record)
		if err != nil {
			return err
		}
		found[i].Record, found[i].RecordNumber = record.Record, record.RecordNumber
	}
	return nil
}
