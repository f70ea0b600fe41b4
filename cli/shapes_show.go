package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup/shapes"
	"github.com/reprise/reprise/internal/wording"
)

// shownValues is how many of the commonest --show lists for each placeholder, unless --top says.
const shownValues = 10

// showShape prints the one shape that --show names.
func (j *shapesJob) showShape(r *run, log *shapes.Log) error {
	query := shapes.Query{Show: shapes.All, ID: strings.ToLower(j.show.value)}
	if err := j.checkID(r, log, query); err != nil {
		return err
	}
	w := &output.ShapeWriter{Writer: r.writer(), Log: log, Gated: j.paths.given, Positions: true, InFull: true}
	query.EachText, query.Values = w.Line, cmp.Or(j.top.value, shownValues)
	if err := w.WriteAll(r.ctx, query); err != nil || !j.lines.match.given {
		return err
	}
	return noteOtherShapes(r, log, query.ID)
}

// mostNamed is how many IDs a message lists.
const mostNamed = 5

// noteOtherShapes warns that the values of one shape are not those of all lines that --match chose.
func noteOtherShapes(r *run, log *shapes.Log, shownID string) error {
	var others []string
	count := 0
	for shape, err := range log.Shapes(r.ctx, shapes.Query{Show: shapes.All}) {
		if err != nil {
			return err
		}
		if strings.HasPrefix(shape.ID, shownID) {
			continue
		}
		count++
		if count <= mostNamed {
			others = append(others, shape.ID+" ("+wording.Count(shape.Count, "line", "lines")+")")
		}
	}
	if count > mostNamed {
		others = append(others, "and more")
	}
	if count > 0 {
		r.note("--match also chooses lines of " + wording.Count(count, "other shape", "other shapes") +
			", not counted here: " + strings.Join(others, ", "))
	}
	return nil
}

// checkID refuses the start of an ID unless it is that of one shape. That takes no second reading.
func (j *shapesJob) checkID(r *run, log *shapes.Log, query shapes.Query) error {
	query.Top = mostNamed + 1
	var found []string
	isWhole := false
	for shape, err := range log.Shapes(r.ctx, query) {
		if err != nil {
			return err
		}
		found, isWhole = append(found, shape.ID), shape.ID == query.ID
	}
	switch {
	case len(found) == 0 && j.lines.flag() != "":
		return fmt.Errorf("no line that passes %s has a shape whose ID starts with %s; "+
			"without --show, the same command lists the IDs", j.lines.flag(), query.ID)
	case len(found) == 0:
		return fmt.Errorf("no shape has an ID that starts with %s; "+
			"without --show, the same command lists the IDs", query.ID)
	case len(found) == 1 || isWhole: // two shapes that share a whole ID are both shown
		return nil
	case len(found) > mostNamed:
		found[mostNamed] = "more"
	}
	return fmt.Errorf("several IDs start with %s: %s; give more of one", query.ID, strings.Join(found, ", "))
}
