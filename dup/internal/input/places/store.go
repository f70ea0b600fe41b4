// Package places turns the positions that dup reports back into places in the files.
package places

import (
	"errors"
	"io"
	"math"
	"os"
	"sort"
	"sync"

	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// Keep says for which part of the input places can be asked for.
type Keep uint8

// The choices of what to keep: nothing, the names of records, places since the last
// Forget, or all places.
const (
	KeepNothing Keep = iota
	KeepNames
	KeepRecent
	KeepAll
)

// Config describes the input whose places are kept.
type Config struct {
	Files []files.File
	// Tokenizer is nil for sequences.
	Tokenizer *tokenize.Tokenizer
	Keep      Keep
	Threads   int
	Memory    int64
	TempDir   string
}

// A Store remembers the names of sequences, and the blocks of text, which are tokenized
// again when asked about. A plain file is read again; all else is kept, on disk once
// memory is used up. The reader adds to it while results are being resolved.
type Store struct {
	config  Config
	records int64 // begun so far; the reader's alone
	// seenNames has the latest file of each hashed name; the reader's alone too.
	seenNames map[uint64]int32

	lock         sync.Mutex
	firstRecords []int64 // of each file
	pages        []*page
	gaps         []gap
	sharedName   string
	kept         *spill.Buffer

	// What was last loaded to find places.
	tracers []Page
	names   nameCursor
}

// A page is one block of text, or the names of consecutive sequences, one a line.
type page struct {
	record, offset int64 // of its first symbol
	file           int
	position       Position
	coding         *charset.Coding
	framing        field.Framing
	table          *tokenize.Table

	data     []byte // of the names that are still being added to
	size     int
	at       int64 // otherwise where it is, among the kept bytes or in its file
	inFile   bool
	checksum uint64
}

// A page of names ends at namePageBytes, which leaves room for a last one of usual length.
const namePageRoom, namePageBytes = 16 << 10, 16<<10 - 256

// NewStore returns an empty Store.
func NewStore(config Config) *Store {
	kept := spill.NewBuffer(nil, memory.Pages.Of(config.Memory), config.TempDir)
	return &Store{config: config, kept: kept, seenNames: map[uint64]int32{}}
}

// SetTokenizer changes how pages are tokenized. If there are any, they must be renumbered with a record for each file.
func (s *Store) SetTokenizer(tokenizer *tokenize.Tokenizer) {
	s.config.Tokenizer, s.tracers = tokenizer, nil
	for file := range s.firstRecords {
		s.firstRecords[file] = int64(file)
	}
}

// Close releases the disk.
func (s *Store) Close() {
	s.kept.Close()
	s.pages, s.names = nil, nameCursor{}
}

// AddRecord counts a record of text.
func (s *Store) AddRecord() { s.records++ }

// A Block is text that was tokenized as one, as it is stored.
type Block struct {
	Stored   []byte
	File     int
	Position Position
	Coding   *charset.Coding
	Framing  field.Framing
	Table    *tokenize.Table
	// InRecord is set if it goes on in a record, from Offset there.
	InRecord bool
	Offset   int64
	// Rereadable is set if the file has these bytes at the position; Checksum is theirs then.
	Rereadable bool
	Checksum   uint64
}

// BeginFile starts the next file.
func (s *Store) BeginFile() {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.firstRecords = append(s.firstRecords, s.records)
}

// AddText keeps the next block of text, before its records are added.
func (s *Store) AddText(b Block) error {
	if s.config.Keep < KeepRecent || len(b.Stored) == 0 {
		return nil
	}
	p := &page{record: s.records, offset: b.Offset, file: b.File, position: b.Position, coding: b.Coding, framing: b.Framing, size: len(b.Stored)}
	p.table = b.Table
	if b.InRecord {
		p.record--
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	s.pages = append(s.pages, p)
	if b.Rereadable {
		p.inFile, p.at, p.checksum = true, b.Position.Bytes, b.Checksum
		return nil
	}
	return s.settle(p, b.Stored)
}

// settle keeps the bytes of a finished page.
func (s *Store) settle(p *page, data []byte) error {
	p.at, p.data = s.kept.Size(), nil
	_, err := s.kept.Write(data)
	return err
}

// Forget drops what is only needed for places before the given one.
func (s *Store) Forget(record, offset int64) {
	s.lock.Lock()
	defer s.lock.Unlock()
	for range pageAt(s.pages, record, offset) {
		if !s.pages[0].inFile {
			s.kept.Forget(s.pages[0].at + int64(s.pages[0].size))
			s.names.end = 0 // its lines may have been those of that page
		}
		s.pages[0], s.pages = nil, s.pages[1:]
	}
	s.gaps = s.gaps[max(s.gapsUpTo(record, offset)-1, 0):]
}

// pageAt returns the index of the last page that starts at or before a place.
func pageAt(pages []*page, record, offset int64) int {
	return sort.Search(len(pages), func(i int) bool {
		return pages[i].record > record || pages[i].record == record && pages[i].offset > offset
	}) - 1
}

// snapshot returns the pages as they stand. Only Forget invalidates it.
func (s *Store) snapshot() []*page {
	s.lock.Lock()
	defer s.lock.Unlock()
	return s.pages
}

// FirstRecordOf returns that of a file that has been begun, or else of the next file with any.
func (s *Store) FirstRecordOf(file int) int64 {
	s.lock.Lock()
	defer s.lock.Unlock()
	if file >= len(s.firstRecords) {
		return math.MaxInt64
	}
	return s.firstRecords[file]
}

// fileOf returns the number of a record's file, and of that file's first record.
func (s *Store) fileOf(record int64) (file int, first int64) {
	s.lock.Lock()
	defer s.lock.Unlock()
	file = sort.Search(len(s.firstRecords), func(i int) bool { return s.firstRecords[i] > record }) - 1
	if file < 0 {
		return file, 0
	}
	return file, s.firstRecords[file]
}

// load returns a page's bytes, in buffer if they must be read.
func (s *Store) load(p *page, buffer *[]byte) ([]byte, error) {
	s.lock.Lock()
	data, size := p.data, p.size
	s.lock.Unlock()
	if data != nil {
		return data, nil
	}
	if !p.inFile {
		return s.kept.Load(p.at, size, buffer)
	}
	*buffer = memory.Grow((*buffer)[:0], size)[:size]
	source := s.config.Files[p.file]
	file, err := os.Open(source.Name)
	if err == nil {
		defer file.Close() //nolint:errcheck // it is only read
		_, err = file.ReadAt(*buffer, p.at)
	}
	if errors.Is(err, io.EOF) || err == nil && hashing.Prefilter(*buffer) != p.checksum {
		err = errors.New("the file was truncated or changed while it was read")
	}
	if err != nil {
		return nil, source.Blame(err)
	}
	return *buffer, nil
}

func (s *Store) isSequence() bool { return s.config.Tokenizer == nil }

// Spilled returns the bytes written to disk.
func (s *Store) Spilled() int64 { return s.kept.Spilled() }
