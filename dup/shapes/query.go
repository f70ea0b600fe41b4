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

// An Order is one of the orders of shapes. Ties go by text.
type Order uint8

// The orders.
const (
	Commonest Order = iota
	FirstSeen
	Rarest
	// Largest goes by Bytes, and Earliest by Began.
	Largest
	Earliest
	// Worst goes by Level, and within one as FirstSeen does.
	Worst
)

// Show says which shapes are listed beside a baseline. Without one, all are.
type Show uint8

// The choices. Changed adds to the new shapes those that vanished or whose share moved tenfold,
// and All those that the baseline knows.
const (
	OnlyNew Show = iota
	Changed
	All
)

// A Query says which shapes are wanted, and what of them.
type Query struct {
	Order Order
	Show  Show
	// MinCount, MaxCount and Top do not limit if they are zero.
	MinCount, MaxCount int64
	Top                int
	// Bins is into how many parts [Log.Span] is divided, or the lines if that is empty.
	Bins int
	// Details are places, examples and variables. They take a second reading, and an Input that keeps all places.
	Details bool
	// EachLine, if set, is told where each line of a shape is, after that was yielded. It implies Details.
	EachLine func(read.Place) error
	// EachText is EachLine with the line itself, which lasts until it returns.
	EachText func(place read.Place, line []byte) error
	// ID, if set, keeps the shapes whose ID starts so.
	ID string
	// Values is how many of the commonest a Variable has. The default is five.
	Values int
}

const defaultValues = 5

// A Shape is a kind of line. Its slices last until the next is yielded.
type Shape struct {
	Text []byte
	// BaselineCount is zero for a shape that is new, and Count for one that vanished.
	Count, BaselineCount int64
	// Reason is why its first line is new.
	Reason              Reason
	Bins                []int64
	FirstTime, LastTime Time
	// Example is the line at First. A shape that vanished has those of the baseline, if that kept them.
	Example     []byte
	First, Last read.Place
	Variables   []Variable

	// ID is a short hash of Text, the same in every run.
	ID    string
	Level Level
	// Bytes is the size of its lines as stored, with their ends and continuations.
	Bytes int64
	Files []FileCount
	// Began is FirstTime, or if no line has a time of its own, the earliest that one has from the line above.
	Began Time
	// Earliest and Latest are the places of the lines at Began and LastTime, or else First and Last.
	Earliest, Latest read.Place
	EarliestExample  []byte

	// With [Options.KeepValues], Filled is Text with its value in place of each placeholder that had only one.
	// Names are then a few of the words that a <*> stands for in a failure, masked and sorted.
	Filled       []byte
	Names        []string
	HasMoreNames bool
}

// A FileCount is how many lines of a shape are in a file.
type FileCount struct {
	File  string
	Count int64
}

// A Variable is the values behind one placeholder.
type Variable struct {
	// Start and End are where the placeholder is in the shape's Text.
	Start, End int
	// Top are the commonest.
	Top      []Value
	Distinct int64
}

// A Value is a text and how often it stands there.
type Value struct {
	Text  []byte
	Count int64
}

// A Why is the way in which a line is new.
type Why uint8

// The ways.
const (
	NotNew     = Why(learn.NotNew)
	NoShape    = Why(learn.NoShape)
	NewVerdict = Why(learn.NewVerdict)
	NewValue   = Why(learn.NewValue)
)

// A Reason says why a line is new. The zero Reason is that of a known line.
type Reason struct {
	Why Why
	// Text is the verdict or value, masked, and Seen what the baseline has in its place, if that is a few words.
	Text string
	Seen []string
}

// String says it in a few words, and is empty for a known line.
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

// Shapes yields those that the query asks for, in order.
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

// NewShapes returns how many the baseline does not know among the lines that the Filter keeps, listed or not,
// once Shapes has yielded any or ended.
func (l *Log) NewShapes() int64 { return l.fresh }

// Chosen returns how many lines the Filter keeps, at the same time as NewShapes.
func (l *Log) Chosen() int64 { return l.chosen }
