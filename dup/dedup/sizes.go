package dedup

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"

	"github.com/reprise/reprise/internal/tempfile"
)

// sizes are those of all records, in symbols. They are added, and then asked for, in order.
type sizes struct {
	room     int // for encoded, beyond which it goes to the file
	encoded  []byte
	file     *tempfile.File
	open     int64 // the size of the last record so far, or that of the last one read
	reader   *bufio.Reader
	consumed int64
}

// beginRecord ends the one before, which for the first is an empty one.
func (s *sizes) beginRecord() (err error) {
	s.encoded, s.open = binary.AppendVarint(s.encoded, s.open), 0
	if len(s.encoded) > s.room {
		_, err = s.file.Write(s.encoded)
		s.encoded = s.encoded[:0]
	}
	return err
}

func (s *sizes) of(record int64) (size int64, err error) {
	if s.reader == nil {
		last := bytes.NewReader(binary.AppendVarint(s.encoded, s.open))
		s.reader = bufio.NewReader(io.MultiReader(io.NewSectionReader(s.file, 0, s.file.Size()), last))
	}
	for ; s.consumed <= record+1 && err == nil; s.consumed++ {
		s.open, err = binary.ReadVarint(s.reader)
	}
	return s.open, err
}
