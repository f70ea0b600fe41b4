package shapes

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// The costs are about the memory of a tally's entries, beyond their text.
const lineCost, shapeCost, variableKeyCost = 150, 400, 64

// cacheBytes bounds a worker's maps; more would only make each lookup slower.
const cacheBytes = 4 << 20

// A tally is one worker's second pass.
type tally struct {
	*Log
	Query
	sorter  *spill.Sorter
	matcher *learn.Matcher
	limit   int

	lines  map[string]*knownLine
	shapes map[string]*shapeSums
	values *valueFiler
	used   int

	digest         digest
	known          []*knownLine // of its distinct lines
	buffer, record []byte
}

type knownLine struct {
	*shapeSums
	slots  []learn.Span
	reason []byte
}

type shapeSums struct {
	key string
	sum
	variables []variableKey
}

func (t *tally) know(line []byte) *knownLine {
	if known := t.lines[string(line)]; known != nil {
		return known
	}
	var shape learn.Shape
	var reason learn.Reason
	kind := knownShape
	if t.baseline != nil {
		shape, reason = t.baseline.gate.Judge(line)
	}
	if t.baseline == nil || reason.Why != learn.NotNew {
		shape, kind = t.matcher.Shape(line), learnedShape
	} else {
		shape.ID = t.baseline.firstAlike[shape.ID]
	}
	t.record = appendShape(t.record[:0], shape, kind)
	sums := t.shapes[string(t.record)]
	if sums == nil {
		sums = &shapeSums{key: string(t.record)}
		t.shapes[sums.key], t.used = sums, t.used+shapeCost+len(sums.key)+8*t.Bins
	}
	for t.Details && len(sums.variables) < len(shape.Slots) {
		sums.variables, t.used = append(sums.variables, newVariableKey(sums.key, len(sums.variables))), t.used+variableKeyCost
	}
	known := &knownLine{sums, shape.Slots, encodeReason(reason)}
	t.lines[string(line)], t.used = known, t.used+lineCost+len(line)+16*len(shape.Slots)
	return known
}

// addBlock adds the digest of a block. The page is nil unless details are wanted.
func (t *tally) addBlock(b block, page *places.Page) error {
	if t.used > t.limit || t.lines == nil {
		if err := t.flush(); err != nil {
			return err
		}
	}
	t.known = t.known[:0]
	for _, line := range t.digest.distinct {
		t.known = append(t.known, t.know(line))
	}
	order := t.orders[b.file]
	number, latest := 0, t.axis.unwrap(b.carried.In(order))
	for index, at := range t.digest.each {
		known, line := t.known[index], b.firstLine+int64(number)
		s := &known.sum
		if s.count == 0 {
			s.firstLine, s.reason = line, known.reason
		}
		if at = at.In(order); at != 0 {
			latest = t.axis.unwrap(at)
			s.firstTime, s.lastTime = earlier(s.firstTime, latest), max(s.lastTime, latest)
		}
		if t.Bins > 0 {
			s.addToBin(t.axis.bin(latest, line, t.Bins), 1)
		}
		if page != nil {
			if err := t.addDetails(page, known, s, t.digest.starts[number], len(t.digest.distinct[index])); err != nil {
				return err
			}
		}
		s.count, number = s.count+1, number+1
	}
	return nil
}

// addDetails traces the line that has size bytes from start in the page's symbols.
func (t *tally) addDetails(page *places.Page, known *knownLine, s *sum, start, size int) error {
	from, _ := page.Origin(start)
	for i, slot := range known.slots { // in between, since tracing is fastest from left to right
		var value []byte
		if slot.Start < slot.End {
			value = bytes.TrimLeft(page.Unmasked(start+slot.Start, start+slot.End), " ")
		}
		if err := t.values.add(known.variables[i], value); err != nil {
			return err
		}
	}
	_, to := page.Origin(start + size - 1)
	if (page.Fields.Found > 0 || t.in.Multiline) && t.in.Field == "" { // the example of a structured line is all of it
		from, to = page.RecordAround(page.Raw, from)
	}
	position := page.Position(from)
	s.last = spot{int64(page.File), position.Bytes, page.StoredOffset(to), position.Lines + 1, position.Chars + 1}
	if s.count == 0 {
		s.first, s.example = s.last, slices.Clone(page.Raw[from:to])
		t.used += to - from
	}
	if t.EachLine == nil {
		return nil
	}
	t.record = appendPlace(append(t.record[:0], known.key...), s.last)
	return t.sorter.Add(t.record)
}

func (t *tally) addSum(key []byte, s *sum) error {
	c := coder{data: append(append(t.record[:0], key...), sumRecord)}
	c.sum(s)
	t.record = c.data
	return t.sorter.Add(t.record)
}

func (t *tally) flush() error {
	for key, sums := range t.shapes {
		if sums.count == 0 {
			continue
		}
		if err := t.addSum([]byte(key), &sums.sum); err != nil {
			return err
		}
	}
	if t.lines == nil {
		t.lines, t.shapes = map[string]*knownLine{}, map[string]*shapeSums{}
	}
	clear(t.lines)
	clear(t.shapes)
	t.used = 0
	return nil
}

// tallyAll makes the second pass, into a sorter for each thread.
func (l *Log) tallyAll(ctx context.Context, env *engine.Env, query Query, sorters []*spill.Sorter) (err error) {
	tallies := make([]tally, len(sorters))
	var filers []*valueFiler
	for i := range tallies {
		tallies[i] = tally{Log: l, Query: query, sorter: sorters[i], matcher: l.model.NewMatcher(), limit: min(env.TableBytes/2, cacheBytes)}
		if query.Details {
			tallies[i].values = &valueFiler{bins: spill.NewBins(env)}
			filers = append(filers, tallies[i].values)
			defer filers[i].bins.Close()
		}
	}
	for id := 0; query.Show == Changed && l.baseline != nil && id < len(l.baseline.firstAlike); id++ { // those that vanished too
		if err := tallies[0].addSum(appendShape(nil, learn.Shape{ID: l.baseline.firstAlike[id]}, knownShape), &sum{}); err != nil {
			return err
		}
	}
	if query.Details {
		err = input.Replay(ctx, l.in, len(tallies), func(worker int, page *places.Page, _ *struct{}) error {
			env.Progress("counting", page.Number, len(l.blocks))
			page.Tokenize(true)
			tallies[worker].digest.fill(&page.Workspace, page.Raw, page.Symbols)
			return tallies[worker].addBlock(l.blocks[page.Number], page)
		}, func(*places.Page, *struct{}) error { return nil })
	} else {
		err = parallel.For(ctx, len(tallies), len(l.blocks), func(worker, number int) error {
			env.Progress("counting", number, len(l.blocks))
			t := &tallies[worker]
			data, err := l.load(l.blocks[number], &t.buffer)
			if err != nil {
				return err
			}
			t.digest.decode(data)
			return t.addBlock(l.blocks[number], nil)
		})
	}
	if err == nil && query.Details {
		if err = parallel.For(ctx, len(filers), len(filers), func(_, i int) error { return filers[i].seal() }); err == nil {
			err = countValues(ctx, env, filers, sorters)
		}
	}
	if err != nil {
		return err
	}
	return parallel.For(ctx, len(tallies), len(tallies), func(_, i int) error { return cmp.Or(tallies[i].flush(), sorters[i].Seal(ctx)) })
}
