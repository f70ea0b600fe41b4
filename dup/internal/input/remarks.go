package input

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/dup/internal/input/table"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/internal/wording"
)

// Remarks are what reading found that may bear on an answer, depending on the query.
// Each string names the first such file.
type Remarks struct {
	// Decomposed has accents that normalizing would compose, and Gapped has the gaps of an alignment.
	Decomposed, Gapped string
	// SharedName is the name of several sequences.
	SharedName string

	textBytes, unspacedBytes                int64
	warnedInvalid, warnedUTF8, warnedChange bool
	fields                                  tokenize.FieldTally
	firstMissing, firstInvalid              string
	rows                                    rowLapses
	// compared and aside tell whether the field was found on each side of a comparison.
	compared, aside side
	// ids counts the records that have the IDField.
	ids int
	// guess is the first file as a table, if it looks like one and has given no value.
	guess *table.Layout
}

// A side is the files that are set aside, or all the others.
type side struct {
	hasField bool
	// lacking is the first file with a line that lacks the field.
	lacking string
}

func (s *side) add(tally *tokenize.FieldTally, file string) {
	s.hasField = s.hasField || tally.Found > 0
	if tally.Missing.Lines > 0 {
		s.lacking = cmp.Or(s.lacking, file)
	}
}

// sideWithoutField returns a file of a side that has lines but no record, so that nothing can be found on it.
func (r *Remarks) sideWithoutField() string {
	for _, s := range []side{r.aside, r.compared} {
		if !s.hasField && s.lacking != "" {
			return s.lacking
		}
	}
	return ""
}

// Unspaced reports whether much of the text is in scripts that put no spaces between words.
func (r *Remarks) Unspaced() bool { return r.unspacedBytes*5 > r.textBytes }

// review takes note of a block of text that starts at a position, and refuses one that would be misread.
func (r *Records) review(b *block, at places.Position) error {
	remarks, s := &r.remarks, b.stream
	if b.change.To != "" && !s.binary {
		before := s.Coding.Decode(new([]byte), b.asStored()[:b.change.Offset])
		change := fmt.Sprintf("line %d: at byte %d the file changes from %s to %s", at.Lines+int64(bytes.Count(before, []byte("\n")))+1,
			at.Bytes+int64(b.change.Offset), cmp.Or(s.Coding.String(), "UTF-8"), b.change.To)
		if r.in.config.Format != sequence.Text {
			return fault.EncodingChange.Errorf("%s", change)
		}
		r.warnOnce(&remarks.warnedChange, fault.Other.Notef("%s: %s, and what follows is misread", s.Name, change))
	}
	if b.err != nil {
		return fmt.Errorf("line %d: %w", at.Lines+b.extent.Lines+1, b.err)
	}
	if err := cmp.Or(b.checkFraming(at), b.checkRows(at)); err != nil {
		return err
	}
	if b.first && s.Hole > 0 {
		r.Warn(fault.Other.Notef(
			"%s: skipping the %d zero bytes that it starts with, as a log does that was truncated under its writer",
			s.Name, s.Hole))
	}
	if b.Invalid && !remarks.warnedInvalid {
		r.warnOnce(&remarks.warnedInvalid, fault.StrayBytes.Notef(
			"%s: not valid UTF-8 at byte %d, so each stray byte is read as a character of its own",
			s.Name, at.Bytes+int64(validPrefix(b.raw))))
	}
	if s.Coding.IsLegacy() && !b.Plain && !remarks.warnedUTF8 && hasUTF8Line(b.stored) {
		r.warnOnce(&remarks.warnedUTF8, fault.WrongEncoding.Notef(
			"%s: some lines look like UTF-8, but are read as %s", s.Name, s.Coding))
	}
	if b.Decomposed && !r.Normalize {
		remarks.Decomposed = cmp.Or(remarks.Decomposed, s.Name)
	}
	remarks.textBytes += int64(len(b.raw))
	remarks.unspacedBytes += int64(b.Unspaced)
	for _, id := range b.IDs {
		if id != "" {
			remarks.ids++
		}
	}
	if b.first && b.file == 0 && r.Field != "" && b.Fields.Found == 0 {
		remarks.guess = table.Guess(b.raw, s.Name)
	}
	if s.Aside {
		remarks.aside.add(&b.Fields, s.Name)
	} else {
		remarks.compared.add(&b.Fields, s.Name)
	}
	remarks.addFields(&b.Fields, s.Name, func(record int) int64 {
		if b.Framing.IsFramed() {
			record = bytes.Count(b.raw[:b.Records[record].Start], []byte("\n"))
		}
		return at.Lines + int64(record) + 1
	})
	return nil
}

