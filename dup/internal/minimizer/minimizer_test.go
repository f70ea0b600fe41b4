package minimizer

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/stream"
)

func TestBytesHashAsOtherSymbolsDo(t *testing.T) {
	random := rand.NewChaCha8([32]byte{1})
	for k := 1; k < 80; k++ {
		for extra := range 6 {
			data, tile := make([]byte, k+extra*extra), NewTile(stream.GramSettings{K: k, Unit: stream.Bytes})
			_, _ = random.Read(data)
			tile.load(data)
			tile.Hashes = make([]uint32, len(data)-tile.MerLength+1)
			tile.hashByteMers()
			fast := slices.Clone(tile.Hashes)
			tile.hashTextMers()
			require.Equal(t, tile.Hashes, fast)
		}
	}
}
