package dedup

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"iter"
	"math"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/originals"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/read"
)

// This file and cut.go are the copy: from the originals and what goes, to the output.

// A copier writes one input.
type copier struct {
	*decider
	in     *input.Records
	source dup.Source
	files  []read.File
	// asOpened is the plan that the caller's options ask for.
	asOpened input.Plan
	summary  Summary

	// gaps are what is cut out or masked.
	gaps        gaps
	sawSoftMask bool
	// divider takes the records that stay or go whole, and has had so many. gone are the files that went as one.
	divider *originals.Divider
	divided int
	gone    map[int]bool

	file int // that out is for
	out  *bufio.Writer
	sink io.WriteCloser
	// sparedSymbols are those of records that were to go by their share, but are parts of a line.
	sparedSymbols int64
}

// planFor returns how an input is read to be copied.
func (o *Options) planFor(in *input.Input) input.Plan {
	plan := in.Plan()
	plan.Copying = true
	plan.Verdicts = plan.Verdicts || len(plan.Masks) > 0 // or a failure would go as the copy of a success
	countsRecords := o.dropsRecords() || o.MinRecords > 1
	if countsRecords && plan.Field != "" || o.goWhole() && in.IsSequence() {
		plan = in.SplitLines(plan)
	}
	switch {
	case o.dropsRecords():
		plan.Originals = input.WholeRecords
		if in.IsSequence() && o.OnDrop == nil {
			plan.Keep = places.KeepNothing
		}
	case in.IsSequence():
		plan.Originals = input.SequenceBlocks
	}
	return plan
}

// newCopier begins to read an input under a plan. The copier must be closed.
func newCopier(ctx context.Context, out io.Writer, in *read.Input, plan input.Plan, options Options) (*copier, error) {
	asOpened := inner(in).Plan()
	records, err := inner(in).Read(plan)
	if err != nil {
		return nil, err
	}
	c := &copier{in: records, source: in.Source(ctx), files: in.Files(), asOpened: asOpened, gone: map[int]bool{}}
	if options.Create == nil {
		options.Create = func(read.File, []string) (io.WriteCloser, error) { return keptOpen{out}, nil }
	}
	if c.decider, err = newDecider(ctx, c.source, options); err != nil {
		return nil, err
	}
	c.asideFiles, c.lacksField = asideFiles(records.Kind), records.LacksField
	c.hasAside, c.file, c.out = c.asideFiles > 0, c.asideFiles-1, bufio.NewWriterSize(nil, 256<<10)
	if c.Drop && c.splitsValues() {
		c.source = withoutBlankLines(c.source)
	}
	if queue := records.Queue(); queue != nil {
		c.divider = originals.NewDivider(queue)
	}
	return c, nil
}

// splitsValues reports whether values are records only because records are counted. The caller
// asked for them as the lines of their file.
func (c *copier) splitsValues() bool {
	return c.in.Field != "" && !c.asOpened.RecordPerLine() && c.in.PerLine
}

// spansValues reports whether values are to be judged by windows that may run over several of them.
func (o *Options) spansValues(asOpened input.Plan) bool {
	return o.Drop && o.MinLength > 1 && o.MinRecords < 2 && asOpened.Field != "" && !asOpened.RecordPerLine()
}

type keptOpen struct{ io.Writer }

func (keptOpen) Close() error { return nil }

// run decides and copies.
func (c *copier) run() (err error) {
	switch {
	case c.goWhole():
		var tooShort int
		tooShort, err = c.dropDuplicates(c.source, len(c.files) == 1, c)
		c.summary.TooShort = int64(tooShort)
	case c.Drop:
		var symbols Summary
		symbols, err = c.dropCopied(c.source, c.spansValues(c.asOpened), c)
		symbols.Removed -= c.sparedSymbols
		c.summary.countSymbolsAs(symbols)
	default:
		err = c.copyWithout(c.laterCopies(c.source, &c.summary))
	}
	return err
}

// close ends the last file, and after a failure the one that is open.
func (c *copier) close(failure error) (Summary, error) {
	if failure == nil && c.divider != nil {
		failure = c.divider.Finish(originals.Sinks{c})
	}
	if failure == nil {
		failure = c.moveTo(len(c.files))
	}
	if c.sink != nil {
		_ = c.sink.Close() // the first error says more
	}
	return c.summary, failure
}

func (c *copier) keepBefore(record int) error {
	const stride = 1 << 16
	for c.divided < record {
		if c.divided%stride == 0 && c.ctx.Err() != nil {
			return c.ctx.Err()
		}
		if err := c.divide(true); err != nil {
			return err
		}
	}
	return nil
}

func (c *copier) drop(found drop) error {
	if err := c.keepBefore(found.record); err != nil {
		return err
	}
	if c.divider.IsAmongParts() { // which only together are a record
		c.sparedSymbols += found.symbols
		return c.divide(true)
	}
	if err := c.tell(found, placesIn(c.in, c.fields)); err != nil {
		return err
	}
	if c.goWhole() && !c.in.IsSequence() && !c.in.RecordPerLine() {
		c.gone[found.record] = true
	}
	c.summary.Removed++
	return c.divide(false)
}

