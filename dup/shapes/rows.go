package shapes

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"strings"

	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A row is a Shape as it is sorted.
type row struct {
	text []byte
	sum
	// known is its index in the baseline, plus one.
	known     int64
	variables []Variable
}

func (c *coder) row(r *row) {
	c.sum(&r.sum)
	code(c, &r.known)
	codeLength(c, &r.variables)
	for i := range r.variables {
		c.variable(&r.variables[i])
	}
}

func (c *coder) variable(v *Variable) {
	code(c, &v.Distinct)
	codeLength(c, &v.Top)
	for j := range v.Top {
		c.text(&v.Top[j].Text)
		code(c, &v.Top[j].Count)
	}
}

func (l *Log) newEnv() (*engine.Env, error) {
	env, err := engine.New(l.in.Threads, max(memory.ShapeRows.Of(l.options.Memory), engine.MinMemory))
	if err != nil {
		return nil, err
	}
	env.TempDir, env.OnProgress, env.SortBytes = l.options.TempDir, l.options.Progress, 2*env.SortBytes
	env.BinBytes = memory.ValueBins.OfInt(env.BinBytes)
	env.StageBytes = min(env.StageBytes, 1<<20) // more would count values no faster
	return env, nil
}

// sums passes the records of all shapes to a ranker, those of each together.
func (l *Log) sums(ctx context.Context, env *engine.Env, r *ranker) error {
	l.fresh = 0
	// The records hold texts of any length, so they cannot be spill.Rows, whose fields have fixed widths.
	sorters := make([]*spill.Sorter, env.Threads)
	for i := range sorters {
		sorters[i] = spill.NewSorter(env, 0)
		defer sorters[i].Close()
	}
	if err := l.tallyAll(ctx, env, r.pass, sorters); err != nil {
		return err
	}
	env.Progress("sorting", 0, 0)
	if err := spill.Merge(ctx, sorters, r.add); err != nil {
		return err
	}
	return r.endShape()
}

// lineSortBytes bounds a sorter that holds whole lines, which may be most of the log. They come nearly in order,
// so more memory would sort them no faster.
const lineSortBytes = 8 << 20

func (l *Log) rows(ctx context.Context, query Query, visit func(*Shape) error) error {
	env, err := l.newEnv()
	if err != nil {
		return err
	}
	if query.EachText != nil {
		env.SortBytes = min(env.SortBytes, lineSortBytes)
	}
	keep := query.Top
	if query.EachLine != nil || query.EachText != nil {
		keep = 0
	}
	r := &ranker{Log: l, pass: pass{Query: query}, sorter: spill.NewSorter(env, keep)}
	defer r.sorter.Close()
	r.keep = r.sort
	if err := l.sums(ctx, env, r); err != nil {
		return err
	}
	if err := r.sorter.Seal(ctx); err != nil {
		return err
	}
	return l.list(ctx, query, r.sorter, visit)
}

// rankSize returns how many bytes stand before a shape's text in the records that are sorted.
func (o Order) rankSize() int {
	if o == Earliest || o == Worst {
		return 16
	}
	return 8
}

func (l *Log) list(ctx context.Context, query Query, ranked *spill.Sorter, visit func(*Shape) error) error {
	var r row
	var shape Shape
	rows, enough := 0, errors.New("enough rows")
	err := spill.Merge(ctx, []*spill.Sorter{ranked}, func(record []byte) error {
		text, rest, _ := bytes.Cut(record[query.Order.rankSize():], []byte("\n"))
		if rest[0] == placeRecord {
			at, line := readPlace(rest)
			return query.tellLine(l.place(at), line)
		}
		rows++
		if query.Top > 0 && rows > query.Top {
			return enough
		}
		(&coder{rest[1:], true}).row(&r)
		r.text = text
		r.bins = append(r.bins, make([]int64, query.Bins-len(r.bins))...)
		l.describe(&shape, &r, query.Details)
		return visit(&shape)
	})
	if errors.Is(err, enough) {
		return nil
	}
	return err
}

func (q *Query) tellLine(place read.Place, text []byte) error {
	if q.EachLine != nil {
		if err := q.EachLine(place); err != nil {
			return err
		}
	}
	if q.EachText != nil {
		size, start := uvarint(text, 0)
		return q.EachText(place, text[start:start+int(size)], text[start+int(size):])
	}
	return nil
}

