package gram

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
			data, tile := make([]byte, k+extra*extra), newTile(Settings{K: k, Unit: stream.Bytes})
			_, _ = random.Read(data)
			tile.load(data)
			tile.hashes = make([]uint32, len(data)-tile.m+1)
			tile.hashByteMers()
			fast := slices.Clone(tile.hashes)
			tile.hashTextMers()
			require.Equal(t, tile.hashes, fast)
		}
	}
}
