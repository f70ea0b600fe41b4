package output

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/dup/shapes"
)

// SparkBins is the width of a sparkline.
const SparkBins = 16

// A ShapeWriter writes the shapes of a log.
type ShapeWriter struct {
	*Writer
	Log *shapes.Log
	// Gated adds why a shape is new.
	Gated bool
	// Compared adds the baseline's counts, and Positions every line's place.
	Compared, Positions bool
	Rows                int64

	row    *shapes.Shape
	places uint64
}

// Row starts a shape.
func (w *ShapeWriter) Row(row *shapes.Shape) error {
	w.endRow()
	if w.Rows == 0 {
		w.header()
	}
	w.Rows, w.row, w.places = w.Rows+1, row, 0
	switch {
	case w.Format == Text:
		w.textRow(row)
	case w.Format == JSON:
		w.jsonRow(row)
	case !w.Positions || row.Count == 0:
		w.tsvRow(&row.First)
	}
	if w.Positions { // the row's bytes do not outlast its record
		w.row = &shapes.Shape{Text: slices.Clone(row.Text), Count: row.Count, BaselineCount: row.BaselineCount, FirstTime: row.FirstTime, LastTime: row.LastTime, Example: slices.Clone(row.Example), Reason: row.Reason}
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
		w.tsvRow(place)
	case w.places < w.allPlaces():
		w.raw("  at ").painted(green, func() { w.textPlace(place) }).raw("\n")
	}
	w.places++
	return w.Err()
}

// Close writes the rest.
func (w *ShapeWriter) Close() error {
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
		w.raw("  and ").raw(humanize.Comma(int64(w.places - w.allPlaces()))).raw(" more\n")
	}
}

// header is for TSV, and for people. A pipe gets a line for each shape and no other.
func (w *ShapeWriter) header() {
	compared := ""
	if w.Compared {
		compared = map[Format]string{TSV: "baseline_count\t", Text: "   baseline"}[w.Format]
	}
	if w.Format == TSV {
		w.raw("text\tcount\t" + compared + "first_time\tlast_time\t" + w.placeColumns() + "\texample" + map[bool]string{true: "\treason"}[w.Gated] + "\n")
	}
	if w.Format != Text || !w.Terminal {
		return
	}
	over, span := "over position", ""
	if from, to := w.Log.Span(); from != 0 {
		over, span = "over time", fmt.Sprintf(", from %s to %s", from, to)
	}
	w.painted(bold, func() {
		w.raw(fmt.Sprintf("%9s%s  %6s  %-*s  of %s%s", "count", compared, "share", SparkBins, over, Quantity(w.Log.Lines(), dup.Lines), span))
	}).raw("\n")
}

func (w *ShapeWriter) textRow(row *shapes.Shape) {
	padded := func(text string, width int) { w.raw("           "[:max(width-len(text), 0)]).raw(text) }
	padded(humanize.Comma(row.Count), 9)
	if w.Compared {
		w.raw(" ")
		padded(humanize.Comma(row.BaselineCount), 10)
	}
	w.raw("  ")
	padded(Share(row.Count, w.Log.Lines()), 6)
	w.raw("  ").painted(green, func() { w.sparkline(row.Bins) }).raw("  ").raw(Line(row.Text, shownWidth)).reason(row.Reason).raw("\n")
}

func (w *Writer) sparkline(bins []int64) {
	const lowest, levels = '▁', 8
	most := slices.Max(bins)
	for _, n := range bins {
		if n == 0 {
			w.raw("·")
		} else {
			w.buffer = utf8.AppendRune(w.buffer, lowest+rune((n*levels-1)/most))
		}
	}
}

func (w *ShapeWriter) tsvRow(place *read.Place) {
	w.fragment(w.row.Text).raw("\t").int(w.row.Count).raw("\t")
	if w.Compared {
		w.int(w.row.BaselineCount).raw("\t")
	}
	w.raw(w.row.FirstTime.String()).raw("\t").raw(w.row.LastTime.String()).raw("\t").tsvPlace(place).raw("\t").fragment(w.row.Example)
	if w.Gated {
		w.raw("\t").name(w.row.Reason.String())
	}
	w.raw("\n")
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
		w.raw("text\tfile\tline\texample\treason\n")
	}
	return w.Flush()
}

// Event writes the first line of a new shape, at once.
func (w *Writer) Event(file string, event *shapes.Event) error {
	switch w.Format {
	case JSON:
		place := read.Place{File: file, Start: event.Start, End: event.Start + int64(len(event.Line)), Line: event.Number, Column: 1, EndLine: event.Number}
		w.raw("{").jsonText("text", event.Masked).raw(",").jsonText("example", event.Line).raw(`,"first":{`).jsonPlace(&place).raw("},")
		w.jsonText("reason", []byte(event.Reason.String())).raw("}")
	case TSV:
		w.fragment(event.Masked).raw("\t").name(file).raw("\t").int(event.Number).raw("\t").fragment(event.Line).raw("\t").name(event.Reason.String())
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
	w.raw(`,"variables":[`)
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
