package cli

import (
	"cmp"
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/shapes"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/cli/internal/wording"
)

var shapesCommand = command{
	name: "shapes", group: findGroup,
	summary:  "the kinds of message in a log, and what is new",
	synopsis: "reprise shapes [options] [FILE...]",
	about: `Times, numbers, addresses and paths are masked, and <*> stands for what else is learned
to vary. Lines of JSON or logfmt give their message. Every line is in exactly one shape.`,
	examples: `
reprise shapes /var/log/auth.log
reprise shapes --sort rare --top 20 logs/
reprise shapes today.log --baseline good.log --fail-on-new`,
	flags: func() []cli.Flag {
		return slices.Concat([]cli.Flag{
			numberFlag("", "top", "list the first `N`", 1),
			numberFlag("", "min-count", "keep what occurs at least `M` times (default: 1)", 1),
			numberFlag("", "max-count", "keep what occurs at most `M` times", 1),
			choiceFlag("", "sort", "count|first|rare", "the order of the shapes"),
			switchFlag("", "no-learn", "use the masks only"),
			baselineFlag(),
			switchFlag("", "changed", "with --baseline, also list the shapes that vanished or whose share moved tenfold"),
			switchFlag("", "fail-on-new", "with --baseline, exit with status 3 if any shape is new"),
			positionsFlag(),
			maxOccurrencesFlag(),
		}, inputFlagsWithout(sequenceFlags+" unit per-line"), outputFlags("text|tsv|json"), runFlags())
	},
	run: listShapes,
}

func baselineFlag() cli.Flag {
	return valueFlag("", "baseline", "logs: find the shapes that `FILE`, or a directory, lacks; repeatable", new(list))
}

func checkShapeFlags(r *run) error {
	switch flag := r.given("changed", "fail-on-new"); {
	case flag != "" && !r.IsSet("baseline"):
		return usage.Errorf("%s makes no sense without --baseline", flag)
	case r.IsSet("max-count") && r.number("max-count") < r.number("min-count"):
		return usage.Errorf("--max-count %d is below --min-count, which is %d", r.number("max-count"), r.number("min-count"))
	case r.IsSet("max-occurrences") && !r.Bool("positions"):
		return usage.Errorf("--max-occurrences makes no sense without --positions")
	default:
		return nil
	}
}

func listShapes(r *run) error {
	if err := checkShapeFlags(r); err != nil {
		return err
	}
	query := shapes.Query{Order: shapes.Order(r.String("sort")), Top: r.number("top"), Positions: r.Bool("positions")}
	query.Details = r.format != output.Text || query.Positions
	keep := places.KeepNothing
	if query.Details {
		keep = places.KeepAll
	}
	if r.format == output.Text {
		query.Bins = output.SparkBins
	}
	if err := r.open(r.Args().Slice(), keep); err != nil {
		return err
	}
	log, err := r.readLog()
	if err != nil {
		return err
	}
	defer log.Close()
	fresh, changed, least, most := int64(0), r.Bool("changed"), int64(r.number("min-count")), int64(cmp.Or(r.number("max-count"), math.MaxInt))
	query.Keep = func(count, before int64) bool {
		if before == 0 {
			fresh++
		}
		const tenfold = 10
		now, then := float64(count)*float64(log.BaselineLines), float64(before)*float64(log.Axis.Lines)
		wanted := before == 0 || changed && (now >= tenfold*then || then >= tenfold*now)
		count = cmp.Or(count, before) // a shape that vanished goes by what it was
		return wanted && count >= least && count <= most
	}
	w := &output.ShapeWriter{Writer: r.writer(), Axis: log.Axis, Compared: r.Bool("changed"), Positions: query.Positions}
	err = cmp.Or(log.Rows(r.ctx, query, w.Row, w.Place), w.Close())
	if fresh > 0 && r.Bool("fail-on-new") {
		r.answerStatus = statusNewShape
	}
	if err != nil {
		return err
	}
	switch {
	case r.IsSet("baseline"):
		r.note(wording.Count(fresh, "shape is", "shapes are") + " new")
	case log.Axis.Lines == 0:
		r.note("the input has no line")
	case w.Rows == 0:
		r.note("no shape passes " + r.given("min-count", "max-count"))
	}
	return nil
}

// readLog reads the open input as a log. The caller must close that.
func (r *run) readLog() (*shapes.Log, error) {
	learns := !r.Bool("no-learn")
	r.in.SetTokens(shapes.Tokens(r.in.Options, learns))
	return shapes.Read(r.ctx, r.in, r.options, learns)
}
