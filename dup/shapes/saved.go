package shapes

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/dup/read"
)

// A saved baseline is JSON lines: a header, the shapes in order, and a trailer with their number
// and checksum. docs/formats.md is the specification.

const (
	formatName    = "reprise-shapes"
	formatVersion = 1
)

type savedHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Reading is the label of the preparation, as in a table.
	Reading   string `json:"reading"`
	Field     string `json:"field,omitempty"`
	NoLearn   bool   `json:"no_learn,omitempty"`
	Multiline bool   `json:"multiline,omitempty"`
}

type savedShape struct {
	// Text, and the words of the slots, have Go's escapes if Quoted is set, since JSON holds only UTF-8.
	Text   string       `json:"text"`
	Quoted bool         `json:"quoted,omitempty"`
	Count  int64        `json:"count"`
	Slots  []learn.Slot `json:"slots,omitempty"`
}

type savedTrailer struct {
	Shapes   *int   `json:"shapes"`
	Checksum string `json:"crc32"`
}

// respelled returns the shape with each of its texts passed through spell.
func (s savedShape) respelled(spell func(string) string) savedShape {
	s.Text, s.Slots = spell(s.Text), slices.Clone(s.Slots)
	for i := range s.Slots {
		s.Slots[i].Words = slices.Clone(s.Slots[i].Words)
		for j, word := range s.Slots[i].Words {
			s.Slots[i].Words[j] = spell(word)
		}
	}
	return s
}

// Save writes the baseline in a form that every later release reads. It holds no example line, and
// of the values only those of a small set that recurred.
func (b *Baseline) Save(w io.Writer) error {
	if b.gate == nil {
		return ErrEmptyBaseline
	}
	out, sum := bufio.NewWriter(w), crc32.NewIEEE()
	encoder := json.NewEncoder(io.MultiWriter(out, sum))
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(savedHeader{formatName, formatVersion, b.Preparation.Label(), b.Field, b.NoLearn, b.Multiline})
	for _, known := range b.gate.Known {
		shape, valid := savedShape{Text: known.Text, Count: known.Count, Slots: known.Slots}, true
		shape.respelled(func(text string) string { valid = valid && utf8.ValidString(text); return text })
		if shape.Quoted = !valid; shape.Quoted {
			shape = shape.respelled(strconv.Quote)
		}
		err = cmp.Or(err, encoder.Encode(shape))
	}
	count := len(b.gate.Known)
	return cmp.Or(err, encoder.Encode(savedTrailer{&count, fmt.Sprintf("%08x", sum.Sum32())}), out.Flush())
}

// isSaved goes by either end of a file's start, so that one with a damaged header is not read as a log.
func isSaved(head []byte) bool {
	first, rest, _ := bytes.Cut(head, []byte("\n"))
	return bytes.Contains(first, []byte(`"`+formatName+`"`)) || len(first) > 4 && len(rest) == 0 && strings.HasPrefix(`{"format":"`+formatName, string(first)) ||
		bytes.Contains(head, []byte("\n"+`{"shapes":`)) && bytes.Contains(head, []byte(`"crc32":`))
}

// LoadBaseline reads what [Baseline.Save] wrote, compressed or not. It returns nil if the file is
// something else; even a pipe can still be read then. A file that is cut, damaged or newer is an error.
func LoadBaseline(ctx context.Context, file read.File) (*Baseline, error) {
	if head, err := file.Head(ctx); err != nil || !isSaved(head) {
		return nil, ctx.Err() // reading it as a log will say what else is wrong
	}
	in, err := read.OpenFiles(ctx, read.Options{Format: read.Text, Keep: read.NoPlaces}, file)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	var data []byte
	for piece, err := range in.Source(ctx).Pieces {
		if err != nil {
			return nil, err
		}
		data = append(data, piece.Data...)
	}
	b, err := parseBaseline(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	return b, nil
}

func parseBaseline(data []byte) (*Baseline, error) {
	lines := bytes.Split(bytes.TrimRight(data, "\n"), []byte("\n"))
	var header savedHeader
	var trailer savedTrailer
	last := lines[len(lines)-1]
	switch {
	case json.Unmarshal(lines[0], &header) != nil || header.Format != formatName || header.Version < 1:
		return nil, errors.New("line 1: the baseline is cut short or damaged: its header is wrong")
	case header.Version > formatVersion:
		return nil, fmt.Errorf("the baseline has format version %d, newer than the version %d that this release reads", header.Version, formatVersion)
	case json.Unmarshal(last, &trailer) != nil || trailer.Shapes == nil:
		return nil, errors.New("the baseline is cut short: its last line is missing")
	}
	known := make([]learn.Known, 0, len(lines))
	for i, line := range lines[1:max(len(lines)-1, 1)] {
		var shape savedShape
		err := json.Unmarshal(line, &shape)
		if shape.Quoted {
			shape = shape.respelled(func(text string) string {
				plain, quoteErr := strconv.Unquote(text)
				err = cmp.Or(err, quoteErr)
				return plain
			})
		}
		if err != nil || shape.Count < 1 || len(shape.Slots) != strings.Count(shape.Text, learn.Wildcard) {
			return nil, fmt.Errorf("line %d: the baseline is damaged: this is no shape", i+2)
		}
		known = append(known, learn.Known{Text: shape.Text, Count: shape.Count, Slots: shape.Slots})
	}
	if *trailer.Shapes != len(known) || trailer.Checksum != fmt.Sprintf("%08x", crc32.ChecksumIEEE(data[:bytes.LastIndex(data, last)])) {
		return nil, errors.New("the baseline is damaged or was edited: it fails its checksum; save it again from its log")
	}
	preparation := read.PreparationOf(dup.TableSettings{Unit: dup.Lines, Label: header.Reading})
	if preparation.Differs(preparation.Applicable()) != nil || preparation.Masks == 0 {
		return nil, fmt.Errorf("the baseline was made with masks of version %d, which this release does not have; save it again from its log", preparation.MaskVersion)
	}
	return newBaseline(Reading{preparation, header.Field, header.NoLearn, header.Multiline}, known)
}
