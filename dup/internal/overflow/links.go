package overflow

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sort"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// This file lists links in order. A link is kept as a mark over the starts of its windows.

// A Linkable is a text with one strand, in memory or on disk. It must be closed.
type Linkable struct {
	held *search.Text
	disk *Text
}

// LoadLinkable reads a source. Only bytes and characters can go to disk.
func LoadLinkable(ctx context.Context, env *engine.Env, source stream.Source) (t *Linkable, err error) {
	t = &Linkable{}
	if canMove(source.Unit) {
		t.held, t.disk, err = Load(ctx, env, source, int(source.SizeHint))
	} else {
		t.held, err = search.Load(ctx, env, source, int(source.SizeHint), false)
	}
	return t, err
}

func canMove(unit stream.Unit) bool { return unit == stream.Bytes || unit == stream.Chars }

// Close releases memory and disk. It may be called again.
func (t *Linkable) Close() {
	if t.disk != nil {
		t.disk.Close()
	} else if t.held != nil {
		t.held.Free()
	}
	*t = Linkable{}
}

// Links passes on what [search.Text.Links] finds, in order and joined. It moves the
// text to disk if the search turns out not to fit.
func (t *Linkable) Links(ctx context.Context, marking search.Marking, emit func(search.Link) error) error {
	if t.disk == nil {
		hasBegun := false
		err := linksInMemory(ctx, t.held, marking, func(link search.Link) error {
			hasBegun = true
			return emit(link)
		})
		if _, isRefused := errors.AsType[*memory.LimitError](err); !isRefused || hasBegun || !canMove(t.held.Unit) {
			return err
		}
		if t.disk, err = Move(t.held.Env, t.held.Unit, t.held); err != nil {
			return err
		}
	}
	return t.disk.links(ctx, marking, emit)
}

func linksInMemory(ctx context.Context, text *search.Text, marking search.Marking, emit func(search.Link) error) error {
	marks := newLinkMarks(text.Env, text.Size)
	defer marks.close()
	err := text.Links(ctx, marking, func(worker int, link search.Link) error {
		return marks.add(worker, interval{start: link.Start, end: link.End(), first: link.First})
	})
	if err != nil {
		return err
	}
	return marks.joinedLinks(ctx, func(link interval) error {
		return emit(search.Link{Start: link.start, Windows: link.end - link.start, First: link.first})
	})
}

// links finds them in bytes, and turns those into symbols.
func (t *Text) links(ctx context.Context, marking search.Marking, emit func(search.Link) error) error {
	marking.Later = true
	marks := newLinkMarks(t.env, t.size)
	defer marks.close()
	if err := t.mark(ctx, marking, marks); err != nil {
		return err
	}
	scale := &scale{Text: t, steps: memory.NewArray[step](t.env.Budget)}
	defer scale.steps.Free()
	if err := scale.measure(); err != nil {
		return err
	}
	return marks.joinedLinks(ctx, func(link interval) error {
		start, end, first := scale.symbolAt(link.start), scale.symbolAt(link.end), scale.symbolAt(link.first)
		return cmp.Or(scale.err, emit(search.Link{Start: start, Windows: end - start, First: first}))
	})
}

func newLinkMarks(whole *engine.Env, size int) *marks {
	m := newMarks(whole, size, true)
	m.areLinks = true
	return m
}

// goesOnIn reports whether a link that starts no earlier continues this one.
func (i interval) goesOnIn(next interval) bool {
	return i.start <= next.start && next.start <= i.end && next.first-next.start == i.first-i.start && i.end > 0
}

func (m *marks) joinedLinks(ctx context.Context, visit func(interval) error) error {
	var open interval
	err := m.inOrder(ctx, func(next interval) error {
		if open.goesOnIn(next) {
			open.end = max(open.end, next.end)
			return nil
		}
		finished := open
		open = next
		if finished.end == 0 {
			return nil
		}
		return visit(finished)
	})
	if err != nil || open.end == 0 {
		return err
	}
	return visit(open)
}

// findLinks is the search of a bin for links.
func (w *worker) findLinks(ctx context.Context, small *search.Text, marking search.Marking) error {
	err := small.Links(ctx, marking, func(_ int, link search.Link) error {
		return w.found.Append(interval{start: link.Start, end: link.End(), first: link.First})
	})
	slices.SortFunc(w.found.Items, func(a, b interval) int { return a.start - b.start })
	for i, link := range w.found.Items {
		at, found := w.held.place(small, link.start, link.end)
		_, first := w.held.place(small, link.first, link.first)
		found.first = first.start
		w.found.Items[i] = found
		at.addMark(i)
	}
	return err
}

// A scale turns offsets in bytes into offsets in symbols.
type scale struct {
	*Text
	steps  memory.Array[step]
	buffer [stepBytes + utf8.UTFMax]byte
	err    error
}

// A step is one place in both measures.
type step struct{ bytes, symbols int }

// stepBytes is the most that is read to turn one offset.
const stepBytes = 2 << 10

func (s *scale) measure() error {
	var at, last step
	err := s.steps.Append(last)
	if s.Symbols == s.size {
		return cmp.Or(err, s.steps.Append(step{s.size, s.size}))
	}
	for piece, readErr := range s.source().Pieces {
		for data := piece.Data; len(data) > 0 && err == nil; {
			part := data
			if len(part) > stepBytes {
				part = part[:stream.WholeSize(stream.Chars, part[:stepBytes])]
			}
			// A stray byte that starts a record must not be counted together with the end of the one before.
			if at.bytes+len(part) > last.bytes+stepBytes || !utf8.RuneStart(part[0]) {
				last, err = at, s.steps.Append(at)
			}
			at, data = step{at.bytes + len(part), at.symbols + stream.Count(stream.Chars, part)}, data[len(part):]
		}
		if err != nil || readErr != nil {
			return cmp.Or(err, readErr)
		}
	}
	return s.steps.Append(at)
}

func (s *scale) symbolAt(offset int) int {
	steps := s.steps.Items
	next := sort.Search(len(steps)-1, func(i int) bool { return steps[i].bytes > offset })
	from, to := steps[next-1], steps[next]
	if to.bytes-from.bytes == to.symbols-from.symbols {
		return from.symbols + offset - from.bytes
	}
	between := s.buffer[:offset-from.bytes]
	_, err := s.data.ReadAt(between, int64(from.bytes))
	s.err = cmp.Or(s.err, err)
	return from.symbols + stream.Count(stream.Chars, between)
}
