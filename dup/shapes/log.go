// Package shapes counts the kinds of message in a log, and tells which lines are new since a baseline.
//
// Start with [Read] on a [read.Input], and range over [Log.Shapes]. For a gate, make a [Baseline]
// with [ReadBaseline] or [LoadBaseline], and give it to Read or ask it about single lines.
//
// A shape is a masked line in which <*> stands for what was learned to vary. What tells how things
// went (a level, the class of an HTTP status, whether an exit code is zero, an outcome) is part of it.
package shapes

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/dup/internal/logtime"
	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/tempfile"
)

// The first pass masks the lines and has the k-gram engine find the distinct ones, from which
// package learn makes a model. The second gives each line its shape. Workers sum up what they
// can in memory and pass the sums to a sorter, so any number of shapes and values fits.

// Options say how lines become shapes. The input's Field, Masks (all, if it has none) and
// folding apply too.
type Options struct {
	// Options limit the work.
	dup.Options
	// NoLearn uses the masks only.
	NoLearn bool
	// Multiline takes a stack trace or other continuation for a part of the line above it.
	Multiline bool
	// Baseline, if set, keeps the lines that it knows out of the learning. It decides
	// NoLearn and Multiline, and must have been made from input that was prepared alike.
	Baseline *Baseline
}

// A Log is input that has been read once. It must be closed, before its Input, and answers one query at a time.
type Log struct {
	model           *learn.Model
	axis            axis
	baseline        *Baseline
	orders          []logtime.Order // of each file's dates
	fresh           int64
	closed, noLearn bool
	source          *read.Input

	in      *input.Records
	options dup.Options
	blocks  []block
	held    memory.Array[byte] // the first digests
	spilled *tempfile.File     // the rest
}

// A block is where a digest is, and what came before it.
type block struct {
	offset    int64
	size      int
	file      int
	firstLine int64
	// carried is the last time before it in its file, which lines without one go by.
	carried logtime.Time
}

var errClosed = errors.New("shapes: used after Close")

// tokensFor returns how a log is tokenized, given how the input would be.
func tokensFor(tokens tokenize.Options, multiline bool) tokenize.Options {
	tokens.Unit, tokens.PerLine, tokens.PickMessage = dup.Lines, true, tokens.Field == ""
	tokens.Verdicts, tokens.Multiline = true, multiline
	if len(tokens.Masks) == 0 {
		tokens.Masks = mask.Names()
	}
	return tokens
}

// Read makes one pass over an Input that has not been read.
func Read(ctx context.Context, source *read.Input, given Options) (_ *Log, err error) {
	in, options := input.Of((*input.Handle)(source)), given.Options
	switch {
	case in.IsSequence() && !in.IsEmpty():
		return nil, fmt.Errorf("%s: %w", in.Files[0].Name, fault.NotText.Errorf("this is %s", in.Format))
	case options.Memory < 0 || options.Threads < 0 || options.BothStrands || options.Circular:
		return nil, errors.New("shapes: an option is negative, or is for sequences")
	case options.Memory == 0:
		options.Memory = memory.DefaultLimit()
	}
	if given.Baseline != nil {
		given.NoLearn, given.Multiline = given.Baseline.NoLearn, given.Baseline.Multiline
	}
	plan := in.Plan()
	plan.Options = tokensFor(plan.Options, given.Multiline)
	records, err := in.Read(plan)
	if err != nil {
		return nil, err
	}
	if err := given.Baseline.suits(source); err != nil {
		return nil, err
	}
	l := &Log{model: &learn.Model{}, baseline: given.Baseline, source: source, in: records, options: options, spilled: tempfile.New(options.TempDir)}
	l.noLearn = given.NoLearn
	defer func() {
		if err != nil {
			l.Close()
		}
	}()
	// The digests take an eighth of the memory, the model and the counting three eighths each.
	l.held, options.Memory = memory.NewArray[byte](memory.NewBudget(options.Memory/8)), max(options.Memory*3/8, engine.MinMemory)
	if given.NoLearn {
		return l, l.digestAll(ctx, func([]byte) error { return nil })
	}
	table, err := dup.CountGrams(ctx, input.SourceOf(dup.Lines, func(emit func(dup.Piece) error) error {
		return l.digestAll(ctx, func(lines []byte) error { return emit(dup.Piece{Data: lines}) })
	}), 1, dup.GramOptions{Options: options})
	if err != nil {
		return l, l.explain(err, options.Memory)
	}
	defer table.Close()
	l.model, err = learn.Learn(func(yield func([]byte, error) bool) {
		for gram, err := range table.Grams(ctx, dup.ListOptions{MinCount: 1, ByText: true}) {
			if (err != nil || l.baseline == nil || !l.baseline.gate.Knows(gram.Text)) && !yield(gram.Text, err) {
				return
			}
		}
	}, memory.NewBudget(options.Memory))
	return l, l.explain(err, options.Memory)
}

