package input

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/dup/internal/input/decompress"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/foreign"
	"github.com/reprise/reprise/dup/internal/input/peek"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
)

// A fileStream is an open file, decompressed and decoded.
type fileStream struct {
	files.File
	charset.Stream
	sequence.Kind
	raw      *files.Reader
	unpacked *decompress.Stream
	alphabet sequence.Alphabet
	origin   Origin
	framing  field.Framing
	table    *tokenize.Table // of its next block
	// lastByte is the last so far that is no space, if the records are in an array.
	lastByte byte
	binary   bool // so that no encoding can be said to change in it
	// claims are the blocks that workers have yet to read.
	claims sync.WaitGroup
}

func openStream(ctx context.Context, file files.File, config *Config, limits decompress.Limits) (*fileStream, error) {
	if file.Fault != nil {
		return nil, file.Blame(file.Fault)
	}
	raw, err := file.Open(ctx)
	if err != nil {
		return nil, file.Blame(err)
	}
	s := &fileStream{File: file, raw: raw}
	if err := s.recognize(config, limits); err != nil {
		s.close()
		return nil, file.Blame(err)
	}
	return s, nil
}

func (s *fileStream) recognize(config *Config, limits decompress.Limits) (err error) {
	s.unpacked, err = decompress.Open(peek.NewReader(s.raw, int(max(s.Size(), 0))), limits)
	if err != nil {
		return err
	}
	s.Reader = s.unpacked.Reader
	asBytes := config.Unit == dup.Bytes
	checkKind := func() error {
		if config.Format == sequence.Text || asBytes || s.IsLiteral() {
			return nil
		}
		return foreign.Refuse(s.Peek(sequence.HeadBytes))
	}
	if err := checkKind(); err != nil {
		return err
	}
	if !asBytes {
		s.Stream = charset.Open(s.Reader, config.Encoding)
		if err := checkKind(); err != nil {
			return err
		}
	}
	s.origin = Origin{s.Coding, s.Mark, s.Hole, s.unpacked.Layers}
	head := s.Peek(sequence.HeadBytes)
	s.binary = bytes.IndexByte(head, 0) >= 0 && s.Coding.FindChange(head, false).To == "" && charset.IsBinary(head)
	if err := s.Err(); err != nil {
		return err // before damage is mistaken for another kind of file
	}
	s.Kind, err = sequence.Detect(s.Reader, config.Format)
	return err
}

// head returns the start of the file, as far as recognize got.
func (s *fileStream) head() []byte {
	if s.Reader == nil {
		return nil
	}
	return s.Peek(sequence.HeadBytes)
}

func (s *fileStream) close() {
	s.claims.Wait()
	s.unpacked.Close()
	s.raw.Close()
}

func (s *fileStream) describe() string {
	parts := slices.Concat([]string{string(s.Format)}, s.unpacked.Layers, []string{s.Coding.String(), string(s.alphabet)})
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

// Preview returns the start of a file, decompressed and decoded, and leaves the file to be read.
func Preview(ctx context.Context, file files.File, config Config) ([]byte, error) {
	config.Format = sequence.Text
	s, err := openStream(ctx, file.Preview(), &config, decompress.Limits{Threads: 1, Memory: config.Memory})
	if err != nil {
		return nil, err
	}
	defer s.close()
	return slices.Clone(s.head()), nil
}
