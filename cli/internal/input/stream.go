package input

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/reprise/reprise/dup"
)

// A stream is an open file, decompressed and decoded.
type stream struct {
	File
	*peeker
	raw     *rawFile
	closers []func()
	layers  []string // the compressions and encoding that are undone

	// skipped is the size of the byte-order mark, and width how many stored bytes a
	// character had, or nil if the file is UTF-8.
	skipped int
	width   func(r rune) int

	format   Format
	residues residues
	onlyCR   bool // ends its lines
	titles   int  // lines of text above the first header
	alphabet Alphabet
}

// headBytes is how much of a file its kind is judged by.
const headBytes = 64 << 10

func openStream(file File, config *Config) (_ *stream, err error) {
	s := &stream{File: file}
	if s.raw, err = file.open(); err != nil {
		return nil, err
	}
	s.peeker, s.closers = &peeker{reader: s.raw, sizeHint: int(s.raw.expected)}, []func(){s.raw.close}
	defer func() {
		if err != nil {
			s.close()
		}
	}()
	if err := s.decompress(config.Memory); err != nil {
		return nil, err
	}
	asBytes := config.Unit == dup.Bytes
	checkKind := func() error {
		if config.Format == Text || asBytes || file.Info == nil {
			return nil
		}
		return refuseForeign(s.peek(headBytes))
	}
	if err := checkKind(); err != nil {
		return nil, err
	}
	if !asBytes {
		s.decode(config.Encoding)
		if err := checkKind(); err != nil {
			return nil, err
		}
	}
	if s.peek(headBytes); s.err != nil && !errors.Is(s.err, io.EOF) {
		return nil, s.err // before damage is mistaken for another kind of file
	}
	return s, s.detect(config.Format)
}

// wrap reads on through one more layer.
func (s *stream) wrap(name string, layer io.Reader) {
	s.peeker, s.layers = &peeker{reader: layer}, append(s.layers, name)
}

func (s *stream) close() {
	for _, closeLayer := range s.closers {
		closeLayer()
	}
	s.closers = nil
}

func (s *stream) describe() string {
	parts := append([]string{string(s.format)}, s.layers...)
	if s.alphabet != "" {
		parts = append(parts, string(s.alphabet))
	}
	return strings.Join(parts, ", ")
}

// A peeker is a reader whose start can be looked at first, also on a pipe.
type peeker struct {
	reader io.Reader
	head   bytes.Buffer
	err    error // that ended the head
	// sizeHint spares the head growing step by step.
	sizeHint int
}

// peek returns the next n bytes, or all that come before the end or an error.
func (p *peeker) peek(n int) []byte {
	if p.head.Len() < n && p.err == nil {
		p.head.Grow(min(n-p.head.Len(), p.sizeHint) + bytes.MinRead)
		if _, p.err = p.head.ReadFrom(io.LimitReader(p.reader, int64(n-p.head.Len()))); p.err == nil && p.head.Len() < n {
			p.err = io.EOF
		}
	}
	return p.head.Bytes()[:min(n, p.head.Len())]
}

func (p *peeker) Read(buffer []byte) (int, error) {
	switch {
	case p.head.Len() > 0:
		return p.head.Read(buffer)
	case p.err != nil:
		return 0, p.err
	default:
		return p.reader.Read(buffer)
	}
}