func (c *copier) divide(keep bool) error {
	entry, err := c.divider.Next(keep, originals.Sinks{c})
	isAside := c.asideFiles > 0 && int64(c.divided*c.fields) < c.in.FirstRecordOf(c.asideFiles)
	if entry.Kind == originals.Record && !isAside {
		c.summary.Total++
	}
	c.divided++
	return err
}

// placesIn names the records of a decision, each of which is so many of the Source.
func placesIn(in *input.Records, size int) func(record int) (read.Place, error) {
	return func(record int) (read.Place, error) {
		place, err := in.RecordPlace(int64(record * size))
		return read.Place(place), err
	}
}

// tell calls any OnDrop.
func (d *decider) tell(found drop, placeOf func(record int) (read.Place, error)) error {
	if d.OnDrop == nil {
		return nil
	}
	record, err := placeOf(found.record)
	kept, keptErr := placeOf(found.kept)
	if err := cmp.Or(err, keptErr); err != nil {
		return err
	}
	return d.OnDrop(Duplicate{Record: record, Kept: kept, Jaccard: found.jaccard, Share: found.share})
}

// copyWithout writes all files, less some gaps. The input has been read once the first of those is known.
func (c *copier) copyWithout(all iter.Seq2[gap, error]) (err error) {
	if c.Marker != nil {
		all = c.withNotes(all)
	}
	next, stop := iter.Pull2(all)
	defer stop()
	c.gaps = gaps{next: next, separator: separatorBytes(c.unit)}
	c.gaps.advance()
	switch {
	case c.gaps.err != nil:
	case c.in.IsSequence():
		err = c.in.RewriteSequences(c.ctx, c.maskLetters, c.write)
	default:
		err = c.cutText()
	}
	if err == nil {
		c.gaps.at(math.MaxInt64, 0) // so that the decision ends
	}
	return cmp.Or(err, c.gaps.err)
}

func separatorBytes(unit dup.Unit) int64 {
	if _, isSeparated := stream.SeparatorOf(unit); isSeparated {
		return 1
	}
	return 0
}

// maskLetters writes later copies in lower case or as unknown, and all else in upper case.
func (c *copier) maskLetters(record, offset int64, letters []byte) {
	for len(letters) > 0 {
		g := c.gaps.at(record, offset)
		size := int64(len(letters))
		switch {
		case g != nil && g.Start <= offset:
			size = min(size, g.End-offset)
			c.mask(letters[:size])
		case g != nil:
			size = min(size, g.Start-offset)
			fallthrough
		default:
			c.unmask(record, letters[:size])
		}
		letters, offset = letters[size:], offset+size
	}
}

const lowerCase = 0x20

func (c *copier) mask(letters []byte) {
	unknown, _ := stream.BarrierOf(c.unit)
	for i := range letters {
		if c.HardMask {
			letters[i] = unknown
		} else {
			letters[i] |= lowerCase
		}
	}
}

func (c *copier) unmask(record int64, letters []byte) {
	if c.HardMask || c.KeepCase {
		return
	}
	hadLower := false
	for i, letter := range letters {
		if letter-'a' < 26 {
			letters[i], hadLower = letter&^lowerCase, true
		}
	}
	if hadLower && !c.sawSoftMask && record >= c.in.FirstRecordOf(c.asideFiles) {
		c.sawSoftMask = true
		place, _ := c.in.RecordPlace(record) // without it the note only lacks the names
		c.in.Warn(fault.SoftMasked.Notef("%s: %s has lower case already, which becomes upper case where it is no copy",
			place.File, place.Record))
	}
}

// Write makes the copier the sink of the records that stay.
func (c *copier) Write(file *originals.File, _ originals.Kind, stored []byte) error {
	return c.write(file.Number, stored)
}

// write appends to the copy of a file, unless that was set aside.
func (c *copier) write(file int, data []byte) error {
	if file < c.asideFiles || len(data) == 0 {
		return nil
	}
	if err := c.moveTo(file); err != nil {
		return err
	}
	_, err := c.out.Write(data)
	return err
}

// moveTo ends the copies of the files before one, and starts its own.
func (c *copier) moveTo(file int) error {
	for c.file < file {
		if finished := c.sink; finished != nil {
			c.sink = nil
			if err := cmp.Or(c.out.Flush(), finished.Close()); err != nil {
				return err
			}
		}
		c.file++
		if c.file == len(c.files) || c.gone[c.file] {
			continue
		}
		origin := c.in.Origin(c.file)
		sink, err := c.Create(c.files[c.file], origin.Compressions)
		if err != nil {
			return err
		}
		c.sink = sink
		c.out.Reset(sink)
		for range origin.Hole {
			_ = c.out.WriteByte(0) // Flush reports the error
		}
		_, _ = c.out.WriteString(origin.Mark)
	}
	return nil
}
