package output

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/dup/shapes"
)

// A ShapeWriter writes the shapes of a log.
type ShapeWriter struct {
	*Writer
	Log *shapes.Log
	// Gated adds why a shape is new.
	Gated bool
	// Compared adds the baseline's counts, and Positions every line's place.
	Compared, Positions bool
	// InFull is for one shape, whose lines are listed with their text.
	InFull bool
	// In text, BySize adds the bytes, and ByLevel where each shape is and what its names are.
	BySize, ByLevel bool
	// Rows counts the shapes that were written, and NewRows those of them that are new.
	Rows, NewRows int64

	// leadCells and tailCells are those of the latest row of TSV, around its place and example.
	leadCells, tailCells, example []byte
	places                        uint64
	timeWidth                     int
}

// WriteAll writes the shapes that a query asks for.
func (w *ShapeWriter) WriteAll(ctx context.Context, query shapes.Query) error {
	if w.Format == Text {
		query.Bins = sparkBins
	}
	for shape, err := range w.Log.Shapes(ctx, query) {
		if err == nil {
			err = w.row(shape)
		}
		if err != nil {
			return cmp.Or(err, w.close())
		}
	}
	return w.close()
}

func (w *ShapeWriter) row(row *shapes.Shape) error {
	w.endRow()
	if w.Rows == 0 {
		w.header()
	}
	w.Rows, w.places = w.Rows+1, 0
	if row.Reason.Why != shapes.NotNew {
		w.NewRows++
	}
	switch {
	case w.Format == JSON:
		w.jsonRow(row)
	case w.Format == TSV:
		w.keepCells(row)
		if !w.Positions || row.Count == 0 {
			w.tsvRow(&row.First, row.Example)
		}
	case w.InFull:
		w.inFull(row)
	default:
		w.textRow(row)
	}
	return w.Err()
}

// Place adds a line to the latest shape.
func (w *ShapeWriter) Place(at read.Place) error {
	place := &at
	switch {
	case w.Format == JSON:
		w.jsonListedPlace(w.places, place)
	case w.Format == TSV:
		w.tsvRow(place, w.example)
	case w.places < w.allPlaces():
		w.raw("  at ").painted(green, func() { w.textPlace(place) }).raw("\n")
	}
	w.places++
	return w.Err()
}

// Line is Place with the line's text, and with the later lines of its event.
func (w *ShapeWriter) Line(place read.Place, text, continuation []byte) error {
	switch {
	case w.Format == JSON:
		w.raw(","[:min(w.places, 1)]).raw("{").jsonPlace(&place).raw(",").jsonText("text", text)
		if len(continuation) > 0 {
			w.raw(",").jsonText("continuation", bytes.TrimSuffix(continuation, []byte("\n")))
		}
		w.raw("}")
	case w.Format == TSV:
		w.tsvRow(&place, text)
	case w.places < w.allPlaces():
		w.realLine(&place, text)
		w.continuation(continuation)
	}
	w.places++
	return w.Err()
}

func (w *ShapeWriter) close() error {
	if w.Rows == 0 && w.Format == TSV {
		w.header()
	}
	w.endRow()
	return w.Flush()
}

func (w *ShapeWriter) endRow() {
	switch {
	case w.Rows == 0:
	case w.Format == JSON && w.Positions:
		w.raw("]}\n")
	case w.Format == JSON:
		w.raw("}\n")
	case w.places > w.allPlaces():
		w.raw("  and ").raw(humanize.Comma(int64(w.places - w.allPlaces()))).raw(" more")
		if w.InFull {
			w.raw("; --max-occurrences ").uint(w.places).raw(" lists all")
		}
		w.raw("\n")
	}
}

func (w *ShapeWriter) header() {
	if w.Format == Text && !w.InFull {
		w.textHeader()
	}
	if w.Format != TSV {
		return
	}
	columns := []string{"text", "count"}
	if w.Compared {
		columns = append(columns, "baseline_count")
	}
	columns = append(columns, "first_time", "last_time", w.placeColumns(), "example")
	if w.Gated {
		columns = append(columns, "reason")
	}
	columns = append(columns, "id", "level", "bytes", "earliest", "latest", "files")
	w.raw(strings.Join(columns, "\t")).raw("\n")
}

