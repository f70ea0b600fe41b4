package match

import (
	"bytes"
	"cmp"
	"context"
	"math/bits"
	"slices"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/kernel"
)

// A hit is a position in a batch and what starts there: a literal, which stands for
// its shorter ones too, or one conditional use that has been checked.
type hit struct {
	start int
	id    int32
	isUse bool
}

// scan passes the hits of each span to visit, in input order.
func (m *Matcher) scan(ctx context.Context, source stream.Source, visit func(span stream.Span, batch []byte, hits []hit) error) error {
	scanners := make([]*scanner, m.env.Threads)
	return stream.Scan[[]hit]{
		Overlap: m.overlap, Shortest: 1, Fold: m.fold, Unplaced: true,
		Work: func(worker int, batch *stream.Batch, hits *[]hit) error {
			if scanners[worker] == nil {
				scanners[worker] = &scanner{Matcher: m}
			}
			*hits = scanners[worker].appendHits((*hits)[:0], batch)
			return nil
		},
		Finish: func(batch *stream.Batch, all *[]hit) error {
			hits := *all
			for _, span := range batch.Spans {
				count := 0
				for count < len(hits) && hits[count].start < span.To {
					count++
				}
				if err := visit(span, batch.Data, hits[:count]); err != nil {
					return err
				}
				hits = hits[count:]
			}
			return nil
		},
	}.Run(ctx, m.env, source)
}

// A scanner searches one batch at a time.
type scanner struct {
	*Matcher
	batch   *stream.Batch
	marks   []uint64
	index   *hashing.Index
	indexed bool
	echoes  [256]echo
	warming []warmed
}

func (s *scanner) appendHits(hits []hit, batch *stream.Batch) []hit {
	s.batch, s.indexed = batch, false
	if s.comparisons != nil {
		return s.appendCompared(hits)
	}
	clear(s.echoes[:])
	spans, sorted := batch.Spans, true
	allMarks := s.screen.mark(&s.marks, batch.Data)
	warmed := 0 // words
	for word := kernel.SkipWords(allMarks, 0, 0); word < len(allMarks); word = kernel.SkipWords(allMarks, word+1, 0) {
		if word >= warmed && len(s.literals.nodes) > cachedLiterals {
			warmed = min(word+warmWords, len(allMarks))
			s.warm(word, allMarks[word:warmed])
		}
		for marks := allMarks[word]; marks != 0; marks &= marks - 1 {
			at := word*64 + bits.TrailingZeros64(marks)
			for spans[0].To <= at {
				spans = spans[1:]
			}
			span := &spans[0]
			if !stream.IsOneByte(s.unit) && !stream.StartsAt(s.unit, batch.Data[span.From:span.To], at-span.From) {
				continue
			}
			id := s.longestAt(at, span.To)
			if id != none && at < batch.Own && s.Mismatches == 0 { // with mismatches every use is conditional
				hits = append(hits, hit{start: at, id: id})
			}
			for ; id != none && s.literals.nodes[id].conditional; id = s.literals.nodes[id].shorter {
				hits, sorted = s.appendConditional(hits, id, at, span), false
			}
		}
	}
	if !sorted {
		slices.SortFunc(hits, func(a, b hit) int { return cmp.Compare(a.start, b.start) })
	}
	return hits
}

const (
	// cachedLiterals is up to how many stay in the processor's cache.
	cachedLiterals = 4096
	warmWords      = 16
)

type warmed struct {
	at   int
	next uint64
}

