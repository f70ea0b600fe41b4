package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/dup/shapes"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/wording"
)

var shapesCommand = command{
	name: "shapes", group: findGroup, streams: true, impliedFlag: "log",
	summary:  "the kinds of message in a log, and what is new",
	synopsis: "reprise shapes [options] [FILE...]",
	about: `Groups the lines of a log by the kind of message, and counts each kind. A shape is a line in
which times, numbers, addresses and paths are replaced by placeholders, and any other part that
varies is replaced by <*>. Words that tell of success or failure are never replaced. A line of
JSON or logfmt is grouped by its level and message.`,
	examples: `
reprise shapes /var/log/auth.log
reprise shapes --level error --sort time logs/
reprise shapes --show 3fa9 --since 15m logs/
reprise shapes good.log --save good.shapes
reprise shapes today.log --baseline good.shapes --level error --fail-on-new
tail -F app.log | reprise shapes --baseline good.shapes --follow`,
	job: func() job { return &shapesJob{} },
}

type shapesJob struct {
	baselineFlags
	lines                                 logFilterFlags
	show                                  text
	top, minCount, maxCount               number
	sort                                  choice[shapes.Order]
	changed, failOnNew, follow, positions toggle
}

func (j *shapesJob) bind(f *flagSet) {
	f.group("Shapes")
	j.bindMultiline(f)
	f.toggle(&j.noLearn, "no-learn", "replace only times, numbers and the like, and never use <*>")
	f.number(&j.top, "top", "list the first `N` shapes; with --show, list N values of each placeholder", 1)
	f.number(&j.minCount, "min-count", "keep what occurs at least `M` times (default: 1)", 1)
	f.number(&j.maxCount, "max-count", "keep what occurs at most `M` times", 1)
	choose(f, &j.sort, "sort",
		"order by commonest, first seen, rarest, most bytes or earliest time", "count|first|rare|bytes|time",
		shapes.Commonest, shapes.FirstSeen, shapes.Rarest, shapes.Largest, shapes.Earliest)
	f.positions(&j.positions)
	f.text(&j.show, "show", "show the shape with this `ID` in full: its times, files, values and lines")
	j.lines.bind(f)
	f.group("Comparing with a good log")
	j.baselineFlags.bind(f)
	f.target(&f.save, "save", "save the shapes, and those of any --baseline, to `FILE` for later use as a baseline")
	f.toggle(&j.failOnNew, "fail-on-new", "with --baseline, exit with status 3 if any shape is new")
	f.toggle(&j.changed, "changed",
		"with --baseline, also list the shapes that vanished or became ten times more or less common")
	f.toggle(&j.follow, "follow",
		"with --baseline, read a pipe as lines arrive, and print the first line of each new shape")
	f.inputs(withoutSequences | withoutPerLine)
	f.results("text|tsv|json")
	f.places()
	f.resources()
}

func (j *shapesJob) check(c *common, operands []string) error {
	c.input.spansLines = j.multiline.on
	c.input.forLog, c.input.verdicts = cmp.Or(given(&j.paths), "shapes"), true
	listing := []setting{&j.top, &j.minCount, &j.maxCount, &j.sort, &j.positions, &j.changed, &j.show}
	switch {
	case j.maxCount.given && j.maxCount.value < j.minCount.value:
		return usagef("--max-count %d is below --min-count, which is %d", j.maxCount.value, j.minCount.value)
	case j.follow.on && len(operands) > 1:
		return usagef("--follow reads one pipe; tail -q -F joins several files")
	case j.show.given && (j.show.value == "" || strings.Trim(strings.ToLower(j.show.value), "0123456789abcdef") != ""):
		return usagef("--show takes an ID from the list of shapes, such as 3fa9c012, or its start; --match finds lines by their text")
	case c.maxOccurrences.given && !j.show.given && !j.positions.on:
		return usagef("--max-occurrences makes no sense without --positions or --show")
	}
	return cmp.Or(
		needs(&j.paths, "--baseline", &j.changed, &j.failOnNew, &j.follow),
		excludes(&c.save, append(listing, &j.failOnNew, &j.follow, &c.format, &c.output, &j.lines)...),
		excludes(&j.follow, append(listing, &c.output, &c.input.text, &c.input.encoding, &c.input.format)...),
		excludes(&j.follow, &j.lines.since, &j.lines.until),
		excludes(&j.show, &j.minCount, &j.maxCount, &j.sort, &j.changed, &j.failOnNew),
	)
}

