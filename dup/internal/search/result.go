package search

import (
	"iter"
	"slices"
	"sort"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/stream"
)

// A Repeat is a fragment and all its occurrences; see dup.Repeat.
type Repeat struct {
	Text    []byte
	Length  int
	Covered int
	Period  int
	// Omitted is the number of occurrences after those that are listed.
	Omitted int
	text    *Text
	sites   []site
}

// Count returns the number of occurrences that are listed.
func (r Repeat) Count() int { return len(r.sites) }

// Block spells out the first Period symbols.
func (r Repeat) Block() []byte { return r.text.spell(r.sites[0].start(), r.Period) }

// Occurrence returns one of them, in input order.
func (r Repeat) Occurrence(i int) stream.Occurrence {
	record, start := r.text.locate(r.sites[i].start())
	return stream.Occurrence{Record: record, Start: start, End: start + int64(len(r.Text)), Reverse: r.sites[i].reverse() != r.sites[0].reverse()}
}

// A site is an occurrence in forward coordinates: its start, doubled, plus one on
// the reverse strand. Sites sort by start.
type site int

func (s site) start() int    { return int(s >> 1) }
func (s site) reverse() bool { return s&1 != 0 }

func (t *Text) siteOf(position, length int) site {
	if position < t.forward {
		return site(position << 1)
	}
	return site((t.size-position-length)<<1 | 1)
}

// eachSite converts ascending positions to ascending sites. A place that is its own
// reverse complement, and so among the positions twice, gives one site. An entry of
// -step between two positions stands for every step-th position between them.
func (t *Text) eachSite(positions []int, length int) iter.Seq[site] {
	return func(yield func(site) bool) {
		if len(positions) == 0 {
			return
		}
		// Forward positions ascend from the front and mirrored ones from the back.
		front, back := cursor{0, positions[0]}, cursor{len(positions) - 1, positions[len(positions)-1]}
		for previous := -1; ; {
			next, mirrored := t.siteOf(front.position, length), t.siteOf(back.position, length)
			start := min(next, mirrored).start()
			if start != previous && !yield(min(next, mirrored)) || front.position == back.position {
				return
			}
			previous = start
			if mirrored < next {
				back = back.moved(positions, -1)
			} else {
				front = front.moved(positions, 1)
			}
		}
	}
}

// A cursor is a position of such a list, and the last entry that it passed.
type cursor struct{ index, position int }

func (c cursor) moved(positions []int, direction int) cursor {
	next := positions[c.index+direction]
	if next >= 0 {
		return cursor{c.index + direction, next}
	}
	c.position -= direction * next
	if c.position == positions[c.index+2*direction] {
		c.index += 2 * direction
	}
	return c
}

// covered returns how many symbols lie under the sites.
func covered(sites []site, length int) (total int) {
	end := 0
	for _, s := range sites {
		total += s.start() + length - max(end, s.start())
		end = s.start() + length
	}
	return total
}

// repeat spells out a fragment as it reads at its first site. It keeps the sites.
func (t *Text) repeat(sites []site, length int) Repeat {
	return Repeat{Text: t.spell(sites[0].start(), length), Length: length, Covered: covered(sites, length), text: t, sites: sites}
}

// spell returns a copy of the input's bytes for a forward window.
func (t *Text) spell(start, length int) (text []byte) {
	if t.packing == basePacking {
		return t.spellBases(start, length)
	}
	if t.lexicon == nil || t.unit == stream.Chars && len(t.lexicon.ends.Items) == utf8.RuneSelf { // ASCII is its own number
		return slices.Clone(t.window(start, length))
	}
	text = make([]byte, 0, t.byteOffset(start+length)-t.byteOffset(start))
	for position := start; position < start+length; position++ {
		if number := t.number(position); number < utf8.RuneSelf && t.unit == stream.Chars {
			text = append(text, byte(number))
		} else {
			text = append(text, t.lexicon.spelling(number)...)
		}
	}
	return t.unit.Trim(text)
}

// locate returns the record of a forward position and its byte offset there.
func (t *Text) locate(position int) (record, offset int64) {
	index := t.recordAt(position)
	return int64(index), int64(t.byteOffset(position) - t.byteOffset(t.records.Items[index].start))
}

// byteOffset returns the size of the input before a forward position.
func (t *Text) byteOffset(position int) int {
	if t.lexicon == nil {
		return position
	}
	marks := t.lexicon.marks.Items
	after := sort.Search(len(marks), func(i int) bool { return marks[i].position > position })
	if after == 0 {
		return position
	}
	near := marks[after-1]
	switch {
	case position < near.position+markSpan:
	case after < len(marks): // only single bytes lie between
		return position + marks[after].excess
	default:
		return position + t.lexicon.excess
	}
	offset := position + near.excess
	for i := near.position; i < position; i++ {
		offset += len(t.lexicon.spelling(t.number(i))) - 1
	}
	return offset
}

// Place returns the positions from start to end as a place in the source.
func (t *Text) Place(start, end int) stream.Occurrence {
	record, offset := t.locate(start)
	size := t.byteOffset(end) - t.byteOffset(start)
	if _, separated := t.unit.Separator(); separated {
		size--
	}
	return stream.Occurrence{Record: record, Start: offset, End: offset + int64(size)}
}

// RecordStart returns the position of a record's first symbol.
func (t *Text) RecordStart(record int) int { return t.records.Items[record].start }

// Pieces passes the records on as they came.
func (t *Text) Pieces(visit func(stream.Piece) error) error {
	const step = 1 << 16
	for i, r := range t.records.Items {
		end := t.forward
		if i+1 < len(t.records.Items) {
			end = t.records.Items[i+1].start
		}
		for at := r.start; at == r.start || at < end; at += step {
			if err := visit(stream.Piece{Data: t.spell(at, min(step, end-at)), NewRecord: at == r.start, File: r.file}); err != nil {
				return err
			}
		}
	}
	return nil
}
