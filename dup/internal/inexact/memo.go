package inexact

import "github.com/reprise/reprise/dup/internal/align"

// A memo remembers up to which position each band of diagonals has been aligned, so that the many
// seeds of one alignment cost one extension. It is asked in order of position.
type memo struct {
	reach map[int]span
}

const bandBits = 4

func (m *memo) reset() {
	if m.reach == nil {
		m.reach = map[int]span{}
	}
	clear(m.reach)
}

func (m *memo) explains(a, b int) bool {
	known := m.reach[(b-a)>>bandBits]
	return known.Start <= a && a < known.End
}

// add notes the stretch of a within which seeds at these offsets are explained.
func (m *memo) add(a span, least, most int) {
	const slack = 3
	for band := (least - slack) >> bandBits; band <= (most+slack)>>bandBits; band++ {
		if known := m.reach[band]; a.End > known.End || a.Start > known.End {
			m.reach[band] = a
		}
	}
}

// addSeed notes what came of extending a seed, even if that lies beside it.
func (m *memo) addSeed(a, b, k int, found *align.Alignment) {
	least, most, reach := b-a, b-a, span{Start: a, End: a + k}
	if found.Columns > 0 {
		least, most = found.Offsets()
		reach = span{Start: min(a, found.A.Start), End: max(a+k, found.A.End)}
	}
	m.add(reach, min(least, b-a), max(most, b-a))
}
