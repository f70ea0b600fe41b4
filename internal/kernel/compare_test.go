package kernel

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestComparisonsStopAtTheFirstDifference(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20_000 {
		period, size := 1+random.IntN(9), 20+random.IntN(900)
		text := make([]byte, size, size+Slack)
		for i := range text {
			if text[i] = "ACGT"[random.IntN(4)]; i >= period && random.IntN(300) > 0 {
				text[i] = text[i-period]
			}
		}
		a := random.IntN(size + 1)
		b := a%period + period*random.IntN((size-a%period)/period+1)
		ahead, behind := random.IntN(size-max(a, b)+1), random.IntN(min(a, b)+1)
		same := func(offset, step, limit int) (n int) {
			for n < limit && text[a+offset+n*step] == text[b+offset+n*step] {
				n++
			}
			return n
		}
		packed := make([]byte, (size+3)/4+Slack)
		PackBases(packed, text)
		require.Equal(t, same(0, 1, ahead), SameBases(packed, a, b, ahead))
		require.Equal(t, same(0, 1, ahead), SameBytes(text[:cap(text)], a, b, ahead))
		require.Equal(t, same(-1, -1, behind), SameBytesBefore(text, a, b, behind))
	}
}
