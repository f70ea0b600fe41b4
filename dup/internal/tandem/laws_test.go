package tandem

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
)

func forSeeds(t *testing.T, count int, check func(t *testing.T, random *rand.Rand)) {
	t.Parallel()
	if testing.Short() {
		count /= 10
	}
	for seed := range count {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { check(t, rand.New(rand.NewPCG(uint64(seed), 36))) })
	}
}

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func isPrimitive(block string) bool {
	for size := 1; size < len(block); size++ {
		if strings.Repeat(block[:size], len(block)/size) == block {
			return false
		}
	}
	return true
}

func primitiveBlock(random *rand.Rand, period int) string {
	for {
		block := texttest.Bases(random, period)
		if isPrimitive(block) {
			return block
		}
	}
}

func otherStrand(bases string) string {
	other := []byte(strings.NewReplacer("A", "T", "C", "G", "G", "C", "T", "A").Replace(bases))
	slices.Reverse(other)
	return string(other)
}

func otherBase(random *rand.Rand, base byte) byte {
	return strings.ReplaceAll("ACGT", string(base), "")[random.IntN(3)]
}

func substituted(random *rand.Rand, bases string, share float64) string {
	changed := []byte(bases)
	for _, at := range random.Perm(len(bases))[:int(share*float64(len(bases)))] {
		changed[at] = otherBase(random, changed[at])
	}
	return string(changed)
}

// mutated also has gaps, and now and then some ambiguity codes.
func mutated(random *rand.Rand, bases string, share float64) string {
	var changed strings.Builder
	for _, base := range []byte(bases) {
		if random.Float64() >= share {
			changed.WriteByte(base)
			continue
		}
		other := string(otherBase(random, base))
		codes := strings.Repeat("N", 1+random.IntN(11))
		changed.WriteString(oneOf(random, other, other, other, other, "", other+string(base), oneOf(random, "", codes)))
	}
	return changed.String()
}

// placed puts some bases on either strand, and in the middle or at the ends of a record. It returns where they are.
func placed(random *rand.Rand, bases string) (record string, where span) {
	if random.IntN(2) == 0 {
		bases = otherStrand(bases)
	}
	before, after := texttest.Bases(random, oneOf(random, 0, 150)), texttest.Bases(random, oneOf(random, 0, 150))
	return before + bases + after, span{Start: len(before), End: len(before) + len(bases)}
}

// crowded returns a record of arrays that are adjacent, nested, interrupted and of a higher order.
func crowded(random *rand.Rand) string {
	array := func() string {
		period := oneOf(random, 1, 2, 3, 4, 6, 11, 27, 70, 230)
		return strings.Repeat(primitiveBlock(random, period), 2+random.IntN(2+80/period))
	}
	var parts []string
	for range 1 + random.IntN(6) {
		part := array()
		switch random.IntN(5) {
		case 0:
			part = strings.Repeat(part+texttest.Bases(random, random.IntN(30)), 2+random.IntN(3))
		case 1:
			part = strings.Repeat(substituted(random, part, 0.1), 2+random.IntN(3))
		case 2:
			part += texttest.Bases(random, random.IntN(30)) + part
		}
		part = mutated(random, part, oneOf(random, 0, 0, 0.02, 0.1, 0.2))
		parts = append(parts, part, texttest.Bases(random, oneOf(random, 0, 0, 40)))
	}
	record, _ := placed(random, strings.Join(parts, ""))
	return record
}

func someCriteria(random *rand.Rand) Criteria {
	return Criteria{
		Identity: oneOf(random, 0.75, 0.8, 0.8, 0.9, 1), Length: oneOf(random, 6, 20, 20, 60),
		MinPeriod: oneOf(random, 0, 0, 0, 3, 12), MaxPeriod: oneOf(random, 12, 100, 2000),
		Copies: oneOf(random, 0, 0, 4),
	}
}

