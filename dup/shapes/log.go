// Package shapes counts the kinds of message in a log, and tells which lines are new since a baseline.
//
// Start with [Read] on a [read.Input], and range over [Log.Shapes], or over [Log.Digest] for the lines that a reader
// should see first. To find what is new, make a [Baseline] with [ReadBaseline] or [LoadBaseline], and give it to Read
// or ask it about single lines.
//
// A line is first masked: its times, numbers, addresses and paths become placeholders such as <num>. A shape is a
// masked line in which the placeholder <*> stands for whatever else was learned to vary. A verdict is a part of a line
// that tells how things went, such as a level, a word of failure, the class of an HTTP status or whether an exit code
// is zero. No <*> stands for a verdict, so lines with different verdicts have different shapes.
//
// Some results say where a line is. They need an Input that was opened to keep [read.AllPlaces].
package shapes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/dup/internal/logtime"
	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// The first pass masks the lines and has the k-gram engine find the distinct ones, from which
// package learn makes a model. The second gives each line its shape. Workers sum up what they
// can in memory and pass the sums to a sorter, so any number of shapes and values fits.

// Options say how lines become shapes. The Input's own field, masks and case folding apply too. If the Input names no
// masks, all are used.
type Options struct {
	// Options limit the memory and the threads.
	dup.Options
	// NoLearn makes each masked line its own shape, so that no shape has a <*>.
	NoLearn bool
	// Multiline counts a stack trace or other continuation with the line above it. Together they are an event.
	Multiline bool
	// Baseline, if set, decides which lines are new, and shapes are learned from the new lines alone. Its own NoLearn
	// and Multiline replace those above. It must have been made from input with the same field, masks and folding, or
	// Read returns a [*MismatchError].
	Baseline *Baseline
	// Filter chooses the lines that count.
	Filter Filter
	// KeepValues sets the Filled and Names of each Shape, which takes a little more time and memory. With a Filter by
	// time, it needs an Input that keeps all places.
	KeepValues bool
}

// A Log is input that has been read once, and can now be queried. It answers one query at a time. Close the Log before
// its Input.
type Log struct {
	model           *learn.Model
	axis            axis
	baseline        *Baseline
	orders          []logtime.Order // of each file's dates
	filter          Filter
	window          window
	fresh, chosen   int64
	size            int64 // of the lines that are not blank
	closed, noLearn bool
	// isAllKnown is set if it is sure that the baseline knows every line.
	isAllKnown bool
	source     *read.Input

	in      *input.Records
	options dup.Options
	blocks  []block
	end     block // where one after the last would start
	ledgers *spill.Buffer
}

// A block is where a ledger is, and what came before it.
type block struct {
	offset int64
	size   int
	file   int
	// These count over all files.
	firstEvent, firstEntry, firstRecord int64
	// carried is the last time before it in its file, which lines without one go by.
	carried logtime.Time
	// peak is its latest time, and peakBefore that of the blocks before it in its file, once a digest has asked.
	peak, peakBefore logtime.Time
	// before and after are bytes outside it that belong to its first event, and to its last.
	before, after int64
}

var errClosed = errors.New("shapes: used after Close")

// tokensFor returns how a log is tokenized, given how the input would be.
func tokensFor(tokens tokenize.Options, multiline bool) tokenize.Options {
	tokens.Unit, tokens.PerLine, tokens.PickMessage = dup.Lines, true, true
	tokens.Verdicts, tokens.Multiline = true, multiline
	if len(tokens.Masks) == 0 {
		tokens.Masks = mask.Names()
	}
	return tokens
}

// Read reads an Input to its end and learns the shapes of its lines. The Input must not have been read before.
func Read(ctx context.Context, source *read.Input, given Options) (*Log, error) {
	l, err := newLog(source, given)
	if err != nil {
		return nil, err
	}
	err = l.explain(l.learn(ctx))
	if err == nil {
		l.window, err = l.filter.window(&l.axis)
	}
	if err != nil {
		l.Close()
		return nil, err
	}
	l.axis.narrow(&l.window)
	return l, nil
}

