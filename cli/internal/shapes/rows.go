package shapes

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"sort"

	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/logtime"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/spill"
)

// An Order is one of the orders of rows. Ties go by text.
type Order string

// The orders. The default is the most frequent first.
const (
	FirstSeen Order = "first"
	Rarest    Order = "rare"
)

const (
	// TopValues is how many of a variable's values are listed.
	TopValues = 5
	// MaxDistinct is up to how many their number is given.
	MaxDistinct = 1000
)

// A Query says which shapes are wanted, and what of them.
type Query struct {
	Order Order
	// Keep, if set, chooses by the counts. It sees every shape.
	Keep func(count, baselineCount int64) bool
	// Top limits the rows, unless it is zero.
	Top int
	// Bins is into how many parts the Axis is divided.
	Bins int
	// Details are places, examples and variables, which take a second reading. Positions need them.
	Details, Positions bool
}

// A Row is a shape. It lasts until the next.
type Row struct {
	Text                 []byte
	Count, BaselineCount int64
	// Bins count its lines in each part of the Axis.
	Bins                []int64
	FirstTime, LastTime logtime.Time
	// Example is the line at First. For a shape that only the baseline has, these are there.
	Example     []byte
	First, Last places.Place
	Variables   []Variable
}

// A Variable is the values behind one placeholder.
type Variable struct {
	Top      []Value
	Distinct int64
}

// A Value is a text and how often it stands there.
type Value struct {
	Text  []byte
	Count int64
}

// An entry is a Row as it is sorted.
type entry struct {
	text      []byte
	sides     [2]sum
	variables []Variable
}

func (c *coder) entry(e *entry) {
	c.sum(&e.sides[0])
	c.sum(&e.sides[1])
	codeLength(c, &e.variables)
	for i := range e.variables {
		v := &e.variables[i]
		c.numbers(&v.Distinct)
		codeLength(c, &v.Top)
		for j := range v.Top {
			c.text(&v.Top[j].Text)
			c.numbers(&v.Top[j].Count)
		}
	}
}

// Rows passes the shapes to visit in order, and with Positions each one's lines to place after it.
func (l *Log) Rows(ctx context.Context, query Query, visit func(*Row) error, place func(*places.Place) error) error {
	env, err := engine.New(l.in.Threads, max(l.options.Memory/2, engine.MinMemory))
	if err != nil {
		return err
	}
	env.TempDir, env.OnProgress, env.SortBytes = l.options.TempDir, l.options.Progress, 2*env.SortBytes
	sorters := make([]*spill.Sorter, env.Threads)
	for i := range sorters {
		sorters[i] = spill.NewSorter(env, 0)
		defer sorters[i].Close()
	}
	if err := l.tallyAll(ctx, env, query, sorters); err != nil {
		return err
	}
	keep := query.Top
	if query.Positions {
		keep = 0
	}
	ranker := ranker{Log: l, Query: query, sorter: spill.NewSorter(env, keep)}
	defer ranker.sorter.Close()
	env.Progress("sorting", 0, 0)
	if err := spill.Merge(ctx, sorters, ranker.add); err != nil {
		return err
	}
	if err := cmp.Or(ranker.endShape(), ranker.sorter.Seal(ctx)); err != nil {
		return err
	}
	return l.list(ctx, query, ranker.sorter, visit, place)
}

const rankBytes = 8

func (l *Log) list(ctx context.Context, query Query, ranked *spill.Sorter, visit func(*Row) error, place func(*places.Place) error) error {
	var e entry
	var row Row
	rows, enough := 0, errors.New("enough rows")
	err := spill.Merge(ctx, []*spill.Sorter{ranked}, func(record []byte) error {
		text, rest, _ := bytes.Cut(record[rankBytes:], []byte("\n"))
		if rest[0] == placeRecord {
			at := l.place(readPlace(rest))
			return place(&at)
		}
		rows++
		if query.Top > 0 && rows > query.Top {
			return enough
		}
		(&coder{rest[1:], true}).entry(&e)
		own, shown := &e.sides[0], &e.sides[0]
		if own.count == 0 {
			shown = &e.sides[1]
		}
		own.bins = append(own.bins, make([]int64, query.Bins-len(own.bins))...)
		row = Row{
			Text: text, Count: own.count, BaselineCount: e.sides[1].count, Bins: own.bins, FirstTime: own.firstTime, LastTime: own.lastTime,
			Example: shown.example, First: l.place(shown.first), Last: l.place(shown.last), Variables: e.variables,
		}
		return visit(&row)
	})
	if errors.Is(err, enough) {
		return nil
	}
	return err
}

