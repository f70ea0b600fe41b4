package shapes

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"

	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/spill"
)

const topValues = 5

// An entry is a Shape as it is sorted.
type entry struct {
	text []byte
	sum
	// known is its index in the baseline, plus one.
	known     int64
	variables []Variable
}

func (c *coder) entry(e *entry) {
	c.sum(&e.sum)
	c.numbers(&e.known)
	codeLength(c, &e.variables)
	for i := range e.variables {
		c.variable(&e.variables[i])
	}
}

func (c *coder) variable(v *Variable) {
	c.numbers(&v.Distinct)
	codeLength(c, &v.Top)
	for j := range v.Top {
		c.text(&v.Top[j].Text)
		c.numbers(&v.Top[j].Count)
	}
}

func (l *Log) rows(ctx context.Context, query Query, visit func(*Shape) error) error {
	l.fresh = 0
	env, err := engine.New(l.in.Threads, max(l.options.Memory/2, engine.MinMemory))
	if err != nil {
		return err
	}
	env.TempDir, env.OnProgress, env.SortBytes = l.options.TempDir, l.options.Progress, 2*env.SortBytes
	env.BinBytes, env.StageBytes = min(env.BinBytes/2, 12<<20), min(env.StageBytes, 1<<20) // more would count values no faster
	sorters := make([]*spill.Sorter, env.Threads)
	for i := range sorters {
		sorters[i] = spill.NewSorter(env, 0)
		defer sorters[i].Close()
	}
	if err := l.tallyAll(ctx, env, query, sorters); err != nil {
		return err
	}
	keep := query.Top
	if query.EachLine != nil {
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
	return l.list(ctx, query, ranker.sorter, visit)
}

const rankBytes = 8

func (l *Log) list(ctx context.Context, query Query, ranked *spill.Sorter, visit func(*Shape) error) error {
	var e entry
	var row Shape
	rows, enough := 0, errors.New("enough rows")
	err := spill.Merge(ctx, []*spill.Sorter{ranked}, func(record []byte) error {
		text, rest, _ := bytes.Cut(record[rankBytes:], []byte("\n"))
		if rest[0] == placeRecord {
			return query.EachLine(l.place(readPlace(rest)))
		}
		rows++
		if query.Top > 0 && rows > query.Top {
			return enough
		}
		(&coder{rest[1:], true}).entry(&e)
		e.bins = append(e.bins, make([]int64, query.Bins-len(e.bins))...)
		row = Shape{
			Text: text, Count: e.count, Reason: decodeReason(e.reason), Bins: e.bins, FirstTime: Time(e.firstTime), LastTime: Time(e.lastTime),
			Example: e.example, Variables: e.variables,
		}
		if e.known > 0 {
			row.BaselineCount = l.baseline.counts[e.known-1]
		}
		if e.count == 0 {
			sample := l.baseline.samples[string(text)]
			row.Example, row.First, row.Last = sample.Example, sample.First, sample.Last
		} else if query.Details {
			row.First, row.Last = l.place(e.first), l.place(e.last)
			for i, span := range learn.Placeholders(string(text)) {
				if i < len(row.Variables) {
					row.Variables[i].Start, row.Variables[i].End = span.Start, span.End
				}
			}
		}
		return visit(&row)
	})
	if errors.Is(err, enough) {
		return nil
	}
	return err
}

func (l *Log) place(at spot) read.Place {
	return read.Place{File: l.in.Files[at.file].Name, Start: at.start, End: at.end, Line: at.line, Column: at.column, EndLine: at.line}
}

// A ranker takes the records of one shape after another, and sorts the shapes as the query asks.
type ranker struct {
	*Log
	Query
	sorter *spill.Sorter
	key    []byte // of the present shape
	entry
	part       sum
	someValues Variable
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
		if int(binary.BigEndian.Uint32(rest)) == len(r.variables) {
			r.variables = append(r.variables, Variable{})
		}
		(&coder{rest[4:], true}).variable(&r.someValues)
		v := &r.variables[len(r.variables)-1]
		v.Distinct += r.someValues.Distinct
		for _, value := range r.someValues.Top {
			v.offer(value.Text, value.Count)
		}
	case placeRecord:
		if err := r.endShape(); err != nil || len(r.rank) == 0 {
			return err
		}
		return r.sorter.Add(append(r.rank, record[size:]...))
	default:
		(&coder{rest, true}).sum(&r.part)
		r.sum.add(&r.part)
	}
	return nil
}

func (r *ranker) startShape(key []byte) {
	r.key, r.ended, r.rank, r.variables = append(r.key[:0], key...), false, r.rank[:0], r.variables[:0]
	r.reset()
	switch r.known = 0; key[0] {
	case learnedShape:
		r.text = append(r.text[:0], r.model.Text(int(binary.BigEndian.Uint32(key[1:])))...)
	case knownShape:
		r.known = int64(binary.BigEndian.Uint32(key[1:])) + 1
		r.text = append(r.text[:0], r.baseline.gate.Known[r.known-1].Text...)
	default:
		r.text = append(r.text[:0], key[1:len(key)-1]...)
	}
}

// wanted judges the present shape, and counts it if it is new.
func (r *ranker) wanted() bool {
	count, shown := r.count, true
	if r.known == 0 && r.baseline != nil {
		r.fresh++
	} else if r.known > 0 {
		const tenfold = 10
		before := r.baseline.counts[r.known-1]
		now, then := float64(count)*float64(r.baseline.lines), float64(before)*float64(r.axis.Lines)
		shown = r.Show == All || r.Show == Changed && (now >= tenfold*then || then >= tenfold*now)
		count = cmp.Or(count, before) // a shape that vanished goes by what it was
	}
	return shown && count >= r.MinCount && count <= cmp.Or(r.MaxCount, count)
}

func (r *ranker) endShape() error {
	if r.ended || r.key == nil {
		return nil
	}

	r.ended = true
	own := &r.sum
	if !r.wanted() {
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
