package dedup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/parts"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/memory"
)

// A Stage is one step of a run that [Plan] has started. It may start once all jobs of the stage before it have
// ended. Each stage has one job for every shard, except for Decide, which has only one job.
type Stage uint8

// The stages.
const (
	// Split reads a slice of the files, and deals their grams out to the shards.
	Split Stage = iota + 1
	// Match finds what recurs in a shard.
	Match
	// Gather collects what all shards have found for one slice.
	Gather
	// Decide chooses the records that are removed whole, and calls [Options.OnDrop].
	Decide
	// Copy writes what stays of a slice.
	Copy
)

// part names the file that a job writes.
func (s Stage) part(shard int) string {
	return fmt.Sprintf("%s.%d", [...]string{Split: "split", Match: "match", Gather: "gather", Decide: "decide"}[s], shard+1)
}

// A Job is the work of one shard in one stage. It may be run again. It refuses settings that differ from the
// plan's, and fails if a file that an earlier job wrote to Scratch is missing or has changed.
type Job struct {
	Scratch string
	Stage   Stage
	// Shards is the number that was given to [Plan], and Shard is from 1 to Shards. Both are zero for Decide.
	Shard, Shards int
}

// A worker runs one Job. Its decider is that of the whole run.
type worker struct {
	*decider
	plan   plan
	folder parts.Folder
	shard  int // from zero
	shards int
}

// Run does the job. Only a job of the Copy stage writes to out, as [Write] does, and returns a Summary.
func (j Job) Run(ctx context.Context, out io.Writer, reading read.Options, options Options) (_ Summary, err error) {
	w := &worker{shard: max(j.Shard-1, 0)}
	if w.plan, w.folder, err = loadPlan(j.Scratch, settingsOf(reading, options)); err != nil {
		return Summary{}, err
	}
	prepared := dup.Source{Unit: w.plan.Unit.Symbol(), BothStrands: w.plan.Settings.BothStrands, Fields: w.plan.Fields}
	if w.decider, err = newDecider(ctx, prepared, options); err != nil {
		return Summary{}, err
	}
	w.shards, w.hasAside = len(w.plan.Ends), w.plan.Files[0].Aside
	steps := w.steps()
	switch {
	case j.Stage < Split || j.Stage > Copy || options.Marker != nil || j.Stage == Decide && (j.Shard != 0 || j.Shards != 0):
		return Summary{}, errors.New("dedup: there is no such job")
	case j.Stage == Decide:
		return Summary{}, w.write(Decide, w.shards, steps.decide)
	case j.Shards != w.shards || j.Shard < 1 || j.Shard > j.Shards:
		return Summary{}, fmt.Errorf("the plan in %s has %d shards, so there is no shard %d/%d",
			j.Scratch, w.shards, j.Shard, j.Shards)
	case j.Stage == Split:
		return Summary{}, w.write(Split, w.ownSection()+1, func(part *parts.Writer) error {
			return w.split(reading, steps, part)
		})
	case j.Stage == Match:
		return Summary{}, w.write(Match, w.shards, steps.match)
	case j.Stage == Gather:
		return Summary{}, w.write(Gather, 1, steps.gather)
	default:
		return w.copy(out, reading, steps)
	}
}

// steps are what each stage does for one way to remove.
type steps struct {
	split                 func(*copier, *parts.Writer) error
	match, gather, decide func(*parts.Writer) error
	copy                  func(*copier) error
}

func (w *worker) steps() steps {
	switch {
	case w.goWhole():
		return steps{w.splitRecords, w.countUnique, w.gatherSuspects, w.decideRecords, w.copyRecords}
	case w.Drop:
		return steps{w.splitWindows, w.findLinks, w.gatherLinks, w.decideShares, w.copyRecords}
	default:
		return steps{w.splitWindows, w.findCopies, w.gatherCopies, w.decideTwins, w.copyFragments}
	}
}

// ownSection is that of a part of Split which lists the slice's records. Each shard has two before it.
func (w *worker) ownSection() int { return 2 * w.shards }

func (w *worker) split(reading read.Options, steps steps, part *parts.Writer) error {
	if first, end := w.plan.slice(w.shard); first == end {
		return nil
	}
	c, release, err := w.openSlice(Split, nil, reading)
	if err != nil {
		return err
	}
	defer release()
	return steps.split(c, part)
}

func (w *worker) copy(out io.Writer, reading read.Options, steps steps) (Summary, error) {
	if first, end := w.plan.slice(w.shard); first == end || w.plan.Files[end-1].Aside {
		return Summary{}, nil
	}
	if err := w.checkOutput(out); err != nil {
		return Summary{}, err
	}
	c, release, err := w.openSlice(Copy, out, reading)
	if err != nil {
		return Summary{}, err
	}
	defer release()
	return c.close(steps.copy(c))
}

// openSlice begins to read the files of this job. Split copies nothing, and needs at most the names of records.
func (w *worker) openSlice(stage Stage, out io.Writer, reading read.Options) (c *copier, release func(), err error) {
	in, err := w.plan.open(w.ctx, w.shard, reading)
	if err != nil {
		return nil, nil, err
	}
	options := w.Options
	options.OnDrop = nil
	plan := options.planFor(inner(in))
	plan.Partial = true
	if stage == Split {
		plan.Originals, plan.Keep = input.NoOriginals, places.KeepNothing
		if options.dropsRecords() {
			plan.Keep = places.KeepNames
		}
	}
	if err = options.check(inner(in)); err == nil {
		c, err = newCopier(w.ctx, out, in, plan, options)
	}
	if err != nil {
		in.Close()
		return nil, nil, err
	}
	c.hasAside = w.hasAside && stage == Split // only Split needs the keys of short records
	return c, in.Close, nil
}

// write makes the part of this job.
func (w *worker) write(stage Stage, sections int, fill func(*parts.Writer) error) error {
	buffers := memory.PartBuffers.OfInt(w.env.TextBytes)
	w.env.TextBytes -= buffers
	return w.folder.Write(stage.part(w.shard), sections, buffers, fill)
}

// read takes the messages of one section of the part of a shard's job.
func (w *worker) read(stage Stage, shard, section int, visit func(*tablefile.Decoder) error) error {
	return cmp.Or(w.ctx.Err(), w.folder.Read(stage.part(shard), section, visit))
}

// readAll takes them from all jobs of a stage in turn.
func (w *worker) readAll(stage Stage, section int, visit func(shard int, message *tablefile.Decoder) error) error {
	for shard := range w.shards {
		w.env.Progress("reading parts", shard, w.shards)
		if err := w.read(stage, shard, section, func(message *tablefile.Decoder) error { return visit(shard, message) }); err != nil {
			return err
		}
	}
	return nil
}

// eachDecided passes on the records of this slice that Decide has listed.
func (w *worker) eachDecided(visit func(record int) error) error {
	return w.read(Decide, 0, w.shard, func(message *tablefile.Decoder) error { return visit(int(message.Number())) })
}

// copyRecords reads the slice, and then writes the records that Decide has not listed.
func (w *worker) copyRecords(c *copier) error {
	l := c.newLedger()
	defer l.close()
	for _, err := range l.watch(c.source, 0).Pieces {
		if err != nil {
			return err
		}
	}
	symbols := l.summary()
	err := w.eachDecided(func(record int) error {
		symbols.addDrop(l, record)
		return c.drop(drop{record: record})
	})
	err = cmp.Or(err, c.keepBefore(l.records()))
	if c.Drop {
		c.summary.countSymbolsAs(symbols)
	} else {
		c.summary.TooShort = int64(c.uncheckedOf(l))
	}
	return err
}
