package align

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
)

func TestAnExtensionCrossesEachKindOfDifferenceBothWays(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	part := func() string { return "A" + texttest.Bases(random, 58) + "A" }
	p := [4]string{part(), part(), part(), part()}
	a, b := p[0]+"C"+p[1]+"GG"+p[2]+p[3], p[0]+"T"+p[1]+p[2]+"C"+p[3]
	text := texttest.DNA(t, false, a, b)
	first, second := fulltext.Span{End: len(a)}, fulltext.Span{Start: len(a), End: len(a) + len(b)}

	found := NewExtender(text, 0.9).Extend(140, len(a)+138, Within(first, second, len(a)-2))
	assert.Equal(t, "60=1X60=2I60=1D60=", string(found.Cigar.Append(nil)))
	assert.Equal(t, Alignment{A: first, B: second, Cigar: found.Cigar, Matches: 240, Columns: 244}, found)
}

func TestAnExtensionTakesNoUnrelatedFlank(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	shared := texttest.Bases(random, 2000)
	text := texttest.DNA(t, false, shared+texttest.Bases(random, 500), shared+texttest.Bases(random, 500))
	found := NewExtender(text, 0.8).Extend(0, 2500, Within(fulltext.Span{End: 2500}, fulltext.Span{Start: 2500, End: 5000}, 2500))
	assert.InDelta(t, 2010, found.A.End, 10)
}
