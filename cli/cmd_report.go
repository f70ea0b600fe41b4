package cli

import (
	"cmp"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/report"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/dup/shapes"
)

var reportCommand = command{
	name: "report", group: findGroup,
	summary:  "an HTML page with pictures of what repeats",
	synopsis: "reprise report [options] [FILE...] -o PAGE.html",
	about: `Writes one page that needs no network. For DNA, it shows a dot plot, repeat families, tandem
arrays, repeat density and the k-mer spectrum. For a log, it shows the failures, what is new,
the kinds of message over time and the repeated blocks. For documents, it shows the
near-duplicates and the passages that they share.`,
	examples: `
reprise report genome.fa.gz -o genome.html
reprise report today.log --baseline good.log -o log.html
reprise report --unit word -i essays/ -o essays.html
reprise report --field text corpus.jsonl -o corpus.html`,
	job: func() job { return &reportJob{} },
}

type reportJob struct {
	repeatFlags
	baseline baselineFlags
	lines    logFilterFlags
	top, k   number
	identity identityFlag
}

func (j *reportJob) bind(f *flagSet) {
	f.group("The page")
	f.target(&f.output, "output, o", "write the page to `FILE`; required")
	f.number(&j.top, "top", "show the top `N` repeats, at most 100 (default: 20)", 1)
	f.k(&j.k, "the length `K` for the k-mer spectrum (default: 21 for DNA, 7 for protein)")
	j.baseline.bind(f)
	j.baseline.bindMultiline(f)
	j.repeatFlags.bind(f, "100 bases, or 250 for inexact copies")
	j.identity.bind(f, identityHelp+" (default: 0.9, and 0.8 for tandem arrays)")
	j.lines.bind(f)
	f.inputs(0)
	f.resources()
}

func (j *reportJob) check(c *common, _ []string) error {
	c.input.forLog, c.input.verdicts = given(&j.baseline.paths, &j.baseline.multiline, &j.lines), true
	c.input.spansLines = j.baseline.multiline.on
	switch {
	case !c.output.given:
		return usagef("-o is required, as in: reprise report FILE -o page.html")
	case j.top.value > report.MaxTop:
		return usagef("a page holds at most --top %d; reprise repeats lists more", report.MaxTop)
	default:
		return j.identity.check(c)
	}
}

func (j *reportJob) run(r *run) error {
	logOptions, err := j.baseline.load(r, false)
	if err != nil {
		return err
	}
	r.reading.Records = r.input.field.given && !r.input.readsLog()
	if err := r.open(r.operands, read.AllPlaces); err != nil {
		return err
	}
	if err := j.identity.checkInput(r); err != nil {
		return err
	}
	if j.k.given && !r.isSequence() && !isEmpty(r.in) {
		return usagef("-k is for the spectrum of sequences, but the input is text")
	}
	options := report.Options{Query: r.options, Top: cmp.Or(j.top.value, defaultTop), K: j.k.value, Command: shellWords(r.args), Compared: logOptions.Baseline != nil}
	in := &r.input
	isLog := in.readsLog() && r.unit() == dup.Lines && !in.perLine.on
	if given(&in.unit, &in.masks, &in.perLine) == "" && !isLog && shapes.IsLog(r.in) {
		isLog = true
		r.note("this looks like a log, so it is read as with --log; --unit char reads it as other text")
	}
	if isLog {
		options.Filtered = j.lines.flag() != ""
		options.Log, err = j.lines.readLog(r, logOptions)
		if err != nil {
			return err
		}
		defer options.Log.Close()
	}
	options.Filter, options.Style, options.CopyLength = j.filter(r.unit()), r.style(), cmp.Or(j.minLength.value, defaultCopyLength)
	options.Identity, options.TandemIdentity = cmp.Or(j.identity.value, 0.9), cmp.Or(j.identity.value, 0.8)
	if in.ignoreGaps.on { // places are then columns, which no alignment counts in
		options.Identity = 1
	}
	if err := report.Write(r.ctx, r.out, r.in, options); err != nil || !isLog {
		return err
	}
	if options.Filtered && options.Log.Chosen() == 0 {
		r.note(j.lines.leftNothing(options.Log))
	}
	if options.Log.NewShapes() > 0 {
		r.noteIfOutdated(logOptions.Baseline)
	}
	return nil
}

// shellWords quotes arguments so that a shell would read them as text.
func shellWords(args []string) string {
	words := []string{"reprise"}
	for _, arg := range args {
		switch escaped := output.Escape(arg); {
		case escaped != arg:
			arg = "$'" + strings.ReplaceAll(escaped, "'", `\'`) + "'"
		case arg == "" || strings.ContainsAny(arg, " !\"#$&'()*;<>?[]^`{|}~"):
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		words = append(words, arg)
	}
	return strings.Join(words, " ")
}
