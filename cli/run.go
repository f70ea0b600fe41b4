package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/compress"
	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/input/files"
	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

// A run is one command with its shared flags checked.
type run struct {
	flagValues
	*process
	ctx     context.Context
	memory  memoryPlan
	options dup.Options
	format  output.Format

	sources  []files.File // every file that is read, which output must not replace
	in       *input.Input
	patterns []input.Pattern // of count and locate
	closers  []func()
	out      io.Writer
}

// action wraps a command in what all share: limits, progress, and output that
// appears only if the command succeeds.
func (p *process) action(line commandLine) cli.ActionFunc {
	return func(c *cli.Context) error {
		r := &run{flagValues: flagValues{c, line}, process: p, ctx: c.Context}
		r.format = output.Format(r.String("format"))
		if err := r.configure(); err != nil {
			return err
		}
		err := line.command.run(r)
		for _, release := range r.closers {
			release()
		}
		if err == nil {
			err = r.outputs.Commit(r.IsSet("save"))
		}
		if err == nil && r.in != nil {
			r.remark()
		}
		if err == nil {
			r.options.Trace("done")
		}
		return r.memory.explain(err)
	}
}

func (r *run) configure() (err error) {
	if r.memory, err = planMemory(r.String("memory")); err != nil {
		return err
	}
	r.memory.limitHeap()
	if err := r.excludes("quiet", "verbose"); err != nil {
		return err
	}
	if r.IsSet("max-occurrences") && r.format != output.Text {
		return usage.Errorf("--max-occurrences is for --format text; %s always lists every place", r.format)
	}
	if err := r.checkOutputNames(); err != nil {
		return err
	}
	if dir := r.String("temp-dir"); dir != "" { // better now than after an hour's counting
		if info, err := os.Stat(dir); err != nil || !info.IsDir() {
			return fmt.Errorf("--temp-dir %s is not a directory", dir)
		}
	}
	threads := cmp.Or(r.number("threads"), runtime.GOMAXPROCS(0))
	runtime.GOMAXPROCS(min(threads, runtime.NumCPU()))
	r.options = dup.Options{
		BothStrands: r.Bool("both-strands"), Circular: r.Bool("circular"), Threads: threads, Memory: r.memory.query, TempDir: r.String("temp-dir"),
		NoPrefilter: r.Bool("no-prefilter"), Progress: r.console.progress, Trace: func(string) {},
	}
	r.outputs.Limits, r.outputs.TempDir = compress.Limits{Threads: threads, Memory: r.memory.input / 2}, r.options.TempDir
	if r.Bool("verbose") {
		r.options.Trace = r.console.trace
	}
	if !r.Bool("quiet") {
		r.console.showProgress()
	}
	return nil
}

// note tells the user something that is not a result.
func (r *run) note(message string) {
	if !r.Bool("quiet") {
		r.console.say(message)
	}
}

// open opens the input, and then the output.
func (r *run) open(paths []string, keep places.Keep) error {
	config, err := r.inputConfig(keep)
	if err != nil {
		return err
	}
	if config.Files, err = r.findFiles(paths); err != nil {
		return err
	}
	aside, err := r.find(slices.Concat(r.list("baseline"), r.list("against")))
	if err != nil {
		return err
	}
	for i := range aside {
		aside[i].Aside = true
	}
	config.Files = append(aside, config.Files...)
	if r.in, err = r.openInput(config); err != nil {
		return err
	}
	return r.createOutput()
}

// openInput opens files that the output must then not replace.
func (r *run) openInput(config input.Config) (*input.Input, error) {
	r.sources = append(r.sources, config.Files...)
	if err := r.checkSources(); err != nil {
		return nil, err
	}
	in, err := input.Open(config)
	if err != nil {
		return nil, err
	}
	r.closers = append(r.closers, in.Close)
	if in.IsEmpty() && !in.IsSequence() {
		r.options.Circular = false // any flag suits an empty input
	}
	return in, nil
}

const defaultMaxOccurrences = 20

// style describes the output, as far as the flags and any open input tell.
func (r *run) style() output.Style {
	style := output.Style{Format: r.format, BothStrands: r.options.BothStrands, MaxPlaces: defaultMaxOccurrences, Terminal: r.toTerminal(), Mismatches: r.IsSet("mismatches")}
	style.Color = style.Terminal && r.format == output.Text && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && obeysCodes(os.Stdout)
	if r.IsSet("max-occurrences") {
		style.MaxPlaces = r.number("max-occurrences")
	}
	if r.in != nil {
		style.Unit, style.Masked, style.SeveralFiles = r.in.SymbolUnit(), r.in.Masked(), len(r.in.Files) > 1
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

// load opens the input and reads it into memory.
func (r *run) load() (*dup.Corpus, error) {
	if err := r.open(r.Args().Slice(), places.KeepAll); err != nil {
		return nil, err
	}
	if r.Bool("learn") {
		log, err := r.readLog()
		if err != nil {
			return nil, err
		}
		log.Reshape()
		log.Close()
	}
	if r.Bool("regions") {
		return dup.LoadAnySize(r.ctx, r.in.Source(r.ctx), r.options)
	}
	return dup.Load(r.ctx, r.in.Source(r.ctx), r.options)
}

// group returns the file or record that a count is of.
func (r *run) group(by dup.Grouping, number int64) (*places.Place, error) {
	switch by {
	case dup.ByFile:
		return &places.Place{File: r.in.Files[number].Name}, nil
	case dup.ByRecord:
		place, err := r.in.RecordPlace(number)
		return &place, err
	default:
		return nil, nil
	}
}
