package fulltext_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
	"github.com/reprise/reprise/dup/internal/stream"
)

func TestATextKnowsItsRecordsBarriersAndStrands(t *testing.T) {
	text := texttest.DNA(t, true, "GATNNtaca", "CC")
	assert.Equal(t, fulltext.Span{Start: 5, End: 9}, text.SegmentAt(6))
	assert.Equal(t, stream.Occurrence{Record: 1, End: 2}, text.Place(9, 11))
	assert.Equal(t, "TGTA", string(text.Spelling(text.Mirrored(text.SegmentAt(6)).Start, 4)))
}

func TestPackedBasesCompareAsLettersDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	block := texttest.Bases(random, 301)
	bases := block + texttest.Changed(block, 97) + block
	text := texttest.DNA(t, false, bases)
	for a := range 602 {
		same := 0
		for a+301+same < len(bases) && bases[a+same] == bases[a+301+same] {
			same++
		}
		require.Equal(t, same, text.Ahead(a, a+301, len(bases)-a-301), a)
	}
}

func TestABitmapMergesItsSpans(t *testing.T) {
	bitmap, err := texttest.DNA(t, false, texttest.Bases(rand.New(rand.NewPCG(1, 2)), 300)).NewBitmap()
	require.NoError(t, err)
	defer bitmap.Free()
	for _, span := range []fulltext.Span{{Start: 60, End: 130}, {Start: 3, End: 4}, {Start: 130, End: 192}} {
		bitmap.AddSpan(span)
	}
	assert.Equal(t, []fulltext.Span{{Start: 3, End: 4}, {Start: 60, End: 192}}, slices.Collect(bitmap.Spans()))
	assert.Equal(t, 6, bitmap.CountIn(fulltext.Span{End: 65}))
}
