package dedup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/parts"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
)

// A Stage is one step after the [Plan]. It may start once all jobs of the one before have ended.
// Each has a job for every shard, but Decide has only one.
type Stage uint8

// The stages.
const (
	// Split reads a slice of the files, and deals their grams out to the shards.
	Split Stage = iota + 1
	// Match finds what recurs in a shard.
	Match
	// Gather collects that for a slice.
	Gather
	// Decide compares the records that may be duplicates, and calls [Options.OnDrop].
	Decide
	// Copy writes a slice.
	Copy
)

// part names the file that a job writes.
func (s Stage) part(shard int) string {
	return fmt.Sprintf("%s.%d", [...]string{Split: "split", Match: "match", Gather: "gather", Decide: "decide"}[s], shard+1)
}

// A Job is a share of a run. It may be repeated, and it refuses other settings than the plan's,
// and a part that is missing or has changed.
type Job struct {
	Scratch string
	Stage   Stage
	// Shard is from 1 to Shards, which is that of the plan. Both are zero for Decide.
	Shard, Shards int
}

// A worker runs one Job.
type worker struct {
	plan
	ctx     context.Context
	env     *engine.Env
	options Options
	folder  parts.Folder
	shard   int // from zero
}

// Run does the job. Only Copy writes, as [Write] does, and has a Summary.
func (j Job) Run(ctx context.Context, out io.Writer, reading read.Options, options Options) (_ Summary, err error) {
	w := &worker{ctx: ctx, options: options, shard: max(j.Shard-1, 0)}
	if w.plan, w.folder, err = loadPlan(j.Scratch, settingsOf(reading, options)); err != nil {
		return Summary{}, err
	}
	if w.env, err = newEnv(options.Options); err != nil {
		return Summary{}, err
	}
	switch {
	case j.Stage < Split || j.Stage > Copy || options.Marker != nil || j.Stage == Decide && (j.Shard != 0 || j.Shards != 0):
		return Summary{}, errors.New("dedup: there is no such job")
	case j.Stage == Decide:
		return Summary{}, w.write(Decide, len(w.Ends), w.decide)
	case j.Shards != len(w.Ends) || j.Shard < 1 || j.Shard > j.Shards:
		return Summary{}, fmt.Errorf("the plan in %s has %d shards, so there is no shard %d/%d", j.Scratch, len(w.Ends), j.Shard, j.Shards)
	case j.Stage == Match && options.goWhole():
		return Summary{}, w.write(Match, len(w.Ends), w.countUnique)
	case j.Stage == Match:
		return Summary{}, w.write(Match, len(w.Ends), w.findCopies)
	case j.Stage == Gather && options.goWhole():
		return Summary{}, w.write(Gather, 1, w.gatherSuspects)
	case j.Stage == Gather:
		return Summary{}, w.write(Gather, 1, w.gatherCopies)
	default:
		return w.readSlice(j.Stage, out, reading)
	}
}

func (w *worker) readSlice(stage Stage, out io.Writer, reading read.Options) (Summary, error) {
	sections := 2*len(w.Ends) + 1
	if first, end := w.slice(w.shard); first == end && stage == Split {
		return Summary{}, w.write(Split, sections, func(*parts.Writer) error { return nil })
	} else if first == end || stage == Copy && w.Files[end-1].Aside {
		return Summary{}, nil
	}
	in, err := w.open(w.ctx, w.shard, reading)
	if err != nil {
		return Summary{}, err
	}
	defer in.Close()
	w.options.OnDrop = nil
	if err := w.options.check(inner(in)); err != nil {
		return Summary{}, err
	}
	records, err := inner(in).Read(w.planOf(stage, inner(in)))
	if err != nil {
		return Summary{}, err
	}
	c, err := newCopier(w.ctx, out, in, records, w.options)
	switch {
	case err != nil:
		return Summary{}, err
	case stage == Split && c.goWhole():
		return Summary{}, w.write(Split, sections, func(part *parts.Writer) error { return w.splitRecords(c, part) })
	case stage == Split:
		return Summary{}, w.write(Split, sections, func(part *parts.Writer) error { return w.splitWindows(c, part) })
	case w.options.checkOutput(out) != nil:
		return Summary{}, w.options.checkOutput(out)
	case c.goWhole():
		err = w.copyRecords(c)
	default:
		err = w.copyFragments(c)
	}
	return c.Summary, err
}

// planOf returns how a stage reads its slice. Split copies nothing, and needs at most the names of sequences.
func (w *worker) planOf(stage Stage, in *input.Input) input.Plan {
	plan := w.options.planFor(in)
	plan.Partial = true
	if stage == Split {
		plan.Originals, plan.Keep = input.NoOriginals, places.KeepNothing
		if w.options.goWhole() && in.IsSequence() {
			plan.Keep = places.KeepNames
		}
	}
	return plan
}

// write makes the part of this job.
func (w *worker) write(stage Stage, sections int, fill func(*parts.Writer) error) error {
	buffers := w.env.TextBytes / 8
	w.env.TextBytes -= buffers
	return w.folder.Write(stage.part(w.shard), sections, buffers, fill)
}

// read takes the messages of one section of the part of a shard's job.
func (w *worker) read(stage Stage, shard, section int, visit func(*tablefile.Decoder) error) error {
	return cmp.Or(w.ctx.Err(), w.folder.Read(stage.part(shard), section, visit))
}

// readAll takes them from all jobs of a stage in turn.
func (w *worker) readAll(stage Stage, section int, visit func(shard int, message *tablefile.Decoder) error) error {
	for shard := range w.Ends {
		w.env.Progress("reading parts", shard, len(w.Ends))
		if err := w.read(stage, shard, section, func(message *tablefile.Decoder) error { return visit(shard, message) }); err != nil {
			return err
		}
	}
	return nil
}
