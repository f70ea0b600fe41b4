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
	"github.com/reprise/reprise/internal/memory"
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

// Save writes the baseline in a form that every later release reads. It writes no example line. It does write the
// words of a position where only a few kept recurring, such as "idle" and "busy".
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
	isCutHeader := len(first) > 0 && len(rest) == 0 && strings.HasPrefix(`{"format":"`+formatName+`"`, string(first))
	hasTrailer := bytes.Contains(head, []byte("\n"+`{"shapes":`)) && bytes.Contains(head, []byte(`"crc32":`))
	return bytes.Contains(first, []byte(`"`+formatName+`"`)) || isCutHeader || hasTrailer
}

// LoadBaseline reads what [Baseline.Save] wrote, compressed or not. If the file is text of another kind, such as a
// log, it returns nil and no error, and the file can still be read from its start, even if it is a pipe. It returns an
// error if the file cannot be read, or is a baseline that is cut short, damaged or of a newer format.
func LoadBaseline(ctx context.Context, file read.File) (*Baseline, error) {
	return LoadBaselineWithin(ctx, file, memory.DefaultLimit())
}

// LoadBaselineWithin is [LoadBaseline] for a job that may use limit bytes of memory. It refuses a baseline that would
// take more than half of them, and [dup.MemoryNeeded] then tells what limit is enough.
func LoadBaselineWithin(ctx context.Context, file read.File, limit int64) (*Baseline, error) {
	head, err := file.Head(ctx)
	if err != nil || !isSaved(head) {
		return nil, cmp.Or(ctx.Err(), err)
	}
	reading := read.Options{Format: read.Text, Keep: read.NoPlaces, Threads: 1}
	in, err := read.OpenFiles(ctx, reading, file)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	parser := baselineParser{limit: limit}
	for piece, err := range in.Source(ctx).Pieces {
		if err != nil {
			return nil, err
		}
		if err := parser.write(piece.Data); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name, err)
		}
	}
	b, err := parser.finish()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	return b, nil
}

// A baselineParser reads a saved baseline in pieces. It stays a line behind, since the last is the trailer.
type baselineParser struct {
	limit int64
	// waiting is what is not parsed yet, and lines is how many came before it.
	waiting  []byte
	lines    int
	checksum uint32
	header   savedHeader
	// known is dropped once size is past the limit, while the rest is read to learn how much it takes.
	known []learn.Known
	size  int64
}

func (p *baselineParser) write(data []byte) error {
	p.waiting = append(p.waiting, data...)
	whole := bytes.LastIndexByte(bytes.TrimRight(p.waiting, "\n"), '\n') + 1
	for line := range bytes.Lines(p.waiting[:whole]) {
		if err := p.addLine(line); err != nil {
			return err
		}
	}
	p.waiting = append(p.waiting[:0], p.waiting[whole:]...)
	return nil
}

func (p *baselineParser) addLine(line []byte) error {
	p.lines++
	p.checksum = crc32.Update(p.checksum, crc32.IEEETable, line)
	if p.lines == 1 {
		return p.addHeader(line)
	}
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
		return fmt.Errorf("line %d: the baseline is damaged: this is no shape", p.lines)
	}
	known := learn.Known{Text: shape.Text, Count: shape.Count, Slots: shape.Slots}
	p.known = append(p.known, known)
	p.size += known.Memory()
	if checkBaselineSize(p.size, p.limit) != nil {
		p.known = nil
	}
	return nil
}

func (p *baselineParser) addHeader(line []byte) error {
	switch err := json.Unmarshal(line, &p.header); {
	case err != nil || p.header.Format != formatName || p.header.Version < 1:
		return errors.New("line 1: the baseline is cut short or damaged: its header is wrong")
	case p.header.Version > formatVersion:
		return fmt.Errorf("the baseline has format version %d, newer than the version %d that this release reads",
			p.header.Version, formatVersion)
	default:
		return nil
	}
}

func (p *baselineParser) finish() (*Baseline, error) {
	if p.lines == 0 {
		if err := p.addHeader(p.waiting); err != nil {
			return nil, err
		}
	}
	var trailer savedTrailer
	if json.Unmarshal(p.waiting, &trailer) != nil || trailer.Shapes == nil {
		return nil, errors.New("the baseline is cut short: its last line is missing")
	}
	if *trailer.Shapes != p.lines-1 || trailer.Checksum != fmt.Sprintf("%08x", p.checksum) {
		return nil, errors.New("the baseline is damaged or was edited: it fails its checksum; save it again from its log")
	}
	if err := checkBaselineSize(p.size, p.limit); err != nil {
		return nil, err
	}
	preparation := read.PreparationOf(dup.TableSettings{Unit: dup.Lines, Label: p.header.Reading})
	if preparation.Differs(preparation.Applicable()) != nil || preparation.Masks == 0 {
		return nil, fmt.Errorf("the baseline was made with masks of version %d, which this release does not have; "+
			"save it again from its log", preparation.MaskVersion)
	}
	return newBaseline(Reading{preparation, p.header.Field, p.header.NoLearn, p.header.Multiline}, p.known)
}

// checkBaselineSize leaves a share of a job's memory to the log that is judged.
func checkBaselineSize(size, limit int64) error {
	if room := memory.Baseline.Of(limit); size > room {
		refusal := (&memory.LimitError{Need: size, Limit: room}).ScaledTo(limit)
		return &refusal
	}
	return nil
}