// findInTiles uses the smallest tiles that the criteria allow.
func findInTiles(t *testing.T, criteria Criteria, threads int, bothStrands bool, records ...string) []Array {
	text := texttest.DNA(t, bothStrands, records...)
	text.Env.TileBases, text.Env.Threads = 1, threads
	found, err := Find(t.Context(), text, criteria)
	require.NoError(t, err)
	return found
}

// leastEdits is the edit distance from some bases to the nearest stretch of a block repeated, by brute force.
func leastEdits(bases string, block []byte) int {
	period := len(block)
	row, next := make([]int, period), make([]int, period) // by the column that comes next
	for _, base := range []byte(bases) {
		for column, own := range block {
			cost := 1
			if own == base {
				cost = 0
			}
			after := (column + 1) % period
			next[after] = min(row[column]+cost, row[after]+1)
		}
		for column := range 2 * period { // twice, since deletions wrap around
			next[(column+1)%period] = min(next[(column+1)%period], next[column%period]+1)
		}
		row, next = next, row
	}
	return slices.Min(row)
}

func TestEveryRowIsTrueAndItsBlockPrimitive(t *testing.T) {
	forSeeds(t, 150, func(t *testing.T, random *rand.Rand) {
		record, criteria := crowded(random), someCriteria(random)
		previous := span{Start: -1}
		for _, a := range find(t, criteria, record) {
			bases := record[a.Start:a.End]
			require.True(t, isPrimitive(string(a.Consensus)), "%s", a.Consensus)
			require.Len(t, a.Consensus, a.Period)
			require.True(t, a.Period >= criteria.MinPeriod && a.Period <= criteria.MaxPeriod)
			require.GreaterOrEqual(t, a.Length(), max(criteria.Length, a.Period*max(criteria.Copies, 2)))
			require.NotContains(t, bases, strings.Repeat("N", 10))
			require.True(t, a.Start > previous.Start && a.End > previous.End, "in order, and none within another")
			previous = a.Span

			// At best, every edit adds a column.
			edits := leastEdits(bases, a.Consensus)
			require.GreaterOrEqual(t, a.Identity, criteria.Identity)
			require.LessOrEqual(t, a.Identity, tally{len(bases) + edits, edits}.identity(a.Period), "%s", bases)
		}
	})
}

// coveredBy returns how many bases of a stretch lie in arrays of a block's motif.
func coveredBy(arrays []Array, block string, stretch span) (bases int) {
	want, _ := Motif([]byte(block))
	for _, a := range arrays {
		motif, _ := Motif(a.Consensus)
		if slices.Equal(motif, want) {
			bases += max(min(a.End, stretch.End)-max(a.Start, stretch.Start), 0)
		}
	}
	return bases
}

func TestARowEndsWhereTheMotifChanges(t *testing.T) {
	forSeeds(t, 150, func(t *testing.T, random *rand.Rand) {
		first := primitiveBlock(random, oneOf(random, 3, 4, 5, 6, 7, 12, 21))
		second := first
		for firstMotif, _ := Motif([]byte(first)); ; {
			variant := substituted(random, first, 1.5/float64(len(first)))
			second = oneOf(random, variant, variant, first+first[:1], texttest.Bases(random, 3+random.IntN(20)))
			secondMotif, _ := Motif([]byte(second))
			if isPrimitive(second) && !slices.Equal(firstMotif, secondMotif) {
				break
			}
		}
		a, b := strings.Repeat(first, 12+random.IntN(30)), strings.Repeat(second, 12+random.IntN(30))
		record, where := placed(random, a+b)
		found := find(t, usual, record)
		slack := 2 * max(len(first), len(second))
		require.InDelta(t, len(a), coveredBy(found, first, where), float64(slack), "%s in %v", first, named(found))
		require.InDelta(t, len(b), coveredBy(found, second, where), float64(slack), "%s in %v", second, named(found))
	})
}

