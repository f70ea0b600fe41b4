package annotate

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"iter"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
)

// A Mask says how repeats are written.
type Mask uint8

// The masks.
const (
	// Soft writes repeats in lower case, and all else in upper case.
	Soft Mask = iota
	// Hard writes N for each base of a repeat, and leaves all else as it is.
	Hard
)

// Compressions returns the names of the compressions of the genome's first file, such as gzip, outermost first. It
// lets the caller compress the masked genome in the same way.
func (a *Annotation) Compressions() []string {
	if len(a.lengths) == 0 {
		return nil
	}
	return a.in.Origin(0).Compressions
}

// WriteMasked writes the genome with its repeats masked. The files are written one after the other, decompressed,
// with their headers and line ends as they came.
func (a *Annotation) WriteMasked(ctx context.Context, out io.Writer, mask Mask) error {
	if len(a.lengths) == 0 {
		return nil
	}
	next, stop := iter.Pull(a.Regions())
	defer stop()
	m := masker{mask: mask, next: next}
	m.region, m.more = next()
	w := bufio.NewWriterSize(out, 256<<10)
	first, last, lineEnded := -1, -1, true
	err := a.in.RewriteSequences(ctx, m.edit, func(file int, stored []byte) error {
		if len(stored) == 0 {
			return nil
		}
		origin, lineEnd := a.in.Origin(file), []byte("\n")
		if origin.Coding != nil {
			lineEnd = origin.Coding.Encode("\n")
		}
		switch {
		case first < 0:
			first = file
			_, _ = w.WriteString(origin.Mark) // Flush reports the error
		case file == last:
		case origin.Coding != a.in.Origin(first).Coding:
			return errors.New("the genome's files differ in their encoding, so they cannot be joined")
		case !lineEnded:
			_, _ = w.Write(lineEnd)
		}
		last, lineEnded = file, bytes.HasSuffix(stored, lineEnd)
		_, err := w.Write(stored)
		return err
	})
	if err != nil {
		return err
	}
	if m.raised {
		a.in.Warn(fault.Other.Notef("the genome's own lower case becomes upper case outside the repeats"))
	}
	return w.Flush()
}

// A masker changes the letters of the records, which it gets in order.
type masker struct {
	mask Mask
	// region is the next that is masked, if there are more.
	region dup.Occurrence
	more   bool
	next   func() (dup.Occurrence, bool)
	// raised is set once a letter has become upper case.
	raised bool
}

func (m *masker) edit(record, offset int64, letters []byte) {
	const lowerCase = 0x20
	for len(letters) > 0 {
		for m.more && (m.region.Record < record || m.region.Record == record && m.region.End <= offset) {
			m.region, m.more = m.next()
		}
		size, inside := int64(len(letters)), false
		switch {
		case !m.more || m.region.Record > record:
		case m.region.Start > offset:
			size = min(size, m.region.Start-offset)
		default:
			size, inside = min(size, m.region.End-offset), true
		}
		for i, letter := range letters[:size] {
			switch {
			case inside && m.mask == Hard:
				letters[i] = 'N'
			case inside:
				letters[i] = letter | lowerCase
			case m.mask == Soft && letter >= 'a' && letter <= 'z':
				letters[i], m.raised = letter&^lowerCase, true
			}
		}
		letters, offset = letters[size:], offset+size
	}
}