// explain turns the refusal of a share of the memory into one of the whole.
func (l *Log) explain(err error, share int64) error {
	if refusal, ok := errors.AsType[*memory.LimitError](err); ok && refusal.Limit == share {
		return &memory.LimitError{Need: refusal.Need * 8 / 3, Limit: l.options.Memory}
	}
	return err
}

// Close releases memory and disk.
func (l *Log) Close() {
	l.held.Free()
	l.spilled.Close()
	l.closed = true
}

// Lines returns how many were read that are not blank, or with Multiline how many events.
func (l *Log) Lines() int64 { return l.axis.Lines }

// Span returns the first and last time of the log, or zeros if too few lines have one.
func (l *Log) Span() (from, to Time) { return Time(l.axis.From), Time(l.axis.To) }

func (l *Log) digestAll(ctx context.Context, distinct func(lines []byte) error) error {
	type result struct {
		digest
		encoded []byte
		textEnd int
	}
	var times timeRange
	var ofFile fileTimes
	l.orders = make([]logtime.Order, len(l.in.Files))
	endFile := func() {
		if len(l.blocks) > 0 && ofFile.any {
			l.orders[l.blocks[len(l.blocks)-1].file] = ofFile.settle(&times)
		}
		ofFile = fileTimes{}
	}
	var lines int64
	var carried logtime.Time
	err := input.Scan(ctx, l.in, func(_ int, text *input.Text, r *result) error {
		r.fill(text.Workspace, text.Raw, text.Symbols)
		r.encoded, r.textEnd = r.encode(r.encoded[:0])
		return nil
	}, func(text *input.Text, r *result) error {
		if text.First {
			carried = 0
			endFile()
		}
		if len(text.Raw) == 0 { // it has no page either
			return nil
		}
		b := block{size: len(r.encoded), file: text.File, firstLine: lines, carried: carried}
		b.offset, carried = int64(len(l.held.Items))+l.spilled.Size(), cmp.Or(r.last, carried)
		l.blocks = append(l.blocks, b)
		ofFile.addAll(&r.times)
		lines += int64(r.count)
		if l.spilled.Size() > 0 || l.held.Append(r.encoded...) != nil {
			if _, err := l.spilled.Write(r.encoded); err != nil {
				return err
			}
		}
		return distinct(r.encoded[:r.textEnd])
	})
	endFile()
	l.axis = times.axis()
	return err
}

func (l *Log) load(b block, buffer *[]byte) ([]byte, error) {
	held := int64(len(l.held.Items))
	if b.offset < held {
		return l.held.Items[b.offset:][:b.size], nil
	}
	*buffer = slices.Grow((*buffer)[:0], b.size)[:b.size]
	_, err := l.spilled.ReadAt(*buffer, b.offset-held)
	return *buffer, err
}

// Source gives the log again with each line as its shape, and a record for each file. The Input must
// have kept all places, and from now on finds those of this Source. The Log may then be closed.
func (l *Log) Source(ctx context.Context) dup.Source {
	if l.closed || l.in.Keep != places.KeepAll {
		return input.SourceOf(dup.Lines, func(func(dup.Piece) error) error { return errNoPlaces })
	}
	tokens := l.in.Options
	tokens.PerLine, tokens.Reshape = false, learn.Reshaper(l.model, l.baseline.gateOrNil())
	l.closed = true
	return l.in.Reshape(tokens).Source(ctx)
}

var errNoPlaces = errors.New("shapes: that needs an open Log, whose Input keeps all places")

// IsLog judges the start of an Input that has not been read: a good part of its lines must start
// with a time or be structured messages.
func IsLog(source *read.Input) bool {
	in := input.Of((*input.Handle)(source))
	if in.IsSequence() || in.Unread() != nil {
		return false
	}
	const timeReach, fewLines = 64, 3
	head := in.Head()
	lines, entries := 0, 0
	for line := range bytes.Lines(head) {
		lines++
		if logtime.Find(line[:min(len(line), timeReach)]) != 0 || field.FindMessage(bytes.TrimSpace(line)).Found() && logtime.FindStructured(line) != 0 {
			entries++
		}
	}
	return entries >= fewLines && entries*minTimed >= lines
}
