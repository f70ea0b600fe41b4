package input

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/dup/internal/input/table"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/internal/wording"
)

// This file is what reading does for tables, several fields and the parts of lines.

// frame tells a block of text how its file parts its records.
func (c *blockCutter) frame(b *block) (err error) {
	s := b.stream
	if b.first && !b.last && !c.IsSequence() {
		s.framing = c.Framing(s.head())
		if c.Field == "" && c.keepsPartsTogether() { // whose blocks must not end within a line's parts
			s.framing = containerOf(s.head())
		}
		s.table, err = c.TableOf(wholeLinesOf(s.head()), s.Name)
		if err != nil && s.Aside { // which need not have the ids of the input
			unnamed := c.Options
			unnamed.IDField = ""
			s.table, err = unnamed.TableOf(wholeLinesOf(s.head()), s.Name)
		}
		if err != nil {
			return s.Blame(err)
		}
	}
	b.Framing, b.Table = s.framing, s.table
	if s.table != nil {
		b.Framing, s.table = field.Rows, s.table.Later()
	}
	return nil
}

// keepsPartsTogether reports whether a copy is written in which the parts of a container's line stay or go together.
func (r *Records) keepsPartsTogether() bool {
	if r.Copying {
		return r.in.config.Format != sequence.Text && (r.queue != nil || r.Unit == dup.Lines)
	}
	return r.queue != nil
}

// containerOf returns Lines unless a container's runtime has wrapped them.
func containerOf(head []byte) field.Framing {
	if framing := field.FramingOf(head); framing == field.CRI || framing == field.Docker {
		return framing
	}
	return field.Lines
}

// wholeLinesOf leaves out a last line of a file's head that may go on.
func wholeLinesOf(head []byte) []byte {
	if len(head) < sequence.HeadBytes {
		return head
	}
	return head[:bytes.LastIndexByte(head, '\n')+1]
}

// RefuseTables fails if a file that is not set aside is a table by its name, unless all are to be read as text.
func (in *Input) RefuseTables(ctx context.Context) error {
	if in.config.Format == sequence.Text || in.IsSequence() || in.IsEmpty() {
		return nil
	}
	at := slices.IndexFunc(in.Files, func(file files.File) bool {
		return !file.Aside && file.Size() != 0 && table.IsNamed(file.Name)
	})
	if at < 0 {
		return nil
	}
	file, head := in.Files[at], in.Head()
	if file.Name != in.model {
		head, _ = Preview(ctx, file, in.config) // without it the message only lacks the columns
	}
	columns := ""
	if layout := table.Guess(wholeLinesOf(head), file.Name); layout != nil {
		columns = "; its columns are " + layout.Columns()
	}
	return file.Blame(fault.CutTable.Errorf(
		"this is a table, whose quotes and separators would be cut out with the text%s", columns))
}

// checkRows refuses a block in which the rows cannot be told apart.
func (b *block) checkRows(at places.Position) error {
	if b.RowFault == nil {
		return nil
	}
	line := at.Lines + int64(bytes.Count(b.raw[:b.RowFault.Offset], []byte("\n"))) + 1
	return fmt.Errorf("line %d: %w", line, b.RowFault.Err)
}

// rowLapses count the rows of tables that are not as their header is.
type rowLapses struct{ overfull, strayQuotes, ragged rowLapse }

type rowLapse struct {
	rows  int
	first string
}

func (l *rowLapses) add(tally *tokenize.FieldTally, file string, lineOf func(record int) int64) {
	add := func(sum *rowLapse, lapse tokenize.Lapse) {
		if sum.rows == 0 && lapse.Lines > 0 {
			sum.first = fmt.Sprintf("%s: line %d", file, lineOf(lapse.First))
		}
		sum.rows += lapse.Lines
	}
	add(&l.overfull, tally.Overfull)
	add(&l.strayQuotes, tally.StrayQuotes)
	add(&l.ragged, tally.Ragged)
}

// concludeRows warns of them.
func (r *Records) concludeRows() {
	warn := func(lapse rowLapse, fact string) {
		others := ""
		if lapse.rows > 1 {
			others = fmt.Sprintf(" (and so for %s)", wording.Count(lapse.rows-1, "later row", "later rows"))
		}
		if lapse.rows > 0 {
			r.Warn(fault.Other.Notef("%s: %s%s", lapse.first, fact, others))
		}
	}
	fate := "is skipped"
	if r.Copying {
		fate = "is kept, unjudged"
	}
	lapses := &r.remarks.rows
	warn(lapses.overfull, "the row has more cells than the header, and "+fate)
	warn(lapses.strayQuotes, "the row has a stray quote, which is read as text")
	warn(lapses.ragged, "the row has not as many cells as the header, and its columns are counted from the left")
}

// checkFieldsSeen fails if no record had the IDField, or one of several fields, though some had another.
func (r *Records) checkFieldsSeen() error {
	tally := &r.remarks.fields
	if r.Partial || tally.Found == 0 {
		return nil
	}
	for i, name := range r.FieldNames() {
		if tally.Seen != 0 && tally.Seen&(1<<i) == 0 {
			return fmt.Errorf("%s: no line has the field %q; the fields seen are %s",
				r.in.model, name, strings.Join(tally.Names, ", "))
		}
	}
	if r.IDField != "" && r.remarks.ids == 0 {
		return fmt.Errorf("%s: no line has the field %q, by which the records were to be named", r.in.model, r.IDField)
	}
	if lacking := tally.Found - r.remarks.ids; r.IDField != "" && lacking > 0 {
		r.Warn(fault.Other.Notef(`%s no %q; such a record is named by its line, as in "line 7"`,
			wording.Count(lacking, "record has", "records have"), r.IDField))
	}
	return nil
}

// quotedFields names them for a message.
func (r *Records) quotedFields() string {
	names := r.FieldNames()
	for i := range names {
		names[i] = strconv.Quote(names[i])
	}
	return strings.Join(names, " or ")
}

// columnsSeen ends the message for a first file that lacks the field, if that looks like a table.
func (r *Records) columnsSeen() string {
	if r.remarks.guess == nil {
		return ""
	}
	return "; if this is a table, its columns are " + r.remarks.guess.Columns()
}
