package kernel

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSkipWordsStopsAtTheFirstThatDiffers(t *testing.T) {
	const size, usual = 11, 7
	for odd := range size {
		words := slices.Repeat([]uint64{usual}, size)
		words[odd]++
		for from := range size + 1 {
			want := odd
			if from > odd {
				want = size
			}
			require.Equal(t, want, SkipWords(words, from, usual))
		}
	}
}