func (l *Log) place(at spot) places.Place {
	return places.Place{File: l.in.Files[at.file].Name, Start: at.start, End: at.end, Line: at.line, Column: at.column, EndLine: at.line}
}

// A ranker takes the records of one shape after another, and sorts the shapes as the query asks.
type ranker struct {
	*Log
	Query
	sorter *spill.Sorter
	key    []byte // of the present shape
	entry
	part sum
	// value is the slot and text whose counts are being added.
	value      []byte
	valueCount int64
	// rank starts the shape's records, once it is ended; it stays empty if the shape is not kept.
	rank  []byte
	ended bool
}

func (r *ranker) add(record []byte) error {
	size := shapeSize(record)
	if !bytes.Equal(record[:size], r.key) {
		if err := r.endShape(); err != nil {
			return err
		}
		r.startShape(record[:size])
	}
	switch kind, rest := record[size], record[size+1:]; kind {
	case valueRecord:
		end := 4 + bytes.IndexByte(rest[4:], '\n')
		if !bytes.Equal(rest[:end], r.value) {
			r.endValue()
			r.value = append(r.value, rest[:end]...)
		}
		count, _ := binary.Uvarint(rest[end+1:])
		r.valueCount += int64(count)
	case placeRecord:
		if err := r.endShape(); err != nil || len(r.rank) == 0 {
			return err
		}
		return r.sorter.Add(append(r.rank, record[size:]...))
	default:
		(&coder{rest, true}).sum(&r.part)
		r.sides[kind-sumRecord].add(&r.part)
	}
	return nil
}

func (r *ranker) startShape(key []byte) {
	r.key, r.ended, r.rank, r.variables = append(r.key[:0], key...), false, r.rank[:0], r.variables[:0]
	if key[0] == 0 {
		r.text = append(r.text[:0], r.Model.Text(int(binary.BigEndian.Uint32(key[1:])))...)
	} else {
		r.text = append(r.text[:0], key[1:len(key)-1]...)
	}
	r.sides[0].reset()
	r.sides[1].reset()
}

// endValue relies on values coming in order, so that of equally common ones the least stay.
func (r *ranker) endValue() {
	if r.valueCount == 0 {
		return
	}
	if int(binary.BigEndian.Uint32(r.value)) == len(r.variables) {
		r.variables = append(r.variables, Variable{})
	}
	v := &r.variables[len(r.variables)-1]
	v.Distinct++
	if at := sort.Search(len(v.Top), func(i int) bool { return v.Top[i].Count < r.valueCount }); at < TopValues {
		v.Top = slices.Insert(v.Top[:min(len(v.Top), TopValues-1)], at, Value{slices.Clone(r.value[4:]), r.valueCount})
	}
	r.value, r.valueCount = r.value[:0], 0
}

func (r *ranker) endShape() error {
	if r.ended || r.key == nil {
		return nil
	}
	r.endValue()
	r.ended = true
	own := &r.sides[0]
	if r.Keep != nil && !r.Keep(own.count, r.sides[1].count) {
		return nil
	}
	rank := ^uint64(own.count)
	switch {
	case r.Order == Rarest:
		rank = uint64(own.count)
	case r.Order == FirstSeen && own.count > 0:
		rank = uint64(own.firstLine)
	}
	r.rank = append(append(binary.BigEndian.AppendUint64(r.rank, rank), r.text...), '\n')
	size := len(r.rank)
	c := coder{data: append(r.rank, sumRecord)}
	c.entry(&r.entry)
	r.rank = c.data[:size]
	return r.sorter.Add(c.data)
}
