package dedup

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"iter"
	"math"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/originals"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
)

// A copier is one run.
type copier struct {
	Options
	Summary
	ctx   context.Context
	env   *engine.Env
	in    *input.Records
	files []read.File
	// aside is the number of first files that are only compared with.
	aside int
	// sizes are those of the records, if they go by the share that is copied.
	sizes sizes
	gaps  gaps
	// originals are the sequences, if they go whole. gone are the files that do.
	originals *originals.Queue
	gone      map[int]bool
	// streamed is how many records were written, or dropped, while they were read.
	streamed int64

	file int // that out is for
	out  *bufio.Writer
	sink io.WriteCloser
	// backlog is the memory for gaps that wait for their places.
	backlog     int
	sawSoftMask bool
}

// planFor returns how an input is read to be copied.
func (o *Options) planFor(in *input.Input) input.Plan {
	plan := in.Plan()
	plan.Copying = true
	if o.goWhole() && (plan.Field != "" || in.IsSequence()) {
		plan = in.SplitLines(plan)
	}
	switch {
	case !in.IsSequence():
	case !o.goWhole():
		plan.Originals = input.SequenceBlocks
	case o.OnDrop == nil:
		plan.Originals, plan.Keep = input.WholeRecords, places.KeepNothing
	default:
		plan.Originals = input.WholeRecords
	}
	return plan
}

// newCopier takes the records of source, under a plan that suits the options.
func newCopier(ctx context.Context, out io.Writer, source *read.Input, in *input.Records, options Options) (_ *copier, err error) {
	c := &copier{Options: options, ctx: ctx, in: in, files: source.Files(), out: bufio.NewWriterSize(nil, 256<<10), aside: asideFiles(in.Kind), gone: map[int]bool{}}
	c.file, c.backlog, c.originals = c.aside-1, int(min(in.Memory/4, 256<<20)), in.Queue()
	if c.Create == nil {
		c.Create = func(read.File, []string) (io.WriteCloser, error) { return keptOpen{out}, nil }
	}
	c.MinLength, c.K = cmp.Or(c.MinLength, defaultLength[in.SymbolUnit()]), cmp.Or(c.K, dup.DefaultK(in.SymbolUnit()))
	c.BothStrands = (c.BothStrands || in.BothStrands) && in.SymbolUnit() == dup.DNA
	c.env, err = newEnv(options.Options)
	return c, err
}

func newEnv(o dup.Options) (*engine.Env, error) {
	return engine.For(o.Threads, o.Memory, o.TempDir, o.Progress, o.Trace)
}

type keptOpen struct{ io.Writer }

func (keptOpen) Close() error { return nil }

// copyWithout writes all files of an input that has been read, less some gaps.
func (c *copier) copyWithout(all iter.Seq2[gap, error]) (err error) {
	next, stop := iter.Pull2(all)
	defer stop()
	c.gaps.next = next
	c.gaps.advance()
	switch {
	case c.gaps.err != nil:
	case c.originals != nil:
		err = c.copySequences()
	case c.in.IsSequence():
		err = c.in.RewriteSequences(c.ctx, c.maskLetters, c.write)
	default:
		err = c.cutText()
	}
	if err == nil {
		c.gaps.at(math.MaxInt64, 0) // those of empty records
	}
	if err := cmp.Or(err, c.gaps.err); err != nil {
		return err
	}
	return c.moveTo(len(c.files))
}

// write appends to the copy of a file, unless that was set aside.
func (c *copier) write(file int, data []byte) error {
	if file < c.aside || len(data) == 0 {
		return nil
	}
	if err := c.moveTo(file); err != nil {
		return err
	}
	_, err := c.out.Write(data)
	return err
}

// moveTo ends the copies of the files before one, and starts its own.
func (c *copier) moveTo(file int) (err error) {
	for c.file < file {
		if c.sink != nil {
			if err := cmp.Or(c.out.Flush(), c.sink.Close()); err != nil {
				return err
			}
		}
		if c.file, c.sink = c.file+1, nil; c.file == len(c.files) || c.gone[c.file] {
			continue
		}
		if c.sink, err = c.Create(c.files[c.file], c.in.Origin(c.file).Compressions); err != nil {
			return err
		}
		c.out.Reset(c.sink)
		for range c.in.Origin(c.file).Hole {
			_ = c.out.WriteByte(0) // Flush reports the error
		}
		_, _ = c.out.WriteString(c.in.Origin(c.file).Mark)
	}
	return nil
}
