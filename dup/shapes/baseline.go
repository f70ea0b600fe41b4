package shapes

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// A Baseline holds the shapes of a log that went well. What it knows never changes, so whether a line is new depends
// on that line alone. It needs no closing, and is safe for concurrent use.
//
// A line is known if it fits a shape, verdicts included, and each value is of the kind that varied there. If the
// baseline shows only a few words in some position, such as "idle" and "busy", any other word there is new.
type Baseline struct {
	Reading
	gate  *learn.Gate
	lines int64
	size  int64 // its memory
	// Of each shape, firstAlike is the first with its text, and counts is the sum of all those.
	firstAlike []int
	counts     []int64
	samples    map[string]Shape
}

// A Reading says how the lines of a Baseline were read. Input must be read in the same way to be compared with the
// Baseline.
type Reading struct {
	Preparation        read.Preparation
	Field              string
	NoLearn, Multiline bool
}

// A MismatchError says that two logs or baselines cannot be compared, since they were read in different ways.
type MismatchError struct{ Difference string }

func (e *MismatchError) Error() string { return "they were read differently: " + e.Difference }

// Check returns a [*MismatchError] if the two Readings differ.
func (r Reading) Check(other Reading) error {
	switch difference := r.Preparation.Differs(other.Preparation); {
	case difference != nil:
		return &MismatchError{difference.Error()}
	case r.Field != other.Field:
		return &MismatchError{fmt.Sprintf("the field is %q in one and %q in the other", r.Field, other.Field)}
	case r.Multiline != other.Multiline:
		return &MismatchError{"events span lines in only one"}
	case r.NoLearn != other.NoLearn:
		return &MismatchError{"shapes are learned in only one"}
	default:
		return nil
	}
}

func readingOf(source *read.Input, noLearn bool) Reading {
	plan := input.Of((*input.Handle)(source)).Plan()
	return Reading{source.Preparation(), plan.Field, noLearn, plan.Multiline}
}

func (b *Baseline) suits(source *read.Input) error {
	if b == nil {
		return nil
	}
	if b.gate == nil {
		return ErrEmptyBaseline
	}
	return b.Check(readingOf(source, b.NoLearn))
}

func (b *Baseline) gateOrNil() *learn.Gate {
	if b == nil {
		return nil
	}
	return b.gate
}

// ErrEmptyBaseline is returned for a baseline without a line, which is more likely a mistake than a quiet log.
var ErrEmptyBaseline = errors.New("a baseline needs at least one line")

func newBaseline(reading Reading, known []learn.Known) (*Baseline, error) {
	if len(known) == 0 {
		return nil, ErrEmptyBaseline
	}
	slices.SortStableFunc(known, func(a, b learn.Known) int { return strings.Compare(a.Text, b.Text) })
	b := &Baseline{
		Reading: reading, gate: learn.NewGate(known, mask.IsOlder(reading.Preparation.MaskVersion)),
		counts: make([]int64, len(known)), samples: map[string]Shape{},
	}
	for i, first := 0, 0; i < len(known); i++ {
		if known[i].Text != known[first].Text {
			first = i
		}
		b.firstAlike, b.lines = append(b.firstAlike, first), b.lines+known[i].Count
		b.counts[first] += known[i].Count
		b.size += known[i].Memory()
	}
	return b, nil
}

// Memory returns about how many bytes the Baseline takes. [Read] counts them against its memory limit.
func (b *Baseline) Memory() int64 {
	if b == nil {
		return 0
	}
	return b.size
}

// IsOutdated reports whether the Baseline was saved with an older version of the masks, and should be made again from
// its log. Such a Baseline still works. But the older rules overlooked some lines within events and some fields, and
// those count as new even in the log that it was made from.
func (b *Baseline) IsOutdated() bool { return mask.IsOlder(b.Preparation.MaskVersion) }

// ReadBaseline is [Read] and then [Log.Baseline].
func ReadBaseline(ctx context.Context, in *read.Input, options Options) (*Baseline, error) {
	log, err := Read(ctx, in, options)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	return log.Baseline(ctx, false)
}

