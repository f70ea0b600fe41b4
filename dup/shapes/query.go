package shapes

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
)

// An Order says how shapes are sorted. Shapes that tie are sorted by their text.
type Order uint8

// The orders.
const (
	// Commonest puts the highest Count first.
	Commonest Order = iota
	// FirstSeen goes by where each shape's first line is in the input.
	FirstSeen
	// Rarest puts the lowest Count first.
	Rarest
	// Largest puts the most Bytes first.
	Largest
	// Earliest goes by Began, and then by the order of the input. Shapes without a time come last.
	Earliest
	// Worst puts the worst Level first, and sorts the shapes of one level as FirstSeen does.
	Worst
)

// Show says which shapes are listed when the Log has a baseline. Without a baseline, all shapes are listed.
type Show uint8

// The choices.
const (
	// OnlyNew lists the shapes that the baseline does not know.
	OnlyNew Show = iota
	// Changed also lists the baseline's shapes that vanished, or whose share of the lines rose or fell tenfold.
	Changed
	// All lists every shape of the log, new or known.
	All
)

// A Query says which shapes are wanted, and what is to be found out about them. The zero Query lists the commonest
// first.
type Query struct {
	Order Order
	Show  Show
	// MinCount and MaxCount bound the Count of a listed shape. Zero is no bound.
	MinCount, MaxCount int64
	// Top is the most shapes that are listed. Zero lists all.
	Top int
	// Bins is the length of each [Shape.Bins]: the number of equal parts into which [Log.Span] is divided. If the log
	// has no span, its lines are divided instead.
	Bins int
	// Details sets the places, examples and Variables of each Shape. It reads the log a second time, and needs an
	// Input that keeps all places.
	Details bool
	// EachLine, if set, is called with the place of each line of a shape, after the shape was yielded. It implies
	// Details.
	EachLine func(read.Place) error
	// EachText is like EachLine, but also gets the line. With Multiline, continuation has the later lines of the
	// event as they are stored, each with a line feed. Both are valid only during the call.
	EachText func(place read.Place, line, continuation []byte) error
	// ID, if set, keeps only the shapes whose ID starts with it.
	ID string
	// Values is the most values that a [Variable] lists. The default is five.
	Values int
}

const defaultValues = 5

// A Shape is a kind of line. Its slices are valid only until the next Shape is yielded.
type Shape struct {
	// Text is the shape with its placeholders, such as "<time> INFO user <*> logged in".
	Text []byte
	// Count is the number of its lines that the Filter keeps, and is zero for a shape that vanished.
	// BaselineCount is the number of its lines in the baseline, and is zero for a new shape.
	Count, BaselineCount int64
	// Reason says why its first line is new.
	Reason Reason
	// Bins counts its lines in each part of the log; see [Query.Bins].
	Bins []int64
	// FirstTime and LastTime are the earliest and latest time of its lines, or zero if none has a time of its own.
	FirstTime, LastTime Time
	// Example is the line at First. For a shape that vanished, the example and the places are the baseline's, if
	// [Log.Baseline] was asked for samples.
	Example []byte
	// First and Last are the places of its first and last line in the input. Like all places and examples, they are
	// set only with [Query.Details].
	First, Last read.Place
	// Variables has an entry for each placeholder of Text. It is set only with [Query.Details].
	Variables []Variable

	// ID is a short hash of Text, and is the same in every run.
	ID string
	// Level is the worst level of its lines.
	Level Level
	// Bytes is the stored size of its lines, with their line ends and continuations.
	Bytes int64
	// Files counts its lines in each file that has any.
	Files []FileCount
	// Began is FirstTime. If no line has a time of its own, it is the earliest time that a line takes from the
	// line above.
	Began Time
	// Earliest and Latest are the places of its earliest and latest line by time. Without times, they are First
	// and Last.
	Earliest, Latest read.Place
	// EarliestExample is the line at Earliest.
	EarliestExample []byte

	// Filled is Text. With [Options.KeepValues], each placeholder that had only one value is replaced by that value.
	Filled []byte
	// Names are up to eight of the words that a <*> stands for in a shape of the level Error, masked and sorted.
	// They are set only with [Options.KeepValues]. HasMoreNames tells whether any were left out.
	Names        []string
	HasMoreNames bool
}

