package search

import (
	"slices"
	"sort"

	"github.com/reprise/reprise/dup/internal/stream"
)

// A Repeat is a fragment and all its occurrences; see dup.Repeat.
type Repeat struct {
	Text    []byte
	Length  int
	Covered int
	Period  int
	text    *Text
	sites   []site
}

// Count returns the number of occurrences.
func (r Repeat) Count() int { return len(r.sites) }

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

// appendSites converts ascending positions to ascending sites. A place that is its
// own reverse complement, and so among the positions twice, gives one site.
func (t *Text) appendSites(sites []site, positions []int, length int) []site {
	sites, previous := slices.Grow(sites, len(positions)), -1
	for low, high := 0, len(positions)-1; low <= high; {
		// Forward positions ascend from the front and mirrored ones from the back.
		next := t.siteOf(positions[low], length)
		if mirrored := t.siteOf(positions[high], length); mirrored < next {
			next = mirrored
			high--
		} else {
			low++
		}
		if next.start() != previous {
			sites, previous = append(sites, next), next.start()
		}
	}
	return sites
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
	if t.lexicon == nil {
		return slices.Clone(t.window(start, length))
	}
	for i := range length {
		text = append(text, t.lexicon.spelling(t.symbol(start+i))...)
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
	offset := position + near.excess
	for i := near.position; i < min(position, near.position+markSpan); i++ {
		offset += len(t.lexicon.spelling(t.symbol(i))) - 1
	}
	return offset
}
