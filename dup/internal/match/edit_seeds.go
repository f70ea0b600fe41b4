package match

import (
	"math"
	"slices"

	"github.com/reprise/reprise/internal/memory"
)

// The bit vectors read the text once for each pattern. Many patterns of DNA are instead cut into parts, of
// which one must have at most its share of the edits. Every word of bases that such a part can start with is
// put in one table, and the text is read once for all.

const (
	// longestSeed keeps the table's filter in the second cache.
	longestSeed = 11
	// mostSeedEdits is how many edits of a part are spelled out, at most.
	mostSeedEdits = 2
	// variantsPerBase is about how many words one more edit gives, for each base of a seed.
	variantsPerBase = 6

	// The costs are about nanoseconds for each base of the text: of a pass with the bit vectors, of
	// a pass over the table, and of choosing in a zone.
	pieceCost, tableCost, zoneCost = 0.4, 1, 120
)

// A seedPlan is a way to cut patterns.
type seedPlan struct{ parts, edits, length int }

// A seedTable leads from words of bases to the parts that may start with them.
type seedTable struct {
	seedPlan
	filter  []uint64 // a bit for each word
	firsts  []int32  // for each item of filter, its first entry
	entries []uint64 // a word above an index of owners, sorted
	owners  []seedPart
}

type seedPart struct {
	strand int32
	offset int
}

// baseCode numbers the bases. It takes N for one of them, which only lets more through.
func baseCode(letter byte) uint64 { return uint64(letter >> 1 & 3) }

// planSeeds gives each strand to the cheaper screen. Both lead to the same hits.
func (m *EditMatcher) planSeeds() error {
	plan, size := m.cheapestPlan()
	if err := m.env.Budget.Reserve(size); err != nil {
		return err
	}
	m.seeds.seedPlan = plan
	for i, s := range m.strands {
		if plan.serves(s.symbols) {
			m.addSeeds(int32(i))
		} else {
			m.unseeded = append(m.unseeded, int32(i))
		}
	}
	m.seeds.index()
	return nil
}

// cheapestPlan returns the zero plan if the bit vectors are cheapest, and the bytes of the table.
func (m *EditMatcher) cheapestPlan() (best seedPlan, size int) {
	if !m.hasCodes() {
		return best, 0
	}
	leastCost, _ := m.estimate(best)
	for edits := range mostSeedEdits + 1 {
		for length := 1; length <= longestSeed; length++ {
			plan := seedPlan{m.Edits/(edits+1) + 1, edits, length}
			cost, entries := m.estimate(plan)
			// An entry takes eight bytes, and as many again while the list grows.
			bytes := 16*int(entries) + 1<<(2*length)/64*(8+4)
			if cost+tableCost < leastCost && bytes < memory.EditSeeds.OfInt(m.env.Budget.Available()) {
				best, size, leastCost = plan, bytes, cost+tableCost
			}
		}
	}
	return best, size
}

// estimate returns the cost of a plan on random text, and the entries of its table.
func (m *EditMatcher) estimate(plan seedPlan) (cost, entries float64) {
	variants := float64(plan.parts)
	for edit := range plan.edits {
		variants *= variantsPerBase * float64(plan.length) / float64(edit+1)
	}
	for _, s := range m.strands {
		if plan.serves(s.symbols) {
			entries += variants * float64(plan.spellings(s.symbols))
		} else {
			cost += pieceCost * float64(m.pieces(len(s.symbols)))
		}
	}
	return cost + zoneCost*math.Ldexp(entries, -2*plan.length), entries
}

// serves reports whether each part of a pattern is sure to leave a whole seed in the text, and has few spellings.
func (p seedPlan) serves(pattern []symbol) bool {
	return p.parts > 0 && len(pattern)/p.parts >= p.length+p.edits && p.spellings(pattern) <= maxSpellings
}

// spellings returns the most that the ambiguity codes give any seed of a pattern.
func (p seedPlan) spellings(pattern []symbol) (most int) {
	for i := range p.parts {
		product := 1
		for _, code := range pattern[i*len(pattern)/p.parts:][:p.length+p.edits] {
			product *= choices(byte(code))
		}
		most = max(most, product)
	}
	return most
}

func (m *EditMatcher) addSeeds(strand int32) {
	t, pattern := &m.seeds, m.strands[strand].symbols
	for i := range t.parts {
		offset := i * len(pattern) / t.parts
		t.owners = append(t.owners, seedPart{strand, offset})
		t.spell(pattern[offset:], 0, 0, t.edits)
	}
}

// spell adds, for the latest part, every way to complete a word of some bases from the rest of its pattern.
func (t *seedTable) spell(rest []symbol, word uint64, bases, edits int) {
	if bases == t.length {
		t.entries = append(t.entries, word<<32|uint64(len(t.owners)-1))
		return
	}
	if edits > 0 {
		t.spell(rest[1:], word, bases, edits-1)
	}
	for _, letter := range []byte("ACGT") {
		longer := word<<2 | baseCode(letter)
		if baseSets[rest[0]]&baseSets[letter] != 0 {
			t.spell(rest[1:], longer, bases+1, edits)
		} else if edits > 0 {
			t.spell(rest[1:], longer, bases+1, edits-1)
		}
		if edits > 0 && bases > 0 { // an extra base before the word belongs to the part before
			t.spell(rest, longer, bases+1, edits-1)
		}
	}
}

func (t *seedTable) index() {
	if len(t.entries) == 0 {
		return
	}
	slices.Sort(t.entries)
	t.entries = slices.Compact(t.entries)
	t.filter = make([]uint64, 1<<(2*t.length)/64+1)
	t.firsts = make([]int32, len(t.filter))
	for i, entry := range slices.Backward(t.entries) {
		word := entry >> 32
		t.filter[word/64] |= 1 << (word % 64)
		t.firsts[word/64] = int32(i)
	}
}

// find passes on each strand that has a seed in the text, with where it would start.
func (t *seedTable) find(text []byte, found func(strand int32, start int)) {
	if len(t.entries) == 0 {
		return
	}
	for end, word := t.next(text, 0, 0); end >= 0; end, word = t.next(text, end, word) {
		for _, entry := range t.entries[t.firsts[word/64]:] {
			if entry>>32 > word {
				break
			}
			if entry>>32 == word && end >= t.length {
				part := t.owners[uint32(entry)]
				found(part.strand, end-t.length-part.offset)
			}
		}
	}
}

// next rolls the word that ends at an offset on to the next one in the filter. It returns -1 at the end.
func (t *seedTable) next(text []byte, end int, word uint64) (int, uint64) {
	filter, mask := t.filter, uint64(1)<<(2*t.length)-1
	for i, letter := range text[end:] {
		word = word<<2 | baseCode(letter)
		if filter[word&mask/64]>>(word&mask%64)&1 != 0 {
			return end + i + 1, word & mask
		}
	}
	return -1, 0
}
