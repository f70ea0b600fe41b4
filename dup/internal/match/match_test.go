package match

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
	"github.com/reprise/reprise/dup/internal/stream"
)

func TestCounts(t *testing.T) {
	for name, c := range map[string]struct {
		options   Options
		noOverlap bool
		want      []uint64
	}{
		"plain":        {want: []uint64{3, 1, 2}},
		"no overlap":   {noOverlap: true, want: []uint64{2, 1, 2}},
		"both strands": {options: Options{BothStrands: true}, want: []uint64{4, 2, 3}},
		"literal":      {options: Options{Literal: true}, want: []uint64{3, 1, 0}},
		"a mismatch":   {options: Options{Mismatches: 1}, want: []uint64{4, 2, 2}},
	} {
		matcher, err := Compile(texttest.Env(t), stream.DNA, [][]byte{[]byte("ACACA"), []byte("GATTACC"), []byte("GATTRCC")}, c.options)
		require.NoError(t, err)
		source := texttest.Source(stream.DNA, "ACACACA", "acacaNGATTACC", "GATTGCC", "GGTAATCNTGTGT", "ACAGA")
		var got []uint64
		require.NoError(t, matcher.Count(t.Context(), source, c.noOverlap, func(stream.Span) int64 { return 0 }, func(_ int64, counts []uint64) error {
			got = append(got, counts...)
			return nil
		}))
		assert.Equal(t, c.want, got, name)
	}
}
