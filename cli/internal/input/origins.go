package input

import (
	"errors"
	"io"
	"os"
	"slices"
	"sort"
	"sync"

	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/tempfile"
)

// origins remembers what it takes to turn positions back into places: the names of
// sequences, and the blocks of text, which are tokenized again when asked about.
// A plain file is read again; all else is kept, on disk once memory is used up.
// The reader adds to it while results are being resolved.
type origins struct {
	in      *Input
	records int64 // begun so far; the reader's alone

	lock         sync.Mutex
	firstRecords []int64 // of each file
	pages        []*page
	held         int
	overflow     *tempfile.File
}

// A page is one block of text, or the names of consecutive sequences, one a line.
type page struct {
	record, offset int64 // of its first symbol
	file           int
	position       textPosition
	width          func(rune) int

	data     []byte // if it is in memory
	size     int
	at       int64 // otherwise where it is, in the overflow or its file
	inFile   bool
	checksum uint64
}

const namePageBytes = 16 << 10

func newOrigins(in *Input) *origins { return &origins{in: in, overflow: tempfile.New(in.TempDir)} }

func (o *origins) close() { o.overflow.Close() }

// rereads reports whether the blocks of a file can be had again without keeping them.
func (in *Input) rereads(s *stream) bool {
	return in.Keep == KeepAll && s.reopenable() && len(s.layers) == 0
}

func (o *origins) beginFile() {
	o.lock.Lock()
	defer o.lock.Unlock()
	o.firstRecords = append(o.firstRecords, o.records)
}

func (o *origins) addText(b *block, position textPosition, inRecord bool, offset int64) error {
	if o.in.Keep < KeepRecent || len(b.raw) == 0 {
		return nil
	}
	p := &page{record: o.records, offset: offset, file: b.file, position: position, width: b.stream.width, size: len(b.raw)}
	if inRecord {
		p.record--
	}
	o.lock.Lock()
	defer o.lock.Unlock()
	o.pages = append(o.pages, p)
	if o.in.rereads(b.stream) {
		p.inFile, p.at, p.checksum = true, position.bytes, b.checksum
		return nil
	}
	p.data = slices.Clone(b.raw)
	return o.settle(p)
}

func (o *origins) addSequence(name func() []byte) error {
	if o.records++; o.in.Keep == KeepNothing {
		return nil
	}
	o.lock.Lock()
	defer o.lock.Unlock()
	if len(o.pages) == 0 || o.pages[len(o.pages)-1].size >= namePageBytes {
		o.pages = append(o.pages, &page{record: o.records - 1})
	}
	p := o.pages[len(o.pages)-1]
	p.data = append(append(p.data, name()...), '\n')
	if p.size = len(p.data); p.size < namePageBytes {
		return nil
	}
	return o.settle(p)
}

// settle moves a finished page to disk if memory is used up.
func (o *origins) settle(p *page) error {
	if o.held+p.size <= int(o.in.Memory/2) {
		o.held += p.size
		return nil
	}
	p.at = o.overflow.Size()
	_, err := o.overflow.Write(p.data)
	p.data = nil
	return err
}

// Forget drops what is only needed for places before the given one.
func (in *Input) Forget(record, offset int64) {
	o := in.origins
	o.lock.Lock()
	defer o.lock.Unlock()
	for range pageAt(o.pages, record, offset) {
		o.held -= len(o.pages[0].data)
		o.pages[0], o.pages = nil, o.pages[1:]
	}
}

// pageAt returns the index of the last page that starts at or before a place.
func pageAt(pages []*page, record, offset int64) int {
	return sort.Search(len(pages), func(i int) bool {
		return pages[i].record > record || pages[i].record == record && pages[i].offset > offset
	}) - 1
}

// snapshot returns the pages as they stand. Only Forget invalidates it.
func (o *origins) snapshot() []*page {
	o.lock.Lock()
	defer o.lock.Unlock()
	return o.pages
}

// fileOf returns the number of a record's file, and of that file's first record.
func (o *origins) fileOf(record int64) (file int, first int64) {
	o.lock.Lock()
	defer o.lock.Unlock()
	file = sort.Search(len(o.firstRecords), func(i int) bool { return o.firstRecords[i] > record }) - 1
	return file, o.firstRecords[file]
}

// load returns a page's bytes, in buffer if they must be read.
func (o *origins) load(p *page, buffer *[]byte) ([]byte, error) {
	o.lock.Lock()
	data, size := p.data, p.size
	o.lock.Unlock()
	if data != nil {
		return data, nil
	}
	*buffer = slices.Grow((*buffer)[:0], size)[:size]
	if !p.inFile {
		_, err := o.overflow.ReadAt(*buffer, p.at)
		return *buffer, err
	}
	source := o.in.Files[p.file]
	file, err := os.Open(source.Name)
	if err == nil {
		defer file.Close() //nolint:errcheck // it is only read
		_, err = file.ReadAt(*buffer, p.at)
	}
	if errors.Is(err, io.EOF) || err == nil && hashing.Prefilter(*buffer) != p.checksum {
		err = errors.New("the file was truncated or changed while it was read")
	}
	if err != nil {
		return nil, fileError(source, err)
	}
	return *buffer, nil
}
