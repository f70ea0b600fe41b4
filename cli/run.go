package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"slices"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/dup/shapes"
	"github.com/reprise/reprise/internal/compress"
	"github.com/reprise/reprise/internal/memory"
)

// A job is the configuration of one command. It is filled and checked once, before any work.
type job interface {
	bind(f *flagSet)
	// check refuses flags that do not go together. It may tell the shared ones what the input must be.
	check(c *common, operands []string) error
	run(r *run) error
}

// A run is what a job works with.
type run struct {
	*common
	*process
	ctx        context.Context
	operands   []string
	synopsis   string
	holdsInput bool
	memory     memoryPlan
	options    dup.Options
	reading    read.Options

	sources   []read.File // every file that is read, which output must not replace
	in        *read.Input
	closers   []func()
	out       io.Writer
	outputDir string

	// What the advice goes by.
	patterns                       []read.Pattern
	isLiteral, byRecord, sawFolder bool
	preparedBy, textHint           string
}

// execute wraps a job in what all share: limits, progress, and output that appears only if it succeeds.
func (p *process) execute(ctx context.Context, line commandLine) error {
	r := &run{common: line.flags.common, process: p, ctx: ctx, operands: line.operands, synopsis: line.command.synopsis}
	r.holdsInput = !line.command.streams
	if err := r.configure(line.job); err != nil {
		return err
	}
	r.noteOverridden(line)
	err := line.job.run(r)
	if isClosedPipe(err) && r.outputs.HasFiles() { // which would be taken for success
		err = errors.New("standard output was closed before the end, so no other output was written either")
	}
	if err == nil {
		err = r.outputs.Commit(r.save.given)
	}
	if err == nil {
		r.remark()
		r.options.Trace("done")
	}
	for _, release := range slices.Backward(r.closers) {
		release()
	}
	return r.explain(err)
}

func (r *run) configure(job job) (err error) {
	if r.memory, err = planMemory(r.memoryFlag.value); err != nil {
		return err
	}
	r.memory.limitHeap()
	if format := r.format.value; format == output.BED || format == output.FASTA {
		r.input.forSequences = "--format " + string(format)
	}
	if err := cmp.Or(r.check(), job.check(r.common, r.operands)); err != nil {
		return err
	}
	if r.input.wholeRecords && r.memory.total >= 2*minMemory {
		r.memory = r.memory.forRecords()
	}
	if r.reading, err = r.input.options(); err != nil {
		return err
	}
	threads := cmp.Or(r.threads.value, runtime.GOMAXPROCS(0))
	runtime.GOMAXPROCS(min(threads, runtime.NumCPU()))
	r.options = dup.Options{
		BothStrands: r.input.bothStrands.on, Circular: r.input.circular.on, Threads: threads, Memory: r.memory.query, TempDir: r.tempDir.value,
		NoPrefilter: r.noPrefilter.on, Progress: r.console.progress, Trace: func(string) {},
	}
	if r.verbose.on {
		r.options.Trace = r.console.trace
	}
	r.reading.Threads, r.reading.Memory, r.reading.TempDir = threads, r.memory.input, r.options.TempDir
	r.reading.Note, r.reading.Progress, r.reading.Trace = r.advise, r.options.Progress, r.options.Trace
	r.outputs.Limits = compress.Limits{Threads: threads, Memory: memory.Packing.Of(r.memory.input)}
	r.outputs.TempDir = r.options.TempDir
	if !r.quiet.on {
		r.console.showProgress()
	}
	return nil
}

// note tells the user something that is not a result.
func (r *run) note(message string) {
	if !r.quiet.on {
		r.console.say(message)
	}
}

// open opens the input, after any files that it is only compared with, and then the output.
func (r *run) open(paths []string, keep read.Keep, aside ...string) error {
	files, err := r.findBeside(paths, aside)
	if err != nil {
		return err
	}
	if r.in, err = r.openInput(r.reading, keep, files); err != nil {
		return err
	}
	return r.createOutput()
}

// findBeside returns the input, after any files that it is only compared with.
func (r *run) findBeside(paths, aside []string) ([]read.File, error) {
	found, err := r.findFiles(paths)
	if err != nil {
		return nil, err
	}
	others, err := r.find(aside...)
	for i := range others {
		others[i].Aside = true
	}
	return append(others, found...), err
}

// openInput opens files until the run ends. The output must then not replace them.
func (r *run) openInput(options read.Options, keep read.Keep, files []read.File) (*read.Input, error) {
	if err := r.addSources(files...); err != nil {
		return nil, err
	}
	options.Keep = keep
	in, err := read.OpenFiles(r.ctx, options, files...)
	if err != nil {
		return nil, err
	}
	r.closers = append(r.closers, in.Close)
	if isEmpty(in) && !isSequence(in.Preparation().Unit.Symbol()) {
		r.options.Circular = false // any flag suits an empty input
	}
	return in, nil
}

func isEmpty(in *read.Input) bool { return in.Format() == read.Auto }

func (r *run) unit() dup.Unit { return r.in.Preparation().Unit.Symbol() }

func (r *run) isSequence() bool { return isSequence(r.unit()) }

func isSequence(unit dup.Unit) bool { return unit == dup.DNA || unit == dup.Protein }

const defaultMaxOccurrences = 20

// style describes the output, as far as the flags and any open input tell.
func (r *run) style() output.Style {
	style := output.Style{Format: r.format.value, BothStrands: r.options.BothStrands, MaxPlaces: defaultMaxOccurrences, Terminal: r.toTerminal(), Warn: r.note}
	style.NamesRecords = r.input.idField.given
	style.Color = style.Terminal && style.Format == output.Text && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && obeysCodes(os.Stdout)
	if r.maxOccurrences.given {
		style.MaxPlaces = r.maxOccurrences.value
	}
	if r.in != nil {
		style.Unit, style.Masked, style.SeveralFiles = r.unit(), r.in.Preparation().Masked(), len(r.in.Files()) > 1
	}
	return style
}

func (r *run) writer() *output.Writer { return output.NewWriter(r.out, r.style()) }

func (r *run) listing(w *output.Writer, printer output.Printer) *output.Listing {
	return output.NewListing(r.ctx, r.in, w, printer, r.memory.listing())
}

// finish prints the rest of a listing, and says so if it has no rows.
func (r *run) finish(listing *output.Listing, ifEmpty string) error {
	if err := listing.Close(); err != nil {
		return err
	}
	if listing.Rows() == 0 {
		r.note(ifEmpty)
	}
	return nil
}

// source opens the input, and returns its records, with --learn as shapes.
func (r *run) source(aside ...string) (dup.Source, error) {
	if err := r.open(r.operands, read.AllPlaces, aside...); err != nil {
		return dup.Source{}, err
	}
	if !r.input.learn.on {
		return r.in.Source(r.ctx), nil
	}
	log, err := shapes.Read(r.ctx, r.in, shapes.Options{Options: r.options})
	if err != nil {
		return dup.Source{}, err
	}
	defer log.Close()
	return log.Source(r.ctx), nil
}

// A grouper returns the file or record that a count is of.
type grouper func(number int64) (*read.Place, error)

func (r *run) grouper(by dup.Grouping) grouper {
	r.byRecord = by == dup.ByRecord
	switch by {
	case dup.ByFile:
		files := r.in.Files()
		return func(number int64) (*read.Place, error) { return &read.Place{File: files[number].Name}, nil }
	case dup.ByRecord:
		return func(number int64) (*read.Place, error) {
			place, err := r.in.Record(number)
			return &place, err
		}
	default:
		return func(int64) (*read.Place, error) { return nil, nil }
	}
}
