// Package shapes counts the kinds of message in a log.
//
// The first pass masks the lines and has the k-gram engine find the distinct ones, from which
// package learn makes a model. The second gives each line its shape. Workers sum up what they
// can in memory and pass the sums to a sorter, so any number of shapes and values fits.
package shapes

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/input/field"
	"github.com/reprise/reprise/cli/internal/input/tokenize"
	"github.com/reprise/reprise/cli/internal/logtime"
	"github.com/reprise/reprise/cli/internal/mask"
	"github.com/reprise/reprise/cli/internal/shapes/learn"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/tempfile"
)

// A Log is input that has been read once.
type Log struct {
	Model *learn.Model
	Axis  Axis
	// BaselineLines is the number of lines in the files that were set aside as the baseline.
	BaselineLines int64

	in      *input.Input
	options dup.Options
	blocks  []block
	held    memory.Array[byte] // the first digests
	spilled *tempfile.File     // the rest
}

// A block is where a digest is, and what came before it.
type block struct {
	offset    int64
	size      int
	baseline  bool
	firstLine int64
	// carried is the last time before it in its file, which lines without one go by.
	carried logtime.Time
}

// Tokens returns the options that a Log needs its input to have, given the user's.
func Tokens(options tokenize.Options, learns bool) tokenize.Options {
	options.Unit, options.PerLine, options.PickMessage = dup.Lines, true, options.Field == ""
	if len(options.Masks) == 0 {
		options.Masks = mask.Names()
	}
	if learns {
		options.Masks = append(slices.Clip(options.Masks), mask.Status)
	}
	return options
}

// Read makes the first pass. Unless it learns, shapes are the masked lines. The Log must be closed.
func Read(ctx context.Context, in *input.Input, options dup.Options, learns bool) (_ *Log, err error) {
	l := &Log{Model: &learn.Model{}, in: in, options: options, spilled: tempfile.New(options.TempDir)}
	defer func() {
		if err != nil {
			l.Close()
		}
	}()
	// The digests take an eighth of the memory, the model and the counting three eighths each.
	l.held, options.Memory = memory.NewArray[byte](memory.NewBudget(options.Memory/8)), max(options.Memory*3/8, engine.MinMemory)
	if !learns {
		return l, l.digestAll(ctx, func([]byte) error { return nil })
	}
	table, err := dup.CountGrams(ctx, input.SourceOf(dup.Lines, func(emit func(dup.Piece) error) error {
		return l.digestAll(ctx, func(lines []byte) error { return emit(dup.Piece{Data: lines}) })
	}), 1, dup.GramOptions{Options: options})
	if err != nil {
		return l, l.explain(err, options.Memory)
	}
	defer table.Close()
	l.Model, err = learn.Learn(func(yield func([]byte, error) bool) {
		table.Grams(ctx, dup.ListOptions{MinCount: 1, ByText: true})(func(gram dup.Gram, err error) bool { return yield(gram.Text, err) })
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
}

func (l *Log) digestAll(ctx context.Context, distinct func(lines []byte) error) error {
	type result struct {
		digest
		encoded []byte
		textEnd int
	}
	var times timeRange
	var lines int64
	var carried logtime.Time
	err := input.Scan(ctx, l.in, func(_ int, text *input.Text, r *result) error {
		r.fill(text.Workspace, text.Raw, text.Symbols)
		r.encoded, r.textEnd = r.encode(r.encoded[:0])
		return nil
	}, func(text *input.Text, r *result) error {
		if text.First {
			carried = 0
		}
		if len(text.Raw) == 0 { // it has no page either
			return nil
		}
		b := block{size: len(r.encoded), baseline: l.in.Files[text.File].Aside, firstLine: lines, carried: carried}
		b.offset, carried = int64(len(l.held.Items))+l.spilled.Size(), cmp.Or(r.last, carried)
		l.blocks = append(l.blocks, b)
		if b.baseline {
			l.BaselineLines += int64(r.count)
		} else {
			times.addAll(&r.times)
			lines += int64(r.count)
		}
		if l.spilled.Size() > 0 || l.held.Append(r.encoded...) != nil {
			if _, err := l.spilled.Write(r.encoded); err != nil {
				return err
			}
		}
		return distinct(r.encoded[:r.textEnd])
	})
	l.Axis = times.axis()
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

// Reshape makes the input's Source give each line as its shape, and leave out the baseline.
func (l *Log) Reshape() {
	tokens := l.in.Options
	tokens.PerLine, tokens.Reshape = false, l.Model.Reshaper()
	l.in.Reread(tokens)
}

// IsLog judges the start of some text: a good part of its lines must start with a time or be structured messages.
func IsLog(head []byte) bool {
	const timeReach, fewLines = 64, 3
	lines, entries := 0, 0
	for line := range bytes.Lines(head) {
		lines++
		if logtime.Find(line[:min(len(line), timeReach)]) != 0 || field.FindMessage(bytes.TrimSpace(line)).Found() && logtime.FindStructured(line) != 0 {
			entries++
		}
	}
	return entries >= fewLines && entries*minTimed >= lines
}
