package gram

import (
	"context"
	"errors"
	"math"
	"math/bits"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// This file answers a query for the commonest grams without counting the others:
//
//  1. A sample tells whether some grams stand out at all.
//  2. One reading bounds every count from above; see bounds.
//  3. Another counts exactly the grams whose bounds reach some least count.
//  4. If the last row that is asked for has that count, no gram that was left out can equal it. If not, its own
//     count is low enough for certain, and step 3 is repeated with that.
//
// Wherever too many windows would be left to count, all are counted as usual.

const (
	// sampleShare is the part of the input, from its start, that is read in vain if no grams stand out.
	sampleShare = 32
	// bytesPerCell keeps the work on the cells small beside that on the input.
	bytesPerCell = 64
	// noiseShare is the part of the cells that is taken to hold more than chance gives.
	noiseShare = 64
	// spareRanks, and as many again as there are rows, allow for cells that are high because common grams share them.
	spareRanks = 8
	// strayCost is the further cost of a window that is in a heavy cell by chance, and shares no work with others.
	strayCost = 4
)

// errNoBound is the finding that all grams must be counted.
var errNoBound = errors.New("the bounds leave too many grams")

// A Selection is one query of the grams of a source.
type Selection struct {
	Settings
	Detail
	Query
}

// Select is Partition for a table that need answer only one query. It returns that query, perhaps narrowed.
// The source itself is read exactly once, and any other reading is of its Reopen.
func Select(ctx context.Context, env *engine.Env, source stream.Source, selection Selection) (*Table, Query, error) {
	s := &selector{Selection: selection, env: env, source: source}
	mostCells := min(env.BoundCells, env.TableBytes/boundCellBytes, int(source.SizeHint/bytesPerCell))
	s.cells = 1 << bits.Len(uint(mostCells/2))
	reason := s.obstacle()
	if reason == "" {
		table, err := s.countCommon(ctx)
		if !errors.Is(err, errNoBound) {
			return table, s.Query, err
		}
		reason = "too few stand out"
	}
	env.Tracef("counting all grams: %s", reason)
	table, err := Partition(ctx, env, s.lastingSource(), s.Settings, s.Detail)
	return table, s.Query, err
}

type selector struct {
	Selection
	env    *engine.Env
	source stream.Source
	isRead bool // whether source is used up
	cells  int
}

// lastingSource returns the source for a reading that may give the answer: the first time itself, with its notes.
func (s *selector) lastingSource() stream.Source {
	if s.isRead {
		return s.reopened()
	}
	s.isRead = true
	return s.source
}

func (s *selector) reopened() stream.Source {
	source := stream.OriginOf(s.source).Reopen()
	source.Circular = s.source.Circular
	return source
}

// ranks reports whether the rows are the Top greatest of all totals, and are few enough to stand out among the cells.
func (s *selector) ranks() bool {
	isPlain := s.ByCount && s.By == Together && s.MinFiles == 0 && s.MaxCount == math.MaxUint64
	return isPlain && s.Top > 0 && s.Top <= max(s.cells/noiseShare, spareRanks)
}

// obstacle returns why bounds cannot help, as far as that is known without reading.
func (s *selector) obstacle() string {
	switch {
	case !s.ranks() && s.MinCount <= 2:
		return "the query is not for a few common ones"
	case stream.OriginOf(s.source).Reopen == nil:
		return "the input is a pipe or compressed, so it is read only once"
	case s.source.SizeHint < int64(s.env.BoundBytes):
		return "the input is small"
	case newDenseCounter(&Table{env: s.env, Settings: s.Settings, Detail: s.Detail}) != nil:
		return "there can be only few"
	default:
		return ""
	}
}

// countCommon returns a table that has all rows of the query, or errNoBound.
func (s *selector) countCommon(ctx context.Context) (*Table, error) {
	b, err := newBounds(s.env, s.Settings, s.cells)
	if err != nil {
		return nil, errNoBound // the full count may still fit, and otherwise says what it needs
	}
	defer b.free()
	// The errors of these two readings are left to that of the source itself, which meets them after its notes.
	cells, err := b.measure(ctx, head(s.reopened(), s.source.SizeHint/sampleShare))
	if err != nil || !s.pays(cells, max(s.MinCount/sampleShare, s.guessLastCount(cells))) {
		return nil, errNoBound
	}
	cells, err = b.measure(ctx, s.reopened())
	if err != nil {
		return nil, errNoBound
	}
	for least := max(s.MinCount, s.guessLastCount(cells)); s.pays(cells, least); {
		table, needed, err := s.countFrom(ctx, b, cells, least)
		if err != nil {
			return nil, err
		}
		if needed >= least {
			windows, _ := cells.sumFrom(least)
			s.env.Tracef("counted only the grams that may occur %d times or more: %d windows", least, windows)
			s.MinCount = needed
			return table, nil
		}
		table.Close()
		s.env.Tracef("a row may occur fewer than %d times; trying %d", least, needed)
		least = needed
	}
	return nil, errNoBound
}

// countFrom counts the grams that may occur least times. It also returns a count that every row is sure to have.
func (s *selector) countFrom(ctx context.Context, b *bounds, cells spectrum, least uint64) (*Table, uint64, error) {
	table, windows, err := b.partition(ctx, s.lastingSource(), s.Detail, least)
	if err != nil {
		return nil, 0, err
	}
	bounded, _ := cells.sumFrom(0)
	if windows != bounded { // a file has grown, so the bounds no longer hold
		table.Close()
		return nil, 0, errNoBound
	}
	if !s.ranks() {
		return table, s.MinCount, nil
	}
	counts, err := table.Spectrum(ctx)
	if err != nil {
		table.Close()
		return nil, 0, err
	}
	return table, max(s.MinCount, spectrum(counts).countAt(s.Top)), nil
}

// guessLastCount returns a count that the last of the Top rows is likely to reach, or zero.
func (s *selector) guessLastCount(cells spectrum) uint64 {
	if !s.ranks() {
		return 0
	}
	high, noise := cells.countAt(2*s.Top+spareRanks), cells.countAt(s.cells/noiseShare+1)
	return high - min(high, noise)
}

// pays reports whether few enough windows lie in the cells that reach least.
func (s *selector) pays(cells spectrum, least uint64) bool {
	windows, heavyCells := cells.sumFrom(least)
	all, _ := cells.sumFrom(0)
	strays := heavyCells * cells.countAt(s.cells/2+1)
	return float64(min(windows+strayCost*strays, all)) <= s.env.BoundShare*float64(all)
}

// head returns the first bytes of a source.
func head(source stream.Source, bytes int64) stream.Source {
	pieces := source.Pieces
	return stream.Source{Unit: source.Unit, Pieces: func(yield func(stream.Piece, error) bool) {
		left := bytes
		for piece, err := range pieces {
			piece.Data = piece.Data[:min(int64(len(piece.Data)), left)]
			left -= int64(len(piece.Data))
			if !yield(piece, err) || left == 0 {
				return
			}
		}
	}}
}