func (j *shapesJob) run(r *run) error {
	isText := r.format.value == output.Text
	options, err := j.load(r, j.changed.on && (!isText || j.positions.on))
	r.idle("shapes always reads a log", &r.input.log)
	switch {
	case err != nil:
		return err
	case j.follow.on:
		return j.followPipe(r, options.Baseline)
	case r.save.given:
		return j.saveBaseline(r, options)
	}
	// Beside a baseline, the text shows real lines too.
	hasDetails := !isText || j.positions.on || j.show.given || j.paths.given
	keep := read.NoPlaces
	if hasDetails || j.lines.byTime() {
		keep = read.AllPlaces
	}
	if err := r.open(r.operands, keep); err != nil {
		return err
	}
	options.KeepValues = isText && !j.show.given
	log, err := j.lines.readLog(r, options)
	if err != nil {
		return err
	}
	defer log.Close()
	if j.show.given {
		r.idle("--show lists the lines anyway", &j.positions)
		return j.showShape(r, log)
	}
	err = j.list(r, log, hasDetails)
	if err == nil && log.NewShapes() > 0 {
		r.noteIfOutdated(options.Baseline)
	}
	return err
}

// nothingToJudge warns that an empty log passes the gate, since a job that wrote nothing may well have failed.
const nothingToJudge = "the input has no line, so there was nothing to judge against the baseline"

func (j *shapesJob) list(r *run, log *shapes.Log, hasDetails bool) error {
	query := shapes.Query{
		Order: j.sort.value, Top: j.top.value, MinCount: int64(j.minCount.value), MaxCount: int64(j.maxCount.value),
		Details: hasDetails,
	}
	w := &output.ShapeWriter{
		Writer: r.writer(), Log: log, Compared: j.changed.on, Gated: j.paths.given, Positions: j.positions.on,
		BySize: query.Order == shapes.Largest, ByLevel: j.lines.level.given,
	}
	if w.Format == output.Text && j.paths.given && !j.sort.given {
		query.Order = shapes.Worst
	}
	if j.changed.on {
		query.Show = shapes.Changed
	}
	if j.positions.on {
		query.EachLine = w.Place
	}
	err := w.WriteAll(r.ctx, query)
	if log.NewShapes() > 0 && j.failOnNew.on {
		r.answerStatus = statusNewShape
	}
	switch {
	case err != nil:
	case log.Lines() == 0 && j.paths.given:
		r.note(nothingToJudge)
	case log.Lines() == 0:
		r.note("the input has no line")
	case log.Chosen() == 0 && j.lines.flag() != "" && j.paths.given:
		r.note("0 shapes are new: " + j.lines.leftNothing(log))
	case log.Chosen() == 0 && j.lines.flag() != "":
		r.note(j.lines.leftNothing(log))
	case j.paths.given:
		r.note(j.countNew(log.NewShapes(), w.NewRows))
	case w.Rows == 0:
		r.note("no shape passes " + given(&j.minCount, &j.maxCount))
	}
	return err
}

// countNew says how many shapes are new, and why the gate may fail on some that have no row.
func (j *shapesJob) countNew(all, listed int64) string {
	note := wording.Count(all, "shape is", "shapes are") + " new"
	if listed == all {
		return note
	}
	note += fmt.Sprintf("; %s leaves %d out of the list", given(&j.minCount, &j.maxCount, &j.top), all-listed)
	if j.failOnNew.on {
		note += ", but --fail-on-new counts all"
	}
	return note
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
	r.noteIfOutdated(baseline)
	watched, limit := &watchedPipe{Reader: pipe}, memory.FollowedLines.Of(r.memory.total)
	for event, err := range baseline.FollowFiltered(r.ctx, watched, limit, j.lines.filter()) {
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
	if !watched.hadText.Load() {
		r.note(nothingToJudge)
	}
	return nil
}

// A watchedPipe tells whether anything but white space has come through it.
type watchedPipe struct {
	io.Reader
	hadText atomic.Bool
}

func (p *watchedPipe) Read(buffer []byte) (int, error) {
	n, err := p.Reader.Read(buffer)
	if len(bytes.TrimSpace(buffer[:n])) > 0 {
		p.hadText.Store(true)
	}
	return n, err
}
