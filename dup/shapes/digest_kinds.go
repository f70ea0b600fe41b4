package shapes

import (
	"cmp"
	"context"
	"slices"

	"github.com/cespare/xxhash/v2"
)

// These bound a digest's memory at any size of log. They are fixed, so that it is the same under any limit.
const (
	mostCommonKinds, mostNotableKinds = 2000, 12_000
	// kindStartBytes is how much of a shape's text names a gap.
	kindStartBytes = 120
	// digestBins is into how many parts the log is divided to find silences.
	digestBins = 256
)

// A kind is what a digest keeps of a shape.
type kind struct {
	index int32
	hash  uint64
	start string
	count int64
	level Level
	isNew bool
	// earliest and last are entries. So are comebacks, the lines that end a silence.
	earliest, last int64
	comebacks      []int64
}

type kindKey struct {
	hash  uint64
	isNew bool
}

// A kindTable has the shapes of a log, or of very many the commonest and those that stand out most.
type kindTable struct {
	// all has those that stand out first.
	all   []*kind
	byKey map[kindKey]*kind
	// failures are the earliest lines of the shapes that a digest promises, if it can keep that promise at all.
	failures []int64
}

// compareNotable puts first what is new, then failures, comebacks, and the rare. Of equals the later is first.
func compareNotable(a, b *kind) int {
	rank := func(k *kind) (rank int) {
		if k.isNew {
			rank += 8
		}
		return rank + 2*int(k.level) + min(len(k.comebacks), 1)
	}
	return cmp.Or(rank(b)-rank(a), cmp.Compare(a.count, b.count), cmp.Compare(b.last, a.last))
}

func compareCommon(a, b *kind) int {
	return cmp.Or(cmp.Compare(b.count, a.count), cmp.Compare(a.last, b.last))
}

// A best keeps the first few of any number of kinds.
type best struct {
	most    int
	compare func(a, b *kind) int
	kinds   []*kind
	// bar is the last that was kept, once any was dropped.
	bar *kind
}

func (b *best) takes(k *kind) bool { return b.bar == nil || b.compare(k, b.bar) < 0 }

func (b *best) add(k *kind) {
	b.kinds = append(b.kinds, k)
	if len(b.kinds) == b.most+b.most/2 {
		b.bar = b.sorted()[b.most-1]
	}
}

func (b *best) sorted() []*kind {
	slices.SortFunc(b.kinds, b.compare)
	b.kinds = b.kinds[:min(len(b.kinds), b.most)]
	return b.kinds
}

func (d *digester) findKinds(ctx context.Context) error {
	env, err := d.newEnv()
	if err != nil {
		return err
	}
	notable := &best{most: mostNotableKinds, compare: compareNotable}
	common := &best{most: mostCommonKinds, compare: compareCommon}
	r := &ranker{Log: d.Log, pass: pass{Query: Query{Show: All, Bins: digestBins}, forDigest: true}}
	failures := 0
	r.keep = func() error {
		k := &kind{count: r.count, level: r.level, isNew: r.known == 0 && d.baseline != nil}
		k.earliest, k.last, k.comebacks = r.earliest.entry, r.lastEntry, comebacks(r.openers)
		if k.level == Error && (k.isNew || d.baseline == nil) {
			failures++
			d.kinds.failures = append(d.kinds.failures[:min(len(d.kinds.failures), d.budget)], k.earliest)
		}
		for _, list := range []*best{notable, common} {
			if list.takes(k) {
				k.hash, k.start = xxhash.Sum64(r.text), string(r.text[:min(len(r.text), kindStartBytes)])
				list.add(k)
			}
		}
		return nil
	}
	if err := d.sums(ctx, env, r); err != nil {
		return err
	}
	if failures > d.budget {
		d.kinds.failures = nil
	}
	d.kinds.byKey = map[kindKey]*kind{}
	for _, k := range slices.Concat(notable.sorted(), common.sorted()) {
		if key := (kindKey{k.hash, k.isNew}); d.kinds.byKey[key] == nil {
			k.index = int32(len(d.kinds.all))
			d.kinds.byKey[key], d.kinds.all = k, append(d.kinds.all, k)
		}
	}
	for i := 1; i < len(d.blocks) && len(d.in.Files) > 1; i++ {
		if before := &d.blocks[i-1]; before.file == d.blocks[i].file {
			d.blocks[i].peakBefore = max(before.peakBefore, before.peak)
		}
	}
	return nil
}

// comebacks returns the lines that end a silence of a shape: one that is a good part of the log, and far longer than
// its others, if it has several. What comes every hour has none.
func comebacks(openers []opener) (entries []int64) {
	const leastSilence, timesTheUsual, fewSilences, most = digestBins / 16, 4, 3, 3
	if len(openers) < 2 {
		return nil
	}
	silences := make([]int32, len(openers)-1)
	for i := range silences {
		silences[i] = openers[i+1].bin - openers[i].bin
	}
	least := int32(leastSilence)
	if len(silences) > fewSilences {
		least = max(least, timesTheUsual*slices.Sorted(slices.Values(silences))[len(silences)/2])
	}
	for i, silence := range silences {
		if silence >= least && len(entries) < most {
			entries = append(entries, openers[i+1].entry)
		}
	}
	return entries
}