// A FileCount is how many lines of a shape are in a file.
type FileCount struct {
	File  string
	Count int64
}

// A Variable sums up the values that one placeholder of a shape stands for.
type Variable struct {
	// Start and End are where the placeholder is in the shape's Text.
	Start, End int
	// Top are the commonest values, with the commonest first.
	Top []Value
	// Distinct is the exact number of different values.
	Distinct int64
}

// A Value is a text that a placeholder stands for, and the number of lines in which it does.
type Value struct {
	Text  []byte
	Count int64
}

// A Why is the way in which a line is new.
type Why uint8

// The ways in which a line can be new.
const (
	// NotNew is for a line that the baseline knows.
	NotNew = Why(learn.NotNew)
	// NoShape is for a line that fits no shape of the baseline.
	NoShape = Why(learn.NoShape)
	// NewVerdict is for a line that would fit a shape but for a verdict, such as "failed" in place of "ok".
	NewVerdict = Why(learn.NewVerdict)
	// NewValue is for a line that fits a shape, but has a value of a kind that the baseline lacks there.
	NewValue = Why(learn.NewValue)
)

// A Reason says why a line is new. The zero Reason is that of a known line.
type Reason struct {
	Why Why
	// Text is the new verdict or value, masked.
	Text string
	// Seen is what the baseline has in that position, if it has only a few words there.
	Seen []string
}

// String gives the reason in a few words. It is empty for a known line.
func (r Reason) String() string {
	const shown = 4
	if r.Why == NotNew || r.Why == NoShape {
		return [...]string{"", "no shape fits"}[r.Why]
	}
	text := "new value " + r.Text
	switch {
	case r.Text == "":
		text = "a value is missing"
	case r.Why == NewVerdict:
		text = "new verdict " + r.Text
	}
	if len(r.Seen) == 0 {
		return text
	}
	text += ", not " + strings.Join(r.Seen[:min(len(r.Seen), shown)], " or ")
	if len(r.Seen) > shown {
		text += " or …"
	}
	return text
}

func reasonOf(r learn.Reason) Reason { return Reason{Why(r.Why), r.Text, slices.Clone(r.Seen)} }

func encodeReason(r learn.Reason) []byte {
	if r.Why == learn.NotNew {
		return nil
	}
	return append([]byte{byte(r.Why)}, strings.Join(append([]string{r.Text}, r.Seen...), "\n")...)
}

func decodeReason(data []byte) Reason {
	if len(data) == 0 {
		return Reason{}
	}
	words := strings.Split(string(data[1:]), "\n")
	return Reason{Why(data[0]), words[0], words[1:]}
}

// Shapes yields the shapes that the query asks for, in its Order.
func (l *Log) Shapes(ctx context.Context, query Query) iter.Seq2[*Shape, error] {
	query.Details = query.Details || query.EachLine != nil || query.EachText != nil
	least := min(query.MinCount, query.MaxCount, int64(query.Top), int64(query.Bins), int64(query.Values))
	return engine.Results(func(emit func(*Shape) error) error {
		switch {
		case l.closed:
			return errClosed
		case query.Order > Worst || query.Show > All || least < 0:
			return errors.New("shapes: an option is out of range")
		case query.Details && l.in.Keep != places.KeepAll:
			return errNoPlaces
		}
		return l.rows(ctx, query, emit)
	})
}

// NewShapes returns the number of shapes that the baseline does not know, among the lines that the Filter keeps. It
// includes those that the query did not list. It is valid once [Log.Shapes] has yielded a shape or ended.
func (l *Log) NewShapes() int64 { return l.fresh }

// Chosen returns the number of lines that the Filter keeps. It is valid once [Log.Shapes] has yielded a shape or
// ended.
func (l *Log) Chosen() int64 { return l.chosen }
