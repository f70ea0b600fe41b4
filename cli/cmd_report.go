package cli

import (
	"cmp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/report"
	"github.com/reprise/reprise/cli/internal/shapes"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

var reportCommand = command{
	name: "report", group: findGroup,
	summary:  "all of it as pictures, on one HTML page",
	synopsis: "reprise report [options] [FILE...] -o PAGE.html",
	about: `Sequences get a dot plot, tandem repeats, density and the k-mer spectrum, DNA always on both strands.
Logs get their shapes over time and their repeated blocks. Documents get the passages that they share.`,
	examples: `
reprise report genome.fa.gz -o genome.html
reprise report today.log --baseline good.log -o log.html
reprise report --unit word -i essays/ -o essays.html`,
	flags: func() []cli.Flag {
		return slices.Concat([]cli.Flag{
			pathFlag("", "output, o", "write the page to `FILE`; required"),
			minLengthFlag(),
			minCountFlag(),
			minFilesFlag(),
			numberFlag("", "top", "rank `N` fragments, at most 100 (default: 20)", 1),
			baselineFlag(),
			kFlag("sequences: the `K` of the spectrum (default: DNA 21, protein 7)"),
		}, inputFlags(), runFlags())
	},
	run: writeReport,
}

func writeReport(r *run) error {
	if !r.IsSet("output") {
		return usage.Errorf("-o is required, as in: reprise report FILE -o page.html")
	}
	if r.number("top") > report.MaxTop {
		return usage.Errorf("a page holds at most --top %d; reprise repeats lists more", report.MaxTop)
	}
	if err := r.open(r.Args().Slice(), places.KeepAll); err != nil {
		return err
	}
	if r.IsSet("k") && !r.in.IsSequence() && !r.in.IsEmpty() {
		return usage.Errorf("-k is for the spectrum of sequences, but the input is text")
	}
	options := report.Options{Query: r.options, Top: cmp.Or(r.number("top"), defaultTop), K: r.number("k"), Command: shellWords(r.args)}
	isLog := r.readsLog() && r.in.Unit == dup.Lines && !r.in.PerLine
	if !r.in.IsSequence() && r.given("unit", "mask", "per-line") == "" && !isLog && shapes.IsLog(r.in.Head()) {
		isLog = true
		r.note("this looks like a log, so it is read as with --log; --unit char reads it as other text")
	}
	if isLog {
		log, err := r.readLog()
		if err != nil {
			return err
		}
		defer log.Close()
		options.Log = log
	}
	options.Filter, options.Style = r.repeatFilter(), r.style()
	return report.Write(r.ctx, r.out, r.in, options)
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
