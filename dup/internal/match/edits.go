package match

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// A search within edits has two steps. A screen that misses nothing marks the zones of a batch in which a
// pattern may match (edit_zones.go, edit_seeds.go). In each zone, stretches are then taken greedily, if
// they overlap none that was taken: those with fewer edits first, and of those the one that ends first
// (edit_choice.go). So every stretch within the edits overlaps a hit that has no more.
//
// A choice depends on the text up to one pattern's length ahead for each edit, which is the overlap of
// batches. It depends on all that lies before only through the end of the last hit. A worker assumes
// that no hit reaches into its batch, and where one does, the zone is chosen again.

// EditOptions say what counts as a match; see dup.EditSearch.
type EditOptions struct {
	BothStrands, Literal bool
	Edits                int
	// Align gives each hit its End and Cigar, which counting does not need.
	Align bool
}

// An EditMatcher is compiled patterns for a search within edits.
type EditMatcher struct {
	EditOptions
	alphabet
	env     *engine.Env
	strands []editStrand
	longest int // symbols that a hit can have
	seeds   seedTable
	// unseeded are the strands that the seeds do not serve.
	unseeded []int32
}

// An editStrand is a pattern as it reads on one strand.
type editStrand struct {
	pattern int
	reverse bool
	symbols []symbol
}

// An EditHit is a stretch of a batch's Data that is within the edits of a pattern.
type EditHit struct {
	Pattern    int
	Reverse    bool
	Start, End int
	// Cigar runs along the text. An insertion is a symbol of the pattern alone.
	Cigar align.Cigar

	strand int32
	// chosenEnd is the End before the hit was widened.
	chosenEnd int
}

// strandCost is about the memory of a strand beyond its symbols, and workerStrandCost what each worker adds.
const strandCost, workerStrandCost = 100, 100

// CompileEdits prepares patterns for the symbols of a unit, which must not be words or lines.
func CompileEdits(env *engine.Env, unit stream.Unit, patterns [][]byte, options EditOptions) (*EditMatcher, error) {
	m := &EditMatcher{EditOptions: options, alphabet: alphabet{spelling: spellingOf(unit, options.Literal)}, env: env}
	for i, given := range patterns {
		pattern, reason := m.normalize(given)
		if reason == "" && m.Edits >= stream.Count(unit, given) {
			reason = "is no longer than the number of edits, so it would match everywhere; allow fewer"
		}
		if reason != "" {
			return nil, &PatternError{i, reason}
		}
		if err := m.addStrand(i, false, pattern); err != nil {
			return nil, err
		}
		if other := reverseCodes(pattern, m.BothStrands); other != nil && !bytes.Equal(other, pattern) {
			if err := m.addStrand(i, true, other); err != nil {
				return nil, err
			}
		}
	}
	return m, m.planSeeds()
}

func (m *EditMatcher) addStrand(pattern int, reverse bool, text []byte) error {
	if err := m.env.Budget.Reserve(strandCost + m.env.Threads*workerStrandCost + symbolBytes*len(text)); err != nil {
		return err
	}
	symbols := m.learn(text)
	m.strands = append(m.strands, editStrand{pattern, reverse, symbols})
	m.longest = max(m.longest, len(symbols)+m.Edits)
	return nil
}

// An editResult is what a worker found in a batch.
type editResult struct {
	text editText
	hits []EditHit
	// openings are the zones into which a hit of the batch before may reach.
	openings []opening
}

type opening struct {
	strand int32
	zone
}

// Scan passes the hits of each span to visit, by start and then by pattern.
func (m *EditMatcher) Scan(
	ctx context.Context, source stream.Source, visit func(span stream.Span, batch []byte, hits []EditHit) error,
) error {
	workers := make([]*editWorker, m.env.Threads)
	joiner := editJoiner{chooser: chooser{EditMatcher: m}, ends: make([]recordOffset, len(m.strands))}
	env := *m.env
	env.BatchBytes = m.batchBytes()
	return stream.Scan[editResult]{
		Overlap: (m.Edits + 2) * m.longest, Fold: m.fold,
		Unplaced: env.BatchBytes == m.env.BatchBytes, // the blocks of a file cannot be made smaller
		Work: func(worker int, batch *stream.Batch, result *editResult) error {
			if workers[worker] == nil {
				workers[worker] = m.newWorker()
			}
			workers[worker].search(batch, result)
			return nil
		},
		Finish: func(batch *stream.Batch, result *editResult) error {
			hits := joiner.join(batch, result)
			for _, span := range batch.Spans {
				count := 0
				for ; count < len(hits) && hits[count].Start < span.To; count++ {
					end := span.Offset + int64(hits[count].chosenEnd-span.From)
					joiner.ends[hits[count].strand] = recordOffset{span.Record, end}
				}
				if err := visit(span, batch.Data, hits[:count]); err != nil {
					return err
				}
				hits = hits[count:]
			}
			return nil
		},
	}.Run(ctx, &env, source)
}

// batchBytes is less than usual if the patterns are so short for their edits
// that the hits in a batch of random text would take over eight times its memory.
func (m *EditMatcher) batchBytes() int {
	const hitBytes, allowance = 128, 8
	letters := 4.0 // of DNA; other text has more, but uses them unevenly
	if m.unit != stream.DNA {
		letters = 8
	}
	hitsPerSymbol := 0.0
	for _, s := range m.strands {
		// Each edit has a place, and is one of about two kinds for each letter.
		logChance := -float64(len(s.symbols)) * math.Log(letters)
		for edit := range m.Edits {
			logChance += math.Log(2 * letters * float64(len(s.symbols)-edit) / float64(edit+1))
		}
		hitsPerSymbol += min(math.Exp(logChance), 1/float64(len(s.symbols)-m.Edits))
	}
	return max(int(float64(m.env.BatchBytes)/max(hitsPerSymbol*hitBytes/allowance, 1)), 1)
}

func byStart(a, b EditHit) int { return cmp.Or(a.Start-b.Start, int(a.strand-b.strand)) }

// An editJoiner makes the hits of successive batches fit together.
type editJoiner struct {
	chooser
	ends []recordOffset // of each strand's last hit
}

type recordOffset struct{ record, offset int64 }

// join returns the hits of a batch, after choosing again in the zones that an earlier hit reaches into.
func (j *editJoiner) join(batch *stream.Batch, result *editResult) []EditHit {
	var again []EditHit
	resume := map[int32]int{} // where the worker's hits of a strand hold again
	for _, o := range result.openings {
		span, last := batch.Spans[0], j.ends[o.strand]
		if last.record != span.Record || last.offset-span.Offset <= int64(result.text.byteOffset(o.from)) {
			continue
		}
		o.from = min(result.text.symbolAt(int(last.offset-span.Offset)), o.to)
		j.load(o.strand)
		again = j.appendHits(again, &result.text, o.zone, batch.Own)
		resume[o.strand] = result.text.byteOffset(o.to)
	}
	if len(resume) > 0 {
		result.hits = slices.DeleteFunc(result.hits, func(h EditHit) bool { return h.Start < resume[h.strand] })
		result.hits = append(result.hits, again...)
		slices.SortFunc(result.hits, byStart)
	}
	return result.hits
}