// Baseline returns a Baseline of all the log's shapes, whatever the Filter. The Log must have been read without a
// baseline.
//
// With samples, the Baseline keeps an example and the places of each shape, to be listed if the shape later vanishes.
// That needs an Input that keeps all places. [Baseline.Save] does not write the samples.
func (l *Log) Baseline(ctx context.Context, samples bool) (*Baseline, error) {
	switch {
	case l.closed:
		return nil, errClosed
	case l.baseline != nil:
		return nil, errors.New("shapes: a Log that was read against a Baseline cannot become one")
	}
	known, err := l.survey(ctx)
	if err != nil {
		return nil, err
	}
	b, err := newBaseline(readingOf(l.source, l.noLearn), known)
	if err != nil || !samples {
		return b, err
	}
	l.baseline = b
	defer func() { l.baseline = nil }()
	for shape, err := range l.Shapes(ctx, Query{Show: All, Details: true}) {
		if err != nil {
			return nil, err
		}
		b.samples[string(shape.Text)] = Shape{
			Example: slices.Clone(shape.Example), First: shape.First, Last: shape.Last,
			Earliest: shape.Earliest, Latest: shape.Latest,
		}
	}
	return b, nil
}

// survey passes the distinct lines on in sorted order, so that the result depends on nothing but their counts.
func (l *Log) survey(ctx context.Context) ([]learn.Known, error) {
	share := l.learningShare()
	env, err := engine.For(1, share, l.options.TempDir, nil, nil)
	if err != nil {
		return nil, err
	}
	table, err := gram.FromCounts(ctx, env, gram.Settings{K: 1, Unit: stream.Lines}, func(adders []gram.Adder) error {
		return l.countLines(ctx, adders[0])
	})
	if err != nil {
		return nil, l.explain(err)
	}
	defer table.Close()
	survey := l.model.NewSurvey(memory.NewBudget(share))
	err = table.Rows(ctx, gram.Query{MinCount: 1, MaxCount: math.MaxUint64}, func(row *gram.Row) error { return survey.Add(row.Text, int64(row.Count)) })
	return survey.Known(), l.explain(err)
}

func (l *Log) countLines(ctx context.Context, add gram.Adder) error {
	var d ledger
	var buffer []byte
	for i := range l.blocks {
		if err := cmp.Or(l.load(&l.blocks[i], &d, &buffer), ctx.Err()); err != nil {
			return err
		}
		counts := make([]uint64, len(d.distinct))
		for _, e := range d.entries {
			if e.role <= rides {
				counts[e.index]++
			}
		}
		for i, line := range d.distinct {
			if err := add(line[:len(line)+1], counts[i]); err != nil { // with the line feed that follows it
				return err
			}
		}
	}
	return nil
}

// Join returns a Baseline that knows every shape of the given ones. They must all have the same [Reading].
func Join(baselines ...*Baseline) (*Baseline, error) {
	if len(baselines) == 0 || slices.ContainsFunc(baselines, func(b *Baseline) bool { return b.gateOrNil() == nil }) {
		return nil, ErrEmptyBaseline
	}
	if len(baselines) == 1 {
		return baselines[0], nil
	}
	var known []learn.Known
	for _, b := range baselines {
		if err := baselines[0].Check(b.Reading); err != nil {
			return nil, err
		}
		known = append(known, b.gate.Known...)
	}
	joined, err := newBaseline(baselines[0].Reading, known)
	for _, b := range slices.Backward(baselines) {
		maps.Copy(joined.samples, b.samples)
	}
	return joined, err
}

func (b *Baseline) tokenizer() *tokenize.Tokenizer {
	p := b.Preparation
	return tokenize.New(tokensFor(tokenize.Options{
		IgnoreCase: p.IgnoreCase, Normalize: p.Normalize, Masks: strings.Split(p.Masks.String(), ","), MaskVersion: p.MaskVersion, Regexps: p.Patterns, Field: b.Field,
	}, b.Multiline))
}

// Judge returns why a line, or an event of several lines, is new. It returns the zero Reason for a known line. For
// many lines, [Read] and [Baseline.Follow] are faster.
func (b *Baseline) Judge(line []byte) Reason {
	if b.gate == nil {
		return Reason{Why: NoShape}
	}
	tokenizer := b.tokenizer()
	workspace := tokenize.Workspace{Framing: tokenizer.Framing(line)}
	for masked := range bytes.Lines(tokenizer.Run(&workspace, line)) {
		if masked = bytes.TrimSuffix(masked, []byte("\n")); len(masked) == 0 {
			continue
		}
		if _, reason := b.gate.Judge(masked); reason.Why != learn.NotNew {
			return reasonOf(reason)
		}
	}
	return Reason{}
}