func newLog(source *read.Input, given Options) (*Log, error) {
	in, options := input.Of((*input.Handle)(source)), given.Options
	switch {
	case in.IsSequence() && !in.IsEmpty():
		return nil, fmt.Errorf("%s: %w", in.Files[0].Name, fault.NotText.Errorf("this is %s", in.Format))
	case options.Memory < 0 || options.Threads < 0 || options.BothStrands || options.Circular:
		return nil, errors.New("shapes: an option is negative, or is for sequences")
	case options.Memory == 0:
		options.Memory = memory.DefaultLimit()
	}
	if err := cmp.Or(given.Filter.check(), checkBaselineSize(given.Baseline.Memory(), options.Memory)); err != nil {
		return nil, err
	}
	options.Memory -= given.Baseline.Memory()
	plan := in.Plan()
	if b := given.Baseline; b != nil {
		given.NoLearn, given.Multiline = b.NoLearn, b.Multiline
		plan.MaskVersion = cmp.Or(plan.MaskVersion, b.Preparation.MaskVersion)
	}
	plan.Options = tokensFor(plan.Options, given.Multiline)
	plan.KeepsValues = given.KeepValues || given.Filter.hasExpressions()
	plan.Partial = given.Baseline != nil // a log that has lost the field is what a gate is for
	records, err := in.Read(plan)
	if err != nil {
		return nil, err
	}
	if err := given.Baseline.suits(source); err != nil {
		return nil, err
	}
	room := memory.Ledgers.Of(options.Memory)
	return &Log{
		model: &learn.Model{}, baseline: given.Baseline, filter: given.Filter, noLearn: given.NoLearn,
		source: source, in: records, options: options,
		ledgers: spill.NewBuffer(memory.NewBudget(room), room, options.TempDir),
	}, nil
}

func (l *Log) learningShare() int64 {
	return max(memory.Learning.Of(l.options.Memory), engine.MinMemory)
}

// learn makes the first pass, and the model of the lines that the baseline does not know.
func (l *Log) learn(ctx context.Context) error {
	if l.noLearn {
		return l.writeLedgers(ctx, func([]byte) error { return nil })
	}
	options := dup.GramOptions{Options: l.options}
	options.Memory = l.learningShare()
	table, err := dup.CountGrams(ctx, input.SourceOf(dup.Lines, func(emit func(dup.Piece) error) error {
		return l.writeLedgers(ctx, func(lines []byte) error { return emit(dup.Piece{Data: lines}) })
	}), 1, options)
	if err != nil {
		return err
	}
	defer table.Close()
	l.isAllKnown = l.baseline != nil
	l.model, err = learn.Learn(func(yield func([]byte, error) bool) {
		for gram, err := range table.Grams(ctx, dup.ListOptions{MinCount: 1, ByText: true}) {
			if err == nil && l.baseline != nil && l.baseline.gate.Knows(gram.Text) {
				continue
			}
			l.isAllKnown = false
			if !yield(gram.Text, err) {
				return
			}
		}
	}, memory.NewBudget(options.Memory))
	return err
}

// explain turns the refusal of the share for learning into one of the whole memory.
func (l *Log) explain(err error) error {
	refusal, ok := errors.AsType[*memory.LimitError](err)
	if !ok || refusal.Budget != memory.ForQuery || refusal.Limit != l.learningShare() {
		return err
	}
	whole := refusal.ScaledTo(l.options.Memory)
	whole.Need, whole.Limit = whole.Need+l.baseline.Memory(), whole.Limit+l.baseline.Memory()
	return &whole
}

// Close releases the Log's memory and temporary files.
func (l *Log) Close() {
	l.ledgers.Close()
	l.closed = true
}

// Lines returns the number of lines that are not blank, or with Multiline the number of events. The Filter does not
// change it.
func (l *Log) Lines() int64 { return l.axis.Lines }

// Span returns the period that [Query.Bins] divides: from the log's first time to its last, narrowed to the Filter's
// Since and Until. It returns zeros if less than a fifth of the lines have a time, or all times are equal.
func (l *Log) Span() (from, to Time) { return Time(l.axis.From), Time(l.axis.To) }