// describe fills a Shape, and reuses its slices.
func (l *Log) describe(s *Shape, r *row, hasDetails bool) {
	*s = Shape{
		Text: r.text, ID: idOf(r.text), Level: r.level, Count: r.count, Bytes: r.bytes, Reason: decodeReason(r.reason),
		Bins: r.bins, FirstTime: r.earliest.ownTime(), LastTime: r.latest.ownTime(), Began: Time(r.earliest.at),
		Filled: r.fill(s.Filled[:0], r.text), Names: r.names[:min(len(r.names), mostNames)],
		HasMoreNames: len(r.names) > mostNames, Files: s.Files[:0],
		Example: r.example, EarliestExample: r.earliestText, Variables: r.variables,
	}
	for _, f := range r.files {
		s.Files = append(s.Files, FileCount{l.in.Files[f.file].Name, f.count})
	}
	if r.known > 0 {
		s.BaselineCount = l.baseline.counts[r.known-1]
	}
	if r.count == 0 {
		sample := l.baseline.samples[string(r.text)]
		s.Example, s.First, s.Last = sample.Example, sample.First, sample.Last
		s.Earliest, s.Latest = sample.Earliest, sample.Latest
		return
	}
	if !hasDetails {
		return
	}
	s.First, s.Last = l.place(r.first), l.place(r.last)
	s.Earliest, s.Latest = l.place(r.earliestSpot), l.place(r.latestSpot)
	for i, span := range learn.Placeholders(string(r.text)) {
		if i < len(s.Variables) {
			s.Variables[i].Start, s.Variables[i].End = span.Start, span.End
		}
	}
}

func (l *Log) place(at spot) read.Place {
	name := l.in.Files[at.file].Name
	return read.Place{File: name, Start: at.start, End: at.end, Line: at.line, Column: at.column, EndLine: at.line}
}

// A ranker takes the records of one shape after another, and keeps the shapes that the query asks for.
type ranker struct {
	*Log
	pass
	// keep is told of each whole row that is wanted.
	keep   func() error
	sorter *spill.Sorter
	key    []byte // of the present shape
	row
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
			v.offer(value.Text, value.Count, cmp.Or(r.Values, defaultValues))
		}
	case placeRecord:
		if err := r.endShape(); err != nil || len(r.rank) == 0 {
			return err
		}
		return r.sorter.Add(append(r.rank, record[size:]...))
	default:
		c := coder{rest, true}
		c.sum(&r.part)
		r.sum.add(&r.part)
		if r.key[0] == longShape {
			r.text = append(r.text[:0], c.data...)
		}
	}
	return nil
}

func (r *ranker) startShape(key []byte) {
	r.key, r.rank, r.variables = append(r.key[:0], key...), r.rank[:0], r.variables[:0]
	r.ended, r.known = false, 0
	r.reset()
	switch key[0] {
	case learnedShape:
		r.text = append(r.text[:0], r.model.Text(int(binary.BigEndian.Uint32(key[1:])))...)
	case knownShape:
		r.known = int64(binary.BigEndian.Uint32(key[1:])) + 1
		r.text = append(r.text[:0], r.baseline.gate.Known[r.known-1].Text...)
	case literalShape:
		r.text = append(r.text[:0], key[1:len(key)-1]...)
	}
}

// wanted judges the present shape, and counts it if it is new.
func (r *ranker) wanted() bool {
	count, shown := r.count, true
	switch {
	case count == 0 && r.rides > 0:
		return false
	case count == 0: // it vanished, and goes by what it was
		count, r.level = r.baseline.counts[r.known-1], LevelOf(r.text)
		shown = r.level >= r.filter.Level && r.filter.matchesShape(r.text)
	case r.known > 0:
		const tenfold = 10
		now := float64(count+r.rides) * float64(r.baseline.lines)
		then := float64(r.baseline.counts[r.known-1]) * float64(r.axis.Lines)
		shown = r.Show == All || r.Show == Changed && (now >= tenfold*then || then >= tenfold*now)
	case r.baseline != nil:
		r.fresh++
	}
	return shown && count >= r.MinCount && count <= cmp.Or(r.MaxCount, count) &&
		(r.ID == "" || strings.HasPrefix(idOf(r.text), r.ID))
}

func (r *ranker) endShape() error {
	if r.ended || r.key == nil {
		return nil
	}
	r.ended = true
	if !r.wanted() {
		return nil
	}
	return r.keep()
}

// sort passes the present shape to the sorter.
func (r *ranker) sort() error {
	r.rank = append(append(r.appendRank(r.rank), r.text...), '\n')
	size := len(r.rank)
	c := coder{data: append(r.rank, sumRecord)}
	c.row(&r.row)
	r.rank = c.data[:size]
	return r.sorter.Add(c.data)
}

// appendRank appends what sorts the present shape. One that has no time, or has vanished, comes last in such orders.
func (r *ranker) appendRank(out []byte) []byte {
	put := binary.BigEndian.AppendUint64
	firstEntry, earliestEntry := uint64(r.firstEntry), uint64(r.earliest.entry)
	if r.count == 0 {
		firstEntry, earliestEntry = math.MaxUint64, math.MaxUint64
	}
	switch r.Order {
	case Rarest:
		return put(out, uint64(r.count))
	case FirstSeen:
		return put(out, firstEntry)
	case Largest:
		return put(out, ^uint64(r.bytes))
	case Earliest:
		return put(put(out, uint64(r.earliest.at>>1)-1), earliestEntry)
	case Worst:
		return put(put(out, uint64(Error-r.level)), firstEntry)
	default:
		return put(out, ^uint64(r.count))
	}
}
