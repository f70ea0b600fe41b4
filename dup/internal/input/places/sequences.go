package places

import (
	"bytes"
	"cmp"
	"sort"
	"strconv"
	"strings"

	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/memory"
)

const (
	// checkedNames is how many names are remembered to find those that recur. It must not
	// follow the memory, since output depends on it.
	checkedNames = 100_000
	// recurs ends a kept name that an earlier record of its file has too.
	recurs = "\t"
)

// AddSequence counts a record and keeps its name.
func (s *Store) AddSequence(header []byte, _ int64) error {
	s.records++
	if s.config.Keep == KeepNothing {
		return nil
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	if len(s.pages) == 0 || s.pages[len(s.pages)-1].size >= namePageBytes {
		s.pages = append(s.pages, &page{record: s.records - 1, data: make([]byte, 0, namePageRoom)})
	}
	p := s.pages[len(s.pages)-1]
	name := sequence.Name(header)
	p.data = append(p.data, name...)
	if s.recursInFile(name) {
		p.data = append(p.data, recurs...)
	}
	p.data = append(p.data, '\n')
	p.size = len(p.data)
	if p.size < namePageBytes {
		return nil
	}
	return s.settle(p, p.data)
}

func (s *Store) recursInFile(name []byte) bool {
	key, file := hashing.Prefilter(name), int32(len(s.firstRecords))
	earlier, seen := s.seenNames[key]
	if seen && s.sharedName == "" {
		s.sharedName = cmp.Or(string(name), "(none)")
	}
	if seen || len(s.seenNames) < checkedNames {
		s.seenNames[key] = file
	}
	return earlier == file
}

// SharedName returns a name that several sequences have, if one was noticed.
func (s *Store) SharedName() string {
	s.lock.Lock()
	defer s.lock.Unlock()
	return s.sharedName
}

// RecordPlace returns a record's file and name. A text file is named by its path,
// and a line by its number. It is fastest on ascending records.
func (s *Store) RecordPlace(record int64) (Place, error) {
	file, first := s.fileOf(record)
	if file < 0 {
		return Place{}, ErrNoPlace
	}
	place := Place{File: s.config.Files[file].Name, Record: s.config.Files[file].Name, RecordNumber: record - first + 1}
	if !s.isSequence() {
		if s.config.Tokenizer.RecordPerLine() {
			place.Record = strconv.FormatInt(place.RecordNumber, 10)
		}
		return place, nil
	}
	name, err := s.nameOf(record)
	place.Record, place.NameRecurs = strings.CutSuffix(name, recurs)
	return place, err
}

// A nameCursor is the names of the records from first up to end, each on a line.
type nameCursor struct {
	first, end    int64
	lines, buffer []byte
}

func (s *Store) nameOf(record int64) (_ string, err error) {
	c, lineFeed := &s.names, []byte("\n")
	if record < c.first || record >= c.end {
		pages := s.snapshot()
		number := pageAt(pages, record, 0)
		if c.end = 0; number < 0 {
			return "", ErrNoPlace
		}
		if c.lines, err = s.load(pages[number], &c.buffer); err != nil {
			return "", err
		}
		c.first = pages[number].record
		if c.end = c.first + int64(bytes.Count(c.lines, lineFeed)); record >= c.end {
			return "", ErrNoPlace
		}
	}
	for c.first < record {
		// The next so many bytes cannot hold too many lines, and counting those is much faster than finding each.
		leap := int(record-c.first) - 1
		c.first, c.lines = c.first+int64(bytes.Count(c.lines[:leap], lineFeed))+1, c.lines[leap:]
		c.lines = c.lines[bytes.IndexByte(c.lines, '\n')+1:]
	}
	return string(c.lines[:bytes.IndexByte(c.lines, '\n')]), nil
}

// A gap says how many columns of a record were left out before the residue at an offset.
type gap struct{ record, offset, columns int64 }

const gapBytes = 2 * 24 // with the slack of a growing list

// AddGap notes a column that was left out of the latest record, after that many residues.
func (s *Store) AddGap(residues int64) error {
	if s.config.Keep < KeepRecent {
		return nil
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	next := gap{s.records - 1, residues, 1}
	if last := len(s.gaps) - 1; last >= 0 && s.gaps[last].record == next.record {
		next.columns += s.gaps[last].columns
		if s.gaps[last].offset == residues {
			s.gaps = s.gaps[:last]
		}
	}
	s.gaps = append(s.gaps, next)
	if need := int64(len(s.gaps)) * gapBytes * 2; need > s.config.Memory {
		return &memory.LimitError{Need: 2 * need, Limit: s.config.Memory, Budget: memory.ForReading}
	}
	return nil
}

func (s *Store) gapsUpTo(record, offset int64) int {
	return sort.Search(len(s.gaps), func(i int) bool {
		return s.gaps[i].record > record || s.gaps[i].record == record && s.gaps[i].offset > offset
	})
}

// column returns where a residue stands in its record as that is written.
func (s *Store) column(record, offset int64) int64 {
	s.lock.Lock()
	defer s.lock.Unlock()
	if n := s.gapsUpTo(record, offset); n > 0 && s.gaps[n-1].record == record {
		return offset + s.gaps[n-1].columns
	}
	return offset
}
