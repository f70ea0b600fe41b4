package dedup

import (
	"cmp"
	"context"
	"iter"
	"math"
	"math/rand/v2"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/similar"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// This file and shares.go are the decision: from a Source to what goes. They know nothing of files and formats.

// A decider has the options with their defaults, and what the records are like.
type decider struct {
	Options
	ctx  context.Context
	env  *engine.Env
	unit dup.Unit
	// fields is how many records of the Source make one, and length that of a window or gram.
	fields, length int
	// asideFiles is the number of first files that are only compared with. A job
	// of several machines may have none of those, though hasAside says that the run has.
	asideFiles int
	hasAside   bool
	// lacksField, if set, tells whether the record that is being yielded has no value, and so is not judged.
	lacksField func() bool
}

var defaultLength = map[dup.Unit]int{
	dup.Bytes: 100, dup.Chars: 100, dup.Words: 13, dup.Lines: 1, dup.DNA: 100, dup.Protein: 40,
}

// newDecider takes only the preparation of the source, and none of its records.
func newDecider(ctx context.Context, source dup.Source, options Options) (*decider, error) {
	d := &decider{Options: options, ctx: ctx, unit: source.Unit, fields: max(source.Fields, 1)}
	d.BothStrands = (d.BothStrands || source.BothStrands) && d.unit == dup.DNA
	d.length = cmp.Or(d.MinLength, defaultLength[d.unit])
	if d.goWhole() {
		d.length = cmp.Or(d.K, dup.DefaultK(d.unit))
	}
	var err error
	d.env, err = engine.For(d.Threads, d.Memory, d.TempDir, d.Progress, d.Trace)
	return d, err
}

// A drop is a record that goes whole, and one that stays and has what it has.
type drop struct {
	record, kept   int
	jaccard, share float64
	// symbols is its size, if it goes by its share.
	symbols int64
}

// Verdicts are told in order which records go.
type verdicts interface {
	drop(drop) error
	// keepBefore says that no other record before that one goes.
	keepBefore(record int) error
}

func (d *decider) hashing(seed uint64) similar.Settings {
	grams := stream.GramSettings{K: d.length, Unit: d.unit, BothStrands: d.BothStrands}
	return similar.Settings{GramSettings: grams, Whole: d.Whole, Fields: d.fields, Seed: seed, Absent: d.lacksField}
}

// dropDuplicates decides for [Records], and returns how many were too short for a gram.
//
// If mayStream is set, equal records are judged while the source is read, for as long as their keys fit
// in a table. That takes half the time on reads, which then need not wait in a temporary file.
func (d *decider) dropDuplicates(source dup.Source, mayStream bool, to verdicts) (tooShort int, err error) {
	sets, l := similar.NewStore(d.env), d.newLedger()
	defer sets.Close()
	defer l.close()
	if !d.Whole || d.hasAside {
		source = l.watch(source, rand.Uint64())
	}
	judged := 0
	if d.Whole && mayStream && !d.hasAside {
		judged, err = d.stream(sets, source, to)
	} else {
		err = sets.Load(d.ctx, source, d.hashing(rand.Uint64()))
	}
	if err == nil && judged < sets.Sets {
		err = d.judgeSets(sets, l.asideRecords, func(found drop) error {
			if found.record < judged {
				return nil
			}
			return to.drop(found)
		})
	}
	if err != nil {
		return 0, err
	}
	return d.uncheckedOf(l), to.keepBefore(sets.Sets)
}

// uncheckedOf returns how many records were too short to be compared as the options ask.
func (d *decider) uncheckedOf(l *ledger) int {
	if d.Whole {
		return 0
	}
	return l.tooShort
}

// stream loads the sets, and meanwhile judges the first of them. It returns how many those are.
func (d *decider) stream(sets *similar.Store, source dup.Source, to verdicts) (judged int, err error) {
	firsts := similar.NewFirsts(d.env)
	defer firsts.Free()
	err = similar.Sketch(d.ctx, d.env, source, d.hashing(rand.Uint64()), func(block similar.Block) error {
		keepsUp := judged == sets.Sets && firsts.Prepare(block)
		if err := sets.Add(block); err != nil || !keepsUp {
			return err
		}
		for _, key := range block.Sets() {
			if first := firsts.Of(key, judged); first < judged {
				if err := to.drop(drop{record: judged, kept: first, jaccard: 1}); err != nil {
					return err
				}
			}
			judged++
		}
		return to.keepBefore(judged)
	})
	return judged, err
}

// judgeSets emits the sets that go. If there are files aside, only copies of their sets do, which are so many.
func (d *decider) judgeSets(sets *similar.Store, aside int, emit func(drop) error) error {
	if !d.hasAside {
		aside = -1
	}
	each := func(p similar.Pair) error { return emit(drop{record: p.A, kept: p.B, jaccard: p.Jaccard()}) }
	if d.Whole {
		return sets.Equals(d.ctx, aside, each)
	}
	return sets.Duplicates(d.ctx, d.MinJaccard, aside, each)
}

// A gap is symbols of one field that go.
type gap struct {
	dup.Copy
	// empties is set on the last gap of a record of which nothing stays.
	empties bool
	// note is left in its place, once.
	note string
}

// laterCopies decides for [Fragments]. It counts in a summary what the source has, and what goes of that.
func (d *decider) laterCopies(source dup.Source, summary *Summary) iter.Seq2[gap, error] {
	return engine.Results(func(emit func(gap) error) error {
		l := d.newLedger()
		defer l.close()
		corpus, err := dup.LoadAnySize(d.ctx, l.watch(source, rand.Uint64()), d.Options.Options)
		if err != nil {
			return err
		}
		defer corpus.Close()
		copies := corpus.Copies(d.ctx, dup.CopyOptions{
			MinLength: d.length, MinRecords: d.MinRecords, Bridge: d.Bridge,
			Against: d.asideFiles, FirstPlaces: d.Marker != nil,
		})
		return l.gaps(copies, l.twins, summary, emit)
	})
}

// gaps emits copies in order, with all of each twin in place of its own.
func (l *ledger) gaps(
	copies iter.Seq2[dup.Copy, error], eachTwin func(func(twin) error) error, summary *Summary, emit func(gap) error,
) error {
	twins := newList[twin](l.decider)
	defer twins.Close()
	if err := eachTwin(appendTo(twins)); err != nil {
		return err
	}
	*summary = l.summary()
	record, gone := -1, 0 // the latest record with a gap, and how much of it has gone
	count := func(found dup.Copy) error {
		if int(found.Record)/l.fields != record {
			record, gone = int(found.Record)/l.fields, 0
		}
		gone += found.Length
		g := gap{Copy: found, empties: gone == l.sizeOf(record)}
		summary.add(g, 1)
		return emit(g)
	}
	next, lastTwin := 0, -1
	emitTwinsUpTo := func(last int) error {
		for ; next < twins.Len() && twins.At(next).record <= last; next++ {
			lastTwin = twins.At(next).record
			if l.isTooShort(lastTwin) {
				summary.TooShort--
			}
			if err := l.copiesOf(twins.At(next), count); err != nil {
				return err
			}
		}
		return nil
	}
	for found, err := range copies {
		if err := cmp.Or(err, emitTwinsUpTo(int(found.Record)/l.fields)); err != nil {
			return err
		}
		if int(found.Record)/l.fields == lastTwin {
			continue
		}
		if err := count(found); err != nil {
			return err
		}
	}
	return cmp.Or(emitTwinsUpTo(math.MaxInt), twins.Err(), l.starts.Err())
}

// toTheEnd is the End of a gap that takes the rest of its field.
const toTheEnd = math.MaxInt64 / 2

// copiesOf emits each field of a twin that has any symbols.
func (l *ledger) copiesOf(t twin, emit func(dup.Copy) error) error {
	for i := range l.fields {
		field, original := t.record*l.fields+i, t.original*l.fields+i
		all := dup.Copy{
			Occurrence: dup.Occurrence{Record: int64(field), End: toTheEnd},
			Length:     l.starts.At(field+1) - l.starts.At(field),
			First:      dup.Occurrence{Record: int64(original), End: 1},
		}
		if all.Length == 0 {
			continue
		}
		if err := emit(all); err != nil {
			return err
		}
	}
	return nil
}