// warm follows the first links of the search at some marks, one step for all of them at
// a time, so that their cache misses overlap. It only loads.
func (s *scanner) warm(firstWord int, marks []uint64) {
	t, data, all := &s.literals, s.batch.Data, s.warming[:0]
	for word, set := range marks {
		for ; set != 0; set &= set - 1 {
			at := (firstWord+word)*64 + bits.TrailingZeros64(set)
			all = append(all, warmed{at, s.screen.prefix.of(data[at:at+prefixBytes]) >> t.bucketShift})
		}
	}
	for i := range all {
		all[i].next = uint64(min(t.bucketStarts[all[i].next], int32(len(t.lengths)-1)))
	}
	for i := range all {
		all[i].next = uint64(min(int(t.lengths[all[i].next]), len(data)-all[i].at, directBytes))
	}
	for i, w := range all {
		all[i].next = s.env.ScreenKey(data[w.at:w.at+int(w.next)]) >> 8 & uint64(len(t.slots)-1)
	}
	for i := range all {
		all[i].next = uint64(max(t.slots[all[i].next]-1, 0))
	}
	for _, w := range all {
		kernel.Prefetch(t.nodes[w.next:][:1])
	}
	for _, w := range all {
		n := &t.nodes[w.next]
		kernel.Prefetch(n.text[:1])
		kernel.Prefetch(s.uses[max(n.uses, 0):][:1])
	}
	s.warming = all
}

func (s *scanner) longestAt(at, end int) int32 {
	table, data := &s.literals, s.batch.Data
	return table.longest(table.lengthsOf(s.screen.prefix.of(data[at:at+prefixBytes])), end-at, func(length int) int32 {
		return *table.find(s.hash(at, at+length), func(id int32) bool {
			text := table.nodes[id].text
			return len(text) == length && s.check(2*id, at, length, func(window []byte) bool { return bytes.Equal(window, text) })
		}) - 1
	})
}

// hash agrees with literalTable.hash, in O(1).
func (s *scanner) hash(start, end int) uint64 {
	if s.env.Screens(end - start) {
		return s.env.ScreenKey(s.batch.Data[start:end])
	}
	if s.index == nil {
		s.index = s.env.Hasher().NewIndex(nil, 1)
	}
	if !s.indexed {
		s.index.Reset(s.batch.Data, 1)
		s.indexed = true
	}
	return s.env.Key(s.index.Sum(start, end))
}

func (s *scanner) appendConditional(hits []hit, literal int32, at int, span *stream.Span) []hit {
	record := s.batch.Data[span.From:span.To]
	for id := s.literals.nodes[literal].uses; id != none; id = s.uses[id].next {
		u := &s.uses[id]
		if !u.conditional {
			continue
		}
		start, size := at-span.From-int(u.offset), len(s.patterns[u.pattern])
		if s.unit == stream.Chars {
			start, size = s.charWindow(u, record, at-span.From)
		}
		if start < 0 || size < 0 || start+size > len(record) || span.From+start >= s.batch.Own || s.differsInSample(u, record[start:]) {
			continue
		}
		if s.check(2*id+1, span.From+start, size, func(window []byte) bool { return s.accepts(u, window) }) {
			hits = append(hits, hit{span.From + start, id, true})
		}
	}
	return hits
}

// charWindow returns the characters around a literal that its pattern would lie on. Either result may be -1.
func (s *scanner) charWindow(u *use, record []byte, at int) (start, size int) {
	for range u.offset {
		_, last := utf8.DecodeLastRune(record[:at])
		if last == 0 {
			return -1, -1
		}
		at -= last
	}
	return at, s.size(record[at:], stream.Count(s.unit, s.patterns[u.pattern]))
}

// An echo is the last verdict on a long window. In a run or tandem repeat the next
// window is the same text again, which its last few bytes suffice to show.
type echo struct {
	key     int32 // of the test, plus one
	at      int
	shift   int // from the window before, if that was the same
	verdict bool
}

const directBytes = 64

// check returns test's verdict on a window; key names the test.
func (s *scanner) check(key int32, at, length int, test func(window []byte) bool) bool {
	data := s.batch.Data
	if length <= directBytes || key&1 == 1 && s.unit == stream.Chars { // where the size of a window varies
		return test(data[at : at+length])
	}
	e := &s.echoes[uint8(key)]
	shift, known := at-e.at, 0
	if shift == e.shift {
		known = length - shift
	}
	if e.key == key+1 && shift > 0 && shift < length && bytes.Equal(data[at+known:at+length], data[e.at+known:e.at+length]) {
		e.at, e.shift = at, shift
	} else {
		*e = echo{key: key + 1, at: at, verdict: test(data[at : at+length])}
	}
	return e.verdict
}
