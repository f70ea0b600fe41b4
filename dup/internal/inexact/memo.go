package inexact

import (
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
)

// A course is where a piece of an alignment runs: along a stretch, at offsets from least to most.
type course struct {
	a           span
	least, most int
}

func courseOf(piece *align.Alignment) course {
	least, most := piece.Offsets()
	return course{piece.A, least, most}
}

// appendCourses adds those of what came of extending a seed. The seed itself is taken in, even if it lies beside them.
func appendCourses(courses []course, a, b, k int, found *align.Alignment) []course {
	first := len(courses)
	for _, piece := range found.Pieces() {
		courses = append(courses, courseOf(&piece))
	}
	if len(courses) == first {
		return append(courses, course{span{Start: a, End: a + k}, b - a, b - a})
	}
	if c := &courses[first]; len(courses) == first+1 {
		*c = course{span{Start: min(a, c.a.Start), End: max(a+k, c.a.End)}, min(c.least, b-a), max(c.most, b-a)}
	}
	return courses
}

// slack is how far beside a course a seed still belongs to it.
const slack = 3

func (c course) passes(a, b int) bool {
	return c.a.Start <= a && a < c.a.End && c.least-slack <= b-a && b-a <= c.most+slack
}

// follows reports whether most of a course is another over again.
func (c course) follows(other course) bool {
	return c.least <= other.most && other.least <= c.most && 2*overlap(c.a, other.a) > c.a.Length()
}

func overlap(a, b span) int { return min(a.End, b.End) - max(a.Start, b.Start) }

// A memo remembers up to which position each band of diagonals has been aligned, so that the many
// seeds of one alignment cost one extension. It is asked in order of position.
type memo struct {
	reach map[int]span
	// ahead are the courses that start after the last seed, the nearest last.
	ahead []course
	seed  int
}

const bandBits = 4

func (m *memo) reset() {
	if m.reach == nil {
		m.reach = map[int]span{}
	}
	clear(m.reach)
	m.ahead, m.seed = m.ahead[:0], 0
}

func (m *memo) explains(a, b int) bool {
	m.moveTo(a)
	known := m.reach[(b-a)>>bandBits]
	return known.Start <= a && a < known.End
}

func (m *memo) moveTo(seed int) {
	m.seed = seed
	for last := len(m.ahead) - 1; last >= 0 && m.ahead[last].a.Start <= seed; last-- {
		next := m.ahead[last]
		m.ahead = m.ahead[:last]
		m.add(next)
	}
}

// add notes that the seeds on a course are explained.
func (m *memo) add(c course) {
	if c.a.End <= m.seed {
		return
	}
	if c.a.Start > m.seed {
		at, _ := slices.BinarySearchFunc(m.ahead, c, func(x, y course) int { return y.a.Start - x.a.Start })
		m.ahead = slices.Insert(m.ahead, at, c)
		return
	}
	for band := (c.least - slack) >> bandBits; band <= (c.most+slack)>>bandBits; band++ {
		if c.a.End > m.reach[band].End {
			m.reach[band] = c.a
		}
	}
}

// addSeed notes what came of extending a seed.
func (m *memo) addSeed(a, b, k int, found *align.Alignment) {
	m.moveTo(a)
	for _, c := range appendCourses(make([]course, 0, 4), a, b, k, found) {
		m.add(c)
	}
}
