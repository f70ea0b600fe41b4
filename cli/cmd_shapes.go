package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync/atomic"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/dup/shapes"
	"github.com/reprise/reprise/internal/wording"
)

var shapesCommand = command{
	name: "shapes", group: findGroup, streams: true,
	summary:  "the kinds of message in a log, and what is new",
	synopsis: "reprise shapes [options] [FILE...]",
	about: `Times, numbers, addresses and paths are masked, and <*> stands for what else is learned
to vary. What tells how things went stays. Lines of JSON or logfmt give their message.`,
	examples: `
reprise shapes /var/log/auth.log
reprise shapes --sort rare --top 20 logs/
reprise shapes good.log --save good.shapes
reprise shapes today.log --baseline good.shapes --fail-on-new
tail -F app.log | reprise shapes --baseline good.shapes --follow`,
	job: func() job { return &shapesJob{} },
}

type shapesJob struct {
	baselineFlags
	top, minCount, maxCount               number
	sort                                  choice[shapes.Order]
	changed, failOnNew, follow, positions toggle
}

func (j *shapesJob) bind(f *flagSet) {
	f.group("Shapes")
	f.toggle(&j.multiline, "multiline", "count a stack trace or other continuation with the line above it")
	f.toggle(&j.noLearn, "no-learn", "use the masks only")
	f.number(&j.top, "top", "list the first `N`", 1)
	f.number(&j.minCount, "min-count", "keep what occurs at least `M` times (default: 1)", 1)
	f.number(&j.maxCount, "max-count", "keep what occurs at most `M` times", 1)
	choose(f, &j.sort, "sort", "the order of the shapes", "count|first|rare", shapes.Commonest, shapes.FirstSeen, shapes.Rarest)
	f.positions(&j.positions)
	f.group("The gate")
	j.baselineFlags.bind(f)
	f.target(&f.save, "save", "write the shapes to `FILE` as a baseline, with any --baseline, instead of printing them")
	f.toggle(&j.failOnNew, "fail-on-new", "with --baseline, exit with status 3 if any shape is new")
	f.toggle(&j.changed, "changed", "with --baseline, also list the shapes that vanished or whose share moved tenfold")
	f.toggle(&j.follow, "follow", "with --baseline, read a pipe as it comes and print the first line of each new shape")
	f.inputs(withoutSequences | withoutPerLine)
	f.results("text|tsv|json")
	f.places()
	f.resources()
}

func (j *shapesJob) check(c *common, operands []string) error {
	c.input.spansLines = j.multiline.on
	c.input.forLog, c.input.verdicts = cmp.Or(given(&j.paths), "shapes"), true
	listing := []setting{&j.top, &j.minCount, &j.maxCount, &j.sort, &j.positions, &j.changed}
	switch {
	case j.maxCount.given && j.maxCount.value < j.minCount.value:
		return usagef("--max-count %d is below --min-count, which is %d", j.maxCount.value, j.minCount.value)
	case j.follow.on && len(operands) > 1:
		return usagef("--follow reads one pipe; tail -q -F joins several files")
	}
	return cmp.Or(
		needs(&j.paths, "--baseline", &j.changed, &j.failOnNew, &j.follow), needs(&j.positions, "--positions", &c.maxOccurrences),
		excludes(&c.save, append(listing, &j.failOnNew, &j.follow, &c.format, &c.output)...),
		excludes(&j.follow, append(listing, &c.output, &c.input.text, &c.input.encoding, &c.input.format)...),
	)
}

func (j *shapesJob) run(r *run) error {
	query := shapes.Query{
		Order: j.sort.value, Top: j.top.value, MinCount: int64(j.minCount.value), MaxCount: int64(j.maxCount.value),
		Details: r.format.value != output.Text || j.positions.on,
	}
	options, err := j.load(r, query.Details && j.changed.on)
	r.idle("shapes always reads a log", &r.input.log)
	switch {
	case err != nil:
		return err
	case j.follow.on:
		return j.followPipe(r, options.Baseline)
	case r.save.given:
		return j.saveBaseline(r, options)
	}
	keep := read.NoPlaces
	if query.Details {
		keep = read.AllPlaces
	}
	if err := r.open(r.operands, keep); err != nil {
		return err
	}
	log, err := shapes.Read(r.ctx, r.in, options)
	if err != nil {
		return err
	}
	defer log.Close()
	return j.list(r, log, query)
}

func (j *shapesJob) list(r *run, log *shapes.Log, query shapes.Query) (err error) {
	w := &output.ShapeWriter{Writer: r.writer(), Log: log, Compared: j.changed.on, Gated: j.paths.given, Positions: j.positions.on}
	if w.Format == output.Text {
		query.Bins = output.SparkBins
	}
	if j.changed.on {
		query.Show = shapes.Changed
	}
	if j.positions.on {
		query.EachLine = w.Place
	}
	for shape, shapeErr := range log.Shapes(r.ctx, query) {
		if err = shapeErr; err == nil {
			err = w.Row(shape)
		}
		if err != nil {
			break
		}
	}
	if log.NewShapes() > 0 && j.failOnNew.on {
		r.answerStatus = statusNewShape
	}
	switch err = cmp.Or(err, w.Close()); {
	case err != nil:
	case log.Lines() == 0:
		r.note("the input has no line")
	case j.paths.given:
		r.note(wording.Count(log.NewShapes(), "shape is", "shapes are") + " new")
	case w.Rows == 0:
		r.note("no shape passes " + given(&j.minCount, &j.maxCount))
	}
	return err
}

func (j *shapesJob) saveBaseline(r *run, options shapes.Options) error {
	files, err := r.findFiles(r.operands)
	if err != nil {
		return err
	}
	earlier := options.Baseline
	options.Baseline = nil
	baseline, err := r.learnBaseline(files, options, false)
	if errors.Is(err, shapes.ErrEmptyBaseline) {
		return fmt.Errorf("%s has no line: %w", cmp.Or(strings.Join(r.operands, ", "), "the input"), err)
	}
	if err == nil && earlier != nil {
		baseline, err = shapes.Join(earlier, baseline)
	}
	if err != nil {
		return err
	}
	if err := r.createOutput(); err != nil {
		return err
	}
	return baseline.Save(r.out)
}

// followPipe ends with its input, its output or Ctrl-C, and with the same status in each case.
func (j *shapesJob) followPipe(r *run, baseline *shapes.Baseline) error {
	files, err := r.findFiles(r.operands)
	if err != nil {
		return err
	}
	if len(files) != 1 || len(r.operands) > 0 && files[0].Name != r.operands[0] {
		return usagef("--follow reads a pipe, not a directory")
	}
	pipe := os.Stdin
	if files[0].Name != "-" {
		if pipe, err = os.Open(files[0].Name); err != nil {
			return err
		}
		defer pipe.Close() //nolint:errcheck // it is only read
	}
	if err := cmp.Or(r.addSources(files...), r.createOutput()); err != nil {
		return err
	}
	var status atomic.Int32
	r.console.hideProgress()
	r.endsOnSignal.Store(&status)
	r.catchSignals()
	w := r.writer()
	w.Unit, w.Masked = dup.Lines, true
	if err := w.EventHeader(); err != nil {
		return err
	}
	for event, err := range baseline.Follow(r.ctx, pipe, min(r.memory.total/8, 64<<20)) {
		if err != nil {
			return fmt.Errorf("%s: %w", files[0].Name, err)
		}
		if j.failOnNew.on {
			r.answerStatus = statusNewShape
			status.Store(statusNewShape)
		}
		if err := w.Event(files[0].Name, event); err != nil {
			return err
		}
	}
	return nil
}
