package family

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
)

// A genome is built from left to right, and remembers where the copies of one element were planted.
type genome struct {
	*rand.Rand
	records []string
	length  int
	planted []span
}

// eachSeed runs a property on genomes from several seeds.
func eachSeed(t *testing.T, property func(t *testing.T, g *genome)) {
	t.Helper()
	seeds := 5
	if testing.Short() {
		seeds = 1
	}
	for seed := range seeds {
		t.Run("", func(t *testing.T) {
			property(t, &genome{Rand: rand.New(rand.NewPCG(37, uint64(seed))), records: []string{""}})
		})
	}
}

func (g *genome) between(least, most int) int { return least + g.IntN(most-least+1) }

func (g *genome) bases(least, most int) string { return texttest.Bases(g.Rand, g.between(least, most)) }

func (g *genome) add(bases string) {
	g.records[len(g.records)-1] += bases
	g.length += len(bases)
}

func (g *genome) addSpacer() { g.add(g.bases(300, 3000)) }

// plant adds a copy on either strand. Of its pieces, the second, fourth and so on are foreign.
func (g *genome) plant(pieces ...string) {
	if g.IntN(2) == 0 {
		slices.Reverse(pieces)
		for i := range pieces {
			pieces[i] = string(align.OtherStrand([]byte(pieces[i])))
		}
	}
	for i, piece := range pieces {
		if i%2 == 0 {
			g.planted = append(g.planted, span{Start: g.length, End: g.length + len(piece)})
		}
		g.add(piece)
	}
}

// mutated changes a share of the bases, but none near the ends. A tenth of the changes are gaps.
func (g *genome) mutated(bases string, share float64) string {
	const kept = 12
	var out strings.Builder
	for i := range len(bases) {
		other := "ACGT"[(strings.IndexByte("ACGT", bases[i])+g.between(1, 3))%4]
		switch kind := g.Float64() / share; {
		case kind >= 1 || i < kept || i >= len(bases)-kept:
			out.WriteByte(bases[i])
		case kind < 0.9:
			out.WriteByte(other)
		case kind < 0.95:
			out.Write([]byte{bases[i], other})
		}
	}
	return out.String()
}

// addHaplotype adds the genome again as a record, with a share of its bases substituted.
func (g *genome) addHaplotype(share float64) {
	bases := []byte(g.records[0])
	for range int(share * float64(len(bases))) {
		bases[g.IntN(len(bases))] = "ACGT"[g.IntN(4)]
	}
	for _, s := range slices.Clone(g.planted) {
		if s.End <= len(bases) {
			g.planted = append(g.planted, span{Start: g.length + s.Start, End: g.length + s.End})
		}
	}
	g.records = append(g.records, "")
	g.add(string(bases))
}

func (g *genome) text(t *testing.T) *fulltext.Text { return texttest.DNA(t, true, g.records...) }

var usual = Criteria{Identity: 0.9, Length: 250}

func (g *genome) find(t *testing.T, criteria Criteria) []Family {
	text := g.text(t)
	found, err := Find(t.Context(), text, criteria)
	require.NoError(t, err)
	for _, f := range found {
		require.True(t, slices.ContainsFunc(f.Copies, func(c Copy) bool { return c.span == f.Model }))
		for _, c := range f.Copies {
			require.GreaterOrEqual(t, c.Identity(), criteria.Identity)
			require.GreaterOrEqual(t, c.Length(), criteria.Length)
		}
		requireSupported(t, f, f.Model.Length())
	}
	return found
}

func (g *genome) annotate(t *testing.T) []Family {
	found, err := Annotate(t.Context(), g.text(t), Request{Copies: 3})
	require.NoError(t, err)
	for _, f := range found.Families {
		requireSupported(t, f, len(f.Consensus))
	}
	return found.Families
}

// inBothViews runs a check on the families of Find and on those of Annotate.
func (g *genome) inBothViews(t *testing.T, check func(t *testing.T, found []Family)) {
	t.Run("find", func(t *testing.T) { check(t, g.find(t, usual)) })
	t.Run("annotate", func(t *testing.T) { check(t, g.annotate(t)) })
}

// requireSupported checks what holds for every family: two copies have each base, none overlap, and they add up.
func requireSupported(t *testing.T, f Family, length int) {
	depth, covered := make([]int, length), 0
	for i, c := range f.Copies {
		require.True(t, i == 0 || f.Copies[i-1].End <= c.Start)
		covered += c.Length()
		for column := c.Of.Start; column < c.Of.End; column++ {
			depth[column]++
		}
	}
	require.GreaterOrEqual(t, slices.Min(depth), 2)
	require.Equal(t, covered, f.Covered)
}

// endSlack is how far a length may be off. A single copy may align up to copySlack further by chance, or less far.
const endSlack, copySlack = 25, 100

// requirePlanted returns the one family whose copies are just the planted stretches.
func (g *genome) requirePlanted(t *testing.T, found []Family) Family {
	t.Helper()
	isPlanted := func(c Copy, s span) bool {
		return max(distance(c.Start, s.Start), distance(c.End, s.End)) <= copySlack
	}
	var all [][]span
	for _, f := range found {
		if slices.EqualFunc(f.Copies, g.planted, isPlanted) {
			return f
		}
		all = append(all, nil)
		for _, c := range f.Copies {
			all[len(all)-1] = append(all[len(all)-1], c.span)
		}
	}
	require.Failf(t, "no family has the planted copies", "planted %v\nfound %v", g.planted, all)
	return Family{}
}

// fromRecipe makes each byte one of a few blocks: as it is, changed, reversed, or followed by barriers or a
// record's end.
func fromRecipe(recipe []byte) *genome {
	g := &genome{Rand: rand.New(rand.NewPCG(1, 2)), records: []string{""}}
	var blocks [16]string
	for i := range blocks {
		blocks[i] = g.bases(i*i+1, i*i+1)
	}
	for _, step := range recipe[:min(len(recipe), 400)] {
		switch block, way := blocks[step%16], step/16; {
		case way < 6:
			g.add(block)
		case way < 10:
			g.add(g.mutated(block, 0.1))
		case way < 14:
			g.add(string(align.OtherStrand([]byte(block))))
		case way < 15:
			g.add(block + strings.Repeat("N", int(step%16)))
		default:
			g.add(block)
			g.records = append(g.records, "")
		}
	}
	return g
}