// keepCells spells those that all lines of a shape share, since the shape does not outlast its record.
func (w *ShapeWriter) keepCells(row *shapes.Shape) {
	cells := Writer{Style: w.Style, buffer: w.leadCells[:0]}
	cells.fragment(row.Text).raw("\t").int(row.Count).raw("\t")
	if w.Compared {
		cells.int(row.BaselineCount).raw("\t")
	}
	w.leadCells = cells.raw(row.FirstTime.String()).raw("\t").raw(row.LastTime.String()).raw("\t").buffer

	cells.buffer = w.tailCells[:0]
	if w.Gated {
		cells.raw("\t").name(row.Reason.String())
	}
	cells.raw("\t").raw(row.ID).raw("\t").raw(row.Level.String()).raw("\t").int(row.Bytes)
	for _, place := range []*read.Place{&row.Earliest, &row.Latest} {
		cells.raw("\t")
		if place.Line > 0 {
			cells.name(fmt.Sprintf("%s:%d", place.File, place.Line))
		}
	}
	files := make([]string, len(row.Files))
	for i, f := range row.Files {
		files[i] = fmt.Sprintf("%s=%d", f.File, f.Count)
	}
	w.tailCells = cells.raw("\t").name(strings.Join(files, ",")).raw("\n").buffer
	w.example = slices.Clone(row.Example)
}

func (w *ShapeWriter) tsvRow(place *read.Place, example []byte) {
	w.buffer = append(w.buffer, w.leadCells...)
	w.tsvPlace(place).raw("\t").fragment(example)
	w.buffer = append(w.buffer, w.tailCells...)
}

func (w *Writer) reason(reason shapes.Reason) *Writer {
	if reason.Why == shapes.NotNew {
		return w
	}
	return w.raw("  ").painted(faint, func() { w.raw("← ").raw(Shorten([]byte(reason.String()), previewWidth)) })
}

// EventHeader starts the rows of a stream.
func (w *Writer) EventHeader() error {
	if w.Format == TSV {
		w.raw("text\tfile\tline\texample\treason\tlevel\n")
	}
	return w.Flush()
}

// Event writes the first line of a new shape, at once.
func (w *Writer) Event(file string, event *shapes.Event) error {
	switch w.Format {
	case JSON:
		place := read.Place{File: file, Start: event.Start, End: event.Start + int64(len(event.Line)), Line: event.Number, Column: 1, EndLine: event.Number}
		w.raw("{").jsonText("text", event.Masked).raw(",").jsonText("example", event.Line).raw(`,"first":{`).jsonPlace(&place).raw("},")
		w.jsonText("reason", []byte(event.Reason.String())).raw(`,"level":"`).raw(event.Level.String()).raw(`"}`)
	case TSV:
		w.fragment(event.Masked).raw("\t").name(file).raw("\t").int(event.Number).raw("\t").fragment(event.Line)
		w.raw("\t").name(event.Reason.String()).raw("\t").raw(event.Level.String())
	default:
		w.fragment(event.Line).reason(event.Reason)
	}
	return w.raw("\n").Flush()
}

// maxDistinct is up to how many the values of a variable are numbered.
const maxDistinct = 1000

func (w *ShapeWriter) jsonRow(row *shapes.Shape) {
	w.raw("{").jsonText("text", row.Text).raw(`,"count":`).int(row.Count)
	if w.Compared {
		w.raw(`,"baseline_count":`).int(row.BaselineCount)
	}
	w.raw(",").jsonText("example", row.Example).raw(`,"first":{`).jsonPlace(&row.First).raw(`},"last":{`).jsonPlace(&row.Last).raw("}")
	if row.FirstTime != 0 {
		w.raw(`,"first_time":"`).raw(row.FirstTime.String()).raw(`","last_time":"`).raw(row.LastTime.String()).raw(`"`)
	}
	if row.Reason.Why != shapes.NotNew {
		w.raw(",").jsonText("reason", []byte(row.Reason.String()))
	}
	w.raw(`,"id":"`).raw(row.ID).raw(`","level":"`).raw(row.Level.String()).raw(`","bytes":`).int(row.Bytes)
	w.raw(`,"earliest":{`).jsonPlace(&row.Earliest).raw(`},"latest":{`).jsonPlace(&row.Latest).raw(`},"files":[`)
	for i, f := range row.Files {
		w.raw(","[:min(i, 1)]).raw("{").jsonName("file", f.File)
		w.raw(`,"count":`).int(f.Count).raw("}")
	}
	w.raw(`],"variables":[`)
	for i, variable := range row.Variables {
		w.raw(","[:min(i, 1)]).raw(`{"top":[`)
		for j, value := range variable.Top {
			w.raw(","[:min(j, 1)]).raw("{").jsonText("value", value.Text).raw(`,"count":`).int(value.Count).raw("}")
		}
		if variable.Distinct > maxDistinct {
			w.raw(`],"more":true}`)
		} else {
			w.raw(`],"distinct":`).int(variable.Distinct).raw("}")
		}
	}
	w.raw("]")
	if w.Positions {
		w.raw(`,"occurrences":[`)
	}
}
