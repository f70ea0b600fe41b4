package cli

import (
	"cmp"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup/read"
)

var digestCommand = command{
	name: "digest", group: findGroup, streams: true, impliedFlag: "log",
	summary:  "a long log cut down to the lines to read first",
	synopsis: "reprise digest [options] [FILE...]",
	about: `Prints real lines of the log with their line numbers, and a marker for each gap. Failures and
the lines around them are chosen first, then rare messages, and then the end of the log. The
lines keep their order, and several files are merged by time.`,
	examples: `
reprise digest build.log
reprise digest --lines 20 --baseline good.log build.log
reprise digest --lines 200 --since 2h logs/
make 2>&1 | reprise digest --format json`,
	job: func() job { return &digestJob{} },
}

const defaultDigestLines = 100

type digestJob struct {
	baselineFlags
	budget number
	lines  logFilterFlags
}

func (j *digestJob) bind(f *flagSet) {
	f.group("The digest")
	f.number(&j.budget, "lines, n", "show at most `N` lines of the log (default: 100)", 1)
	j.baselineFlags.bind(f)
	j.lines.bind(f)
	f.inputs(withoutSequences | withoutPerLine)
	f.results("text|json")
	f.resources()
}

func (j *digestJob) check(c *common, _ []string) error {
	c.input.forLog, c.input.verdicts = "digest", true
	return nil
}

func (j *digestJob) run(r *run) error {
	options, err := j.load(r, false)
	if err != nil {
		return err
	}
	r.idle("digest always reads a log", &r.input.log)
	if err := r.open(r.operands, read.AllPlaces); err != nil {
		return err
	}
	log, err := j.lines.readLog(r, options)
	if err != nil {
		return err
	}
	defer log.Close()
	w := &output.DigestWriter{Writer: r.writer(), Gated: j.paths.given}
	for excerpt, err := range log.Digest(r.ctx, cmp.Or(j.budget.value, defaultDigestLines)) {
		if err == nil && (log.Chosen() > 0 || j.lines.flag() == "") {
			err = w.Excerpt(excerpt)
		}
		if err != nil {
			return err
		}
	}
	switch {
	case log.Lines() == 0:
		r.note("the input has no line")
	case log.Chosen() == 0:
		r.note(j.lines.leftNothing(log))
	case log.NewShapes() > 0:
		r.noteIfOutdated(options.Baseline)
	}
	return w.Flush()
}