// Times returns the log's first and last time, whatever the Filter and however few lines have a time. It returns zeros
// if no line has one.
func (l *Log) Times() (first, last Time) {
	return Time(l.axis.first[l.axis.class]), Time(l.axis.last[l.axis.class])
}

// MixesZones reports whether some times name a zone and others do not. Times without a zone are taken for UTC.
func (l *Log) MixesZones() bool { return l.axis.mixesZones }

// Bytes returns the stored size of all lines that are not blank, after any decompression.
func (l *Log) Bytes() int64 { return l.size }

// Shown returns a line as a terminal would show it: without colour codes, and in its last state if carriage returns
// redrew it.
func Shown(line []byte) []byte { return tokenize.Shown(line) }

// writeLedgers reads the input, and passes the distinct lines of each block on.
func (l *Log) writeLedgers(ctx context.Context, distinct func(lines []byte) error) error {
	var times timeRange
	var ofFile fileTimes
	l.orders = make([]logtime.Order, len(l.in.Files))
	var next block
	endFile := func() {
		if ofFile.any {
			l.orders[next.file] = ofFile.settle(&times)
		}
		ofFile = fileTimes{}
	}
	lastWithEvents := -1 // the block, in this file
	err := input.Scan(ctx, l.in, func(_ int, text *input.Text, s *scribe) error {
		s.write(l, text)
		return nil
	}, func(text *input.Text, s *scribe) error {
		if text.First {
			endFile()
			next.file, next.carried, lastWithEvents = text.File, 0, -1
			next.before = int64(len(text.Mark))
		}
		if len(text.Raw) == 0 { // it has no page either
			return nil
		}
		if lastWithEvents >= 0 {
			l.blocks[lastWithEvents].after += s.unowned
		} else {
			next.before += s.unowned
		}
		next.offset, next.size = l.ledgers.Size(), len(s.encoded)
		l.blocks = append(l.blocks, next)
		if slices.ContainsFunc(s.entries, entry.ownsBytes) {
			lastWithEvents, next.before = len(l.blocks)-1, 0
		}
		next.pass(s)
		l.size += s.bytes
		ofFile.addAll(&s.times)
		if _, err := l.ledgers.Write(s.encoded); err != nil {
			return err
		}
		return distinct(s.encoded[:s.textEnd])
	})
	endFile()
	l.axis, l.end = times.axis(), next
	return err
}

// pass moves the start of a block past what a scribe has written.
func (b *block) pass(s *scribe) {
	b.firstEvent += int64(s.events)
	b.firstEntry += int64(len(s.entries))
	b.firstRecord += int64(s.records)
	b.carried = cmp.Or(s.lastTime, b.carried)
}

// load reads the ledger of a block, which may lie in the buffer.
func (l *Log) load(b *block, d *ledger, buffer *[]byte) error {
	data, err := l.ledgers.Load(b.offset, b.size, buffer)
	if err != nil {
		return err
	}
	d.decode(data)
	first := slices.IndexFunc(d.entries, entry.ownsBytes)
	if first < 0 {
		return nil
	}
	last := len(d.entries) - 1
	for !d.entries[last].ownsBytes() {
		last--
	}
	d.entries[first].size += b.before
	d.entries[last].size += b.after
	return nil
}

// Source returns the whole log again, whatever the Filter, with each line replaced by its shape and with one record
// for each file. The Input must keep all places, and from now on it finds the places of this Source. The Log answers
// no more queries, and may be closed before the Source is read.
func (l *Log) Source(ctx context.Context) dup.Source {
	if l.closed || l.in.Keep != places.KeepAll {
		return input.SourceOf(dup.Lines, func(func(dup.Piece) error) error { return errNoPlaces })
	}
	tokens := l.in.Options
	tokens.PerLine, tokens.KeepsValues = false, false
	tokens.Reshape = learn.Reshaper(l.model, l.baseline.gateOrNil())
	l.closed = true
	return l.in.Reshape(tokens).Source(ctx)
}

var errNoPlaces = errors.New("shapes: that needs an open Log, whose Input keeps all places")