func TestSingleInterruptionsStayInside(t *testing.T) {
	forSeeds(t, 150, func(t *testing.T, random *rand.Rand) {
		block := primitiveBlock(random, oneOf(random, 1, 2, 3, 5, 6, 21, 171))
		pure := func() string { return strings.Repeat(block, 3+(40+random.IntN(60))/len(block)) }
		array := pure()
		for range 1 + random.IntN(3) {
			variant := string(otherBase(random, block[0])) + block[1:]
			inserted, codes := texttest.Bases(random, 1+random.IntN(8)), strings.Repeat("N", 1+random.IntN(9))
			array += oneOf(random, variant, block[1:], inserted, codes) + pure()
		}
		record, where := placed(random, array)
		found := slices.DeleteFunc(find(t, usual, record), func(a Array) bool {
			return min(a.End-where.Start, where.End-a.Start) < 10 // in the flanks, by chance
		})
		require.Len(t, found, 1, "%s gives %v", record, named(found))
		require.Equal(t, len(array), coveredBy(found, block, where), "%s gives %v", record, named(found))
	})
}

func TestFiltersActBeforeTheChoice(t *testing.T) {
	forSeeds(t, 30, func(t *testing.T, random *rand.Rand) {
		monomer, variants := primitiveBlock(random, oneOf(random, 24, 60, 171)), 6+random.IntN(7)
		var whole string
		for range variants {
			whole += substituted(random, monomer, oneOf(random, 0.07, 0.13))
		}
		array := substituted(random, strings.Repeat(whole, 10), oneOf(random, 0, 0.01))
		record, _ := placed(random, array)
		for _, c := range []struct {
			Criteria
			want int
		}{
			{Criteria{MaxPeriod: 5000}, len(whole)},
			{Criteria{MinPeriod: len(whole) / 2, MaxPeriod: 5000}, len(whole)},
			{Criteria{MaxPeriod: len(monomer) + 5}, len(monomer)},
			{Criteria{MaxPeriod: 5000, Copies: 11 * variants / 2}, len(monomer)},
		} {
			c.Identity, c.Length = 0.8, 100
			found := find(t, c.Criteria, record)
			require.Len(t, found, 1, "%+v", c)
			require.Equal(t, c.want, found[0].Period, "%+v", c)
			require.InDelta(t, len(array), found[0].Length(), 60, "%+v", c)
		}
	})
}

func TestALooserSearchCoversEveryExactArray(t *testing.T) {
	forSeeds(t, 150, func(t *testing.T, random *rand.Rand) {
		record, criteria := crowded(random)+crowded(random), someCriteria(random)
		covered := make([]bool, len(record))
		for _, a := range findInTiles(t, criteria, 2, false, record) {
			for at := a.Start; at < a.End; at++ {
				covered[at] = true
			}
		}
		for period := max(criteria.MinPeriod, 1); period <= min(criteria.MaxPeriod, len(record)/2); period++ {
			for start, end := 0, period; end < len(record); start, end = end-period+1, end+1 {
				for end < len(record) && record[end] == record[end-period] && record[end] != unknown {
					end++
				}
				run := record[start:end]
				isArray := len(run) >= max(criteria.Length, period*max(criteria.Copies, 2))
				if isArray && !strings.Contains(run, "N") && isPrimitive(run[:period]) {
					require.NotContains(t, covered[start:end], false, "%s, period %d", run, period)
				}
			}
		}
	})
}

func TestTheStrandAndTheThreadsDoNotMatter(t *testing.T) {
	forSeeds(t, 150, func(t *testing.T, random *rand.Rand) {
		first, second, criteria := crowded(random)+crowded(random), crowded(random), someCriteria(random)
		size := len(first) + len(second)
		describe := func(a Array) string { return fmt.Sprint(a.Span, named([]Array{a}), a.Identity) }
		var want, got []string
		for _, a := range findInTiles(t, criteria, 1, false, first, second) {
			want = append(want, describe(a))
		}
		for _, a := range slices.Backward(findInTiles(t, criteria, 3, true, otherStrand(second), otherStrand(first))) {
			a.Span = span{Start: size - a.End, End: size - a.Start}
			got = append(got, describe(a))
		}
		require.Equal(t, want, got)
	})
}
