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

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/engine"
)

func TestPackedBlocksRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for k := 1; k <= 2*minimizer.WordBases; k++ {
		for _, count := range []int{1, 2, 3, 700} {
			rows := make([]tablefile.PackedRow, count)
			for i := range rows {
				rows[i] = tablefile.PackedRow{Head: random.Uint64() & minimizer.TopBases(min(k, minimizer.WordBases)), Tail: random.Uint64() & minimizer.TopBases(max(k-minimizer.WordBases, 0)), Count: random.Uint64()>>random.IntN(64) | 1}
				if random.IntN(2) == 0 {
					rows[i].Count = 1 + random.Uint64N(9)
				}
			}
			slices.SortFunc(rows, func(a, b tablefile.PackedRow) int { return cmp.Compare(a.Head, b.Head) })
			var batch minimizer.Batch
			var decoded []tablefile.PackedRow
			require.NoError(t, tablefile.DecodePackedBlock(slices.Grow(tablefile.AppendPackedBlock(nil, rows, k), 9), k, &batch, func() error {
				for i := range batch.Size {
					decoded = append(decoded, tablefile.PackedRow{Head: batch.Heads[i], Tail: batch.Tails[i], Count: batch.Counts[i]})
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
	f.Add(tablefile.AppendPackedBlock(nil, []tablefile.PackedRow{{Head: 1 << 62, Tail: 0, Count: 3}, {Head: 3 << 62, Tail: 0, Count: 1}}, 21), uint8(21), uint8(stream.DNA))
	f.Add(tablefile.AppendPackedBlock(nil, []tablefile.PackedRow{{Head: 1, Tail: 1 << 62, Count: 3}}, 40), uint8(40), uint8(stream.DNA))
	f.Add(tablefile.AppendTextRow(tablefile.AppendTextRow(nil, nil, []byte("a b "), 2), []byte("a b "), []byte("a c "), 1), uint8(2), uint8(stream.Words))
	f.Add(tablefile.AppendTextRow(nil, nil, []byte("é\xff"), 2), uint8(2), uint8(stream.Chars))
	f.Fuzz(func(t *testing.T, block []byte, k, unit uint8) {
		d := tablefile.Directory{
			GramSettings: Settings{K: int(k), Unit: stream.Unit(unit % 8), BothStrands: unit > 127}, MinCount: 1,
			Blocks: []tablefile.BlockEntry{{Size: uint32(len(block)), Checksum: tablefile.Checksum(block)}},
		}
		readOrRefuse(t, slices.Concat(tablefile.AppendHeader(nil), block, d.Encode()))
	})
}

func FuzzForgedDirectoriesAreReadOrRefused(f *testing.F) {
	encoded := (&tablefile.Directory{GramSettings: Settings{K: 3}, MinCount: 2, Dropped: map[int][]tablefile.Frequency{7: {{Count: 1, Grams: 4}}}}).Encode()
	f.Add(encoded[:len(encoded)-tablefile.TrailerBytes])
	f.Fuzz(func(t *testing.T, data []byte) {
		readOrRefuse(t, data)
		trailer := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(nil, uint64(len(data))), tablefile.Checksum(data))
		readOrRefuse(t, slices.Concat(tablefile.AppendHeader(nil), data, trailer, []byte(tablefile.Magic)))
	})
}

func readOrRefuse(t *testing.T, file []byte) {
	table, err := Merge(newEnv(t), []Saved{{"forged", bytes.NewReader(file), int64(len(file))}}, tablefile.Shard{Index: 1, Count: tablefile.MaxShards})
	if err == nil {
		err = table.Rows(context.Background(), Query{MinCount: 1, MaxCount: math.MaxUint64, ByCount: true}, func(row *Row) error {
			text := row.Text
			if separator, ok := stream.SeparatorOf(table.Unit); ok {
				text = append(text, separator)
			}
			require.Equal(t, table.K, stream.Count(table.Unit, text))
			return nil
		})
	}
	if err != nil {
		require.ErrorContains(t, err, "forged")
	}
}