func (b *block) checkFraming(at places.Position) error {
	if b.Fault != nil {
		return fmt.Errorf("line %d: %w", at.Lines+int64(bytes.Count(b.raw[:b.Fault.Offset], []byte("\n")))+1, b.Fault)
	}
	if b.Framing != field.Array {
		return nil
	}
	if text := bytes.TrimSpace(b.raw); len(text) > 0 {
		b.stream.lastByte = text[len(text)-1]
	}
	if b.last && b.stream.lastByte != ']' {
		return fmt.Errorf("line %d: the JSON is cut short: its array is not closed", at.Lines+b.extent.Lines+1)
	}
	return nil
}

func (r *Records) warnOnce(warned *bool, note fault.Note) {
	if !*warned {
		*warned = true
		r.Warn(note)
	}
}

func validPrefix(text []byte) int {
	for at, char := range string(text) {
		if char == utf8.RuneError && !bytes.HasPrefix(text[at:], []byte("\ufffd")) {
			return at
		}
	}
	return 0
}

// hasUTF8Line judges whole blocks by their lines, since a few bytes of a code page are UTF-8 by chance.
func hasUTF8Line(stored []byte) bool {
	for line := range bytes.Lines(stored) {
		if !utf8.Valid(line) {
			continue
		}
		for _, char := range string(line) {
			if char >= 0xc0 && char < 0x100 || char >= 0x800 {
				return true
			}
		}
	}
	return false
}

func (r *Remarks) addFields(tally *tokenize.FieldTally, file string, lineOf func(record int) int64) {
	add := func(sum *tokenize.Lapse, first *string, lapse tokenize.Lapse) {
		if sum.Lines == 0 && lapse.Lines > 0 {
			*first = fmt.Sprintf("%s:%d", file, lineOf(lapse.First))
		}
		sum.Lines += lapse.Lines
	}
	add(&r.fields.Missing, &r.firstMissing, tally.Missing)
	add(&r.fields.Invalid, &r.firstInvalid, tally.Invalid)
	r.rows.add(tally, file, lineOf)
	r.fields.Found += tally.Found
	r.fields.Seen |= tally.Seen
	r.fields.AddNames(tally.Names...)
}

// concludeFields says, once all is read, which lines gave no value.
func (r *Records) concludeFields() error {
	remarks := &r.remarks
	r.concludeRows()
	count := func(lapse tokenize.Lapse, what, first string) string {
		if lapse.Lines == 0 {
			return ""
		}
		return fmt.Sprintf("%s %s (first at %s)", wording.Count(lapse.Lines, "line", "lines"), what, first)
	}
	missing := count(remarks.fields.Missing, "without the field "+r.quotedFields(), remarks.firstMissing)
	invalid := count(remarks.fields.Invalid,
		fmt.Sprintf("of cut, invalid or over %d levels deep JSON or logfmt", field.MaxDepth), remarks.firstInvalid)
	switch {
	case r.Field == "" && remarks.fields.Found > 0:
		r.Warn(fault.PickedField.Notef("reading the field %s of structured lines, with their level, status and error",
			strings.Join(remarks.fields.Names, " or ")))
		if invalid != "" {
			r.Warn(fault.Other.Notef("taking %s as plain text", invalid))
		}
	case r.Field == "":
	case remarks.fields.Found == 0 && !r.Partial && missing != "" && len(remarks.fields.Names) == 0:
		return fmt.Errorf("%s: no line has the field %s: they are neither JSON objects nor logfmt%s",
			r.in.model, r.quotedFields(), r.columnsSeen())
	case remarks.fields.Found == 0 && !r.Partial && missing != "":
		return fmt.Errorf("%s: no line has the field %s; the fields seen are %s",
			r.in.model, r.quotedFields(), strings.Join(remarks.fields.Names, ", "))
	case remarks.sideWithoutField() != "" && !r.Partial && !r.PickMessage:
		return fmt.Errorf("%s: no line has the field %s, so the two sides cannot be compared; "+
			"if they name their text differently, give both fields", remarks.sideWithoutField(), r.quotedFields())
	case missing != "" || invalid != "":
		lapses := slices.DeleteFunc([]string{missing, invalid}, func(part string) bool { return part == "" })
		verb := "skipping"
		if r.Copying {
			verb = "keeping, unjudged,"
		} else if r.PickMessage {
			verb = "taking as plain text"
		}
		r.Warn(fault.Other.Notef("%s %s", verb, strings.Join(lapses, " and ")))
	}
	return r.checkFieldsSeen()
}
