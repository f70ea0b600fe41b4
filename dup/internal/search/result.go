package search

import (
	"iter"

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

// Occurrence returns one of them, in input order.
func (r Repeat) Occurrence(i int) stream.Occurrence {
	record, start := r.text.Locate(r.sites[i].start())
	return stream.Occurrence{Record: record, Start: start, End: start + int64(len(r.Text)), Reverse: r.sites[i].reverse() != r.sites[0].reverse()}
}

// A site is an occurrence in forward coordinates: its start, doubled, plus one on
// the reverse strand. Sites sort by start.
type site int

func (s site) start() int    { return int(s >> 1) }
func (s site) reverse() bool { return s&1 != 0 }

func (t *Text) siteOf(position, length int) site {
	if position < t.Forward {
		return site(position << 1)
	}
	return site((t.Size-position-length)<<1 | 1)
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
	return Repeat{Text: t.Spelling(sites[0].start(), length), Length: length, Covered: covered(sites, length), text: t, sites: sites}
}
