package gram

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

func TestPackedBlocksRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for k := 1; k <= 2*wordBases; k++ {
		for _, count := range []int{1, 2, 3, 700} {
			rows := make([]packedRow, count)
			for i := range rows {
				rows[i] = packedRow{random.Uint64() & topBases(min(k, wordBases)), random.Uint64() & topBases(max(k-wordBases, 0)), random.Uint64()>>random.IntN(64) | 1}
				if random.IntN(2) == 0 {
					rows[i].count = 1 + random.Uint64N(9)
				}
			}
			slices.SortFunc(rows, func(a, b packedRow) int { return cmp.Compare(a.head, b.head) })
			var batch kmerBatch
			var decoded []packedRow
			require.NoError(t, decodePackedBlock(slices.Grow(appendPackedBlock(nil, rows, k), 9), k, &batch, func() error {
				for i := range batch.size {
					decoded = append(decoded, packedRow{batch.heads[i], batch.tails[i], batch.counts[i]})
				}
				return nil
			}))
			require.Equal(t, rows, decoded)
		}
	}
}

func newEnv(t testing.TB) *engine.Env {
	env, err := engine.New(1, 32<<20)
	require.NoError(t, err)
	return env
}

// The fuzzer supplies one block and the settings. The checksums are made to fit, so
// that it reaches the decoders behind them.
func FuzzForgedTablesAreReadOrRefused(f *testing.F) {
	f.Add(appendPackedBlock(nil, []packedRow{{1 << 62, 0, 3}, {3 << 62, 0, 1}}, 21), uint8(21), uint8(stream.DNA))
	f.Add(appendPackedBlock(nil, []packedRow{{1, 1 << 62, 3}}, 40), uint8(40), uint8(stream.DNA))
	f.Add(appendTextRow(appendTextRow(nil, nil, []byte("a b "), 2), []byte("a b "), []byte("a c "), 1), uint8(2), uint8(stream.Words))
	f.Add(appendTextRow(nil, nil, []byte("é\xff"), 2), uint8(2), uint8(stream.Chars))
	f.Fuzz(func(t *testing.T, block []byte, k, unit uint8) {
		d := directory{
			Settings: Settings{int(k), stream.Unit(unit % 8), unit > 127}, minCount: 1,
			blocks: []blockEntry{{size: uint32(len(block)), checksum: checksum(block)}},
		}
		readOrRefuse(t, slices.Concat(appendHeader(nil), block, d.encode()))
	})
}

func FuzzForgedDirectoriesAreReadOrRefused(f *testing.F) {
	encoded := (&directory{Settings: Settings{K: 3}, minCount: 2, dropped: map[int][]Frequency{7: {{1, 4}}}}).encode()
	f.Add(encoded[:len(encoded)-trailerBytes])
	f.Fuzz(func(t *testing.T, data []byte) {
		readOrRefuse(t, data)
		trailer := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(nil, uint64(len(data))), checksum(data))
		readOrRefuse(t, slices.Concat(appendHeader(nil), data, trailer, []byte(magic)))
	})
}

func readOrRefuse(t *testing.T, file []byte) {
	table, err := Merge(newEnv(t), []Saved{{"forged", bytes.NewReader(file), int64(len(file))}}, Shard{1, MaxShards})
	if err == nil {
		err = table.Rows(context.Background(), Query{MinCount: 1, MaxCount: math.MaxUint64, ByCount: true}, func(row *Row) error {
			text := row.Text
			if separator, ok := table.Unit.Separator(); ok {
				text = append(text, separator)
			}
			require.Equal(t, table.K, table.Unit.Count(text))
			return nil
		})
	}
	if err != nil {
		require.ErrorContains(t, err, "forged")
	}
}
