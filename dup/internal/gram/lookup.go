package gram

import (
	"cmp"
	"context"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A Window is a gram of a source and its count in a table; see dup.Window.
type Window struct {
	stream.Occurrence
	Text  []byte
	Count uint64
}

// A question is a window that waits for its count.
type question struct {
	record, start int64
	count         uint64
	offset, size  int32 // in the texts; a size of zero stands for a record without a window
	bin           int32 // or -1 if it has a barrier
	entry         int32 // in the counter, plus one
}

// A lookup gathers questions until its memory is full, and answers them in one walk.
type lookup struct {
	*Table
	questions memory.Array[question]
	texts     memory.Array[byte]
	order     memory.Array[int32] // the questions by bin
	// unanswered is the last record if it has symbols but no window so far, and else -1.
	unanswered, answered int64
}

// Lookup passes each window of a source to visit, in order. It reads only the sections that they are in.
func (t *Table) Lookup(ctx context.Context, source stream.Source, visit func(*Window) error) error {
	const questionBytes, maxBytes = 48, 1 << 30
	budget := t.env.Budget
	l := &lookup{t, memory.NewArray[question](budget), memory.NewArray[byte](budget), memory.NewArray[int32](budget), -1, -1}
	defer l.questions.Free()
	defer l.texts.Free()
	defer l.order.Free()
	tile, room := minimizer.NewTile(t.Settings), min(t.env.BinBytes*t.env.Threads, maxBytes)
	var folded []byte // the batches keep their letters, in upper case
	err := stream.Scan[struct{}]{Overlap: t.K - 1, Fold: func([]byte) {}, Finish: func(batch *stream.Batch, _ *struct{}) error {
		folded = append(minimizer.Resized(folded, len(batch.Data))[:0], batch.Data...)
		stream.Fold(t.Unit, folded)
		for i, c := range batch.Data {
			if c-'a' < 26 && folded[i] != c {
				batch.Data[i] = c &^ 0x20
			}
		}
		for _, span := range batch.Spans {
			if err := l.ask(&tile, span, folded[span.From:span.To], batch.Data[span.From:span.To]); err != nil {
				return err
			}
		}
		if len(l.questions.Items)*questionBytes+len(l.texts.Items) < room {
			return nil
		}
		return l.answer(ctx, visit)
	}}.Run(ctx, t.env, source)
	if err != nil {
		return err
	}
	return cmp.Or(l.endRecord(), l.answer(ctx, visit))
}

func (l *lookup) endRecord() error {
	record := l.unanswered
	l.unanswered = -1
	if record < 0 {
		return nil
	}
	return l.questions.Append(question{record: record, bin: -1})
}

func (l *lookup) ask(tile *minimizer.Tile, span stream.Span, data, typed []byte) error {
	if span.Record != l.unanswered {
		if err := l.endRecord(); err != nil {
			return err
		}
	}
	base, first := len(l.texts.Items), len(l.questions.Items)
	windows := max(stream.Count(l.Unit, data)-l.K+1, 0)
	if windows == 0 {
		if len(data) > 0 && span.Record != l.answered {
			l.unanswered = span.Record
		}
		return nil
	}
	l.unanswered, l.answered = -1, span.Record
	if err := cmp.Or(l.texts.Append(typed...), l.questions.Resize(first+windows)); err != nil {
		return err
	}
	asked := l.questions.Items[first:]
	for i := 0; i < windows && stream.IsOneByte(l.Unit); i++ { // those over a barrier stay so
		asked[i] = question{record: span.Record, start: span.Offset + int64(i), offset: int32(base + i), size: int32(l.K), bin: -1}
	}
	done := 0
	for from, grams := range tile.Over(data) {
		if stream.IsOneByte(l.Unit) {
			done = from
		}
		for p := range tile.SuperKmers(grams) {
			for i := p.First; i < p.End; i++ {
				start, end := from+tile.Offset(i), from+tile.Offset(i+l.K)
				asked[done+i] = question{record: span.Record, start: span.Offset + int64(start), offset: int32(base + start), size: int32(end - start), bin: int32(p.Bin())}
			}
		}
		done += grams
	}
	return nil
}

func (l *lookup) text(q *question) []byte { return l.texts.Items[q.offset:][:q.size] }

func (l *lookup) answer(ctx context.Context, visit func(*Window) error) error {
	questions, ends := l.questions.Items, make([]int32, spill.BinCount+2)
	if err := l.order.Resize(len(questions)); err != nil {
		return err
	}
	for i := range questions {
		ends[questions[i].bin+1]++
	}
	for i, start := 0, int32(0); i < len(ends); i++ {
		ends[i], start = start, start+ends[i]
	}
	for i := range questions {
		at := &ends[questions[i].bin+1]
		l.order.Items[*at], *at = int32(i), *at+1
	}
	view := *l.Table
	view.only = func(bin int) bool { return ends[bin] < ends[bin+1] }
	err := view.eachBin(ctx, func(_ int, s *solver, bin int) error {
		return l.answerBin(ctx, s, bin, l.order.Items[ends[bin]:ends[bin+1]])
	})
	if err != nil {
		return err
	}
	var window Window
	for i := range questions {
		q := &questions[i]
		window = Window{Occurrence: stream.Occurrence{Record: q.record, Start: q.start}, Count: q.count}
		if q.size > 0 {
			window.Text = stream.Trim(l.Unit, l.text(q))
		}
		window.End = q.start + int64(len(window.Text))
		if err := visit(&window); err != nil {
			return err
		}
	}
	l.questions.Items, l.texts.Items = questions[:0], l.texts.Items[:0]
	return nil
}

// answerBin counts the table's grams among those that are asked about, so it never holds the others.
func (l *lookup) answerBin(ctx context.Context, s *solver, bin int, asked []int32) error {
	questions := l.questions.Items
	for _, i := range asked {
		kernel.Prefetch(questions[i : i+1])
	}
	for _, i := range asked {
		kernel.Prefetch(l.text(&questions[i]))
	}
	var q *question
	var gram []byte
	remember := &probe{inserts: true, visit: func(entries []uint32, _ []uint64) error {
		if len(entries) > 0 {
			q.entry = int32(entries[0] + 1)
		}
		return nil
	}}
	return s.inParts(keyRange{}, func() error {
		s.setProbe(remember)
		for _, i := range asked {
			q = &questions[i]
			q.entry = 0
			gram = append(gram[:0], l.text(q)...)
			stream.Fold(l.Unit, gram)
			if err := s.addGram(gram); err != nil {
				return err
			}
		}
		s.marks = zeroed(s.marks, s.entryCount())
		s.setProbe(summing(s.marks))
		return s.eachSet(bin, 0, func(set int) error { return s.add(ctx, bin, set) })
	}, func() error {
		for _, i := range asked {
			if q := &questions[i]; q.entry > 0 {
				q.count = s.marks[q.entry-1]
			}
		}
		return nil
	})
}
