package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/dup/shapes"
	"github.com/reprise/reprise/internal/memory"
)

// baselineFlags name what a log is compared with, and say how its lines become shapes.
type baselineFlags struct {
	paths              list
	noLearn, multiline toggle
}

func (b *baselineFlags) bind(f *flagSet) {
	f.list(&b.paths, "baseline",
		"find what is new since `FILE`, which is a good log, a directory of logs or a file from shapes --save; "+
			"repeatable")
}

func (b *baselineFlags) bindMultiline(f *flagSet) {
	f.toggle(&b.multiline, "multiline", "count a stack trace or other continuation with the line above it")
}

// load returns the options for reading the log. Flags that are not given follow a saved baseline.
func (b *baselineFlags) load(r *run, samples bool) (options shapes.Options, err error) {
	options = shapes.Options{Options: r.options, NoLearn: b.noLearn.on, Multiline: b.multiline.on}
	var all []*shapes.Baseline
	logs := make([][]read.File, len(b.paths.values))
	for i, path := range b.paths.values {
		found, err := r.find(path)
		if err != nil {
			return options, err
		}
		if len(found) == 0 {
			return options, fmt.Errorf("%s holds no file: %w", path, shapes.ErrEmptyBaseline)
		}
		for _, file := range found {
			saved, err := r.loadSaved(file, all)
			if err == nil && saved != nil {
				err = cmp.Or(r.addSources(file), b.follow(r, &options, saved, file.Name, len(all) == 0))
				all = append(all, saved)
			} else {
				logs[i] = append(logs[i], file)
			}
			if err != nil {
				return options, err
			}
		}
	}
	for i, files := range logs {
		if len(files) == 0 {
			continue
		}
		learned, err := r.learnBaseline(files, options, samples)
		if errors.Is(err, shapes.ErrEmptyBaseline) {
			err = fmt.Errorf("%s has no line: %w", b.paths.values[i], err)
		}
		if all = append(all, learned); err != nil {
			return options, err
		}
	}
	if len(all) > 0 {
		options.Baseline, err = shapes.Join(all...)
	}
	return options, err
}

// follow checks a saved baseline against the flags, and reads all logs as the first one was.
func (b *baselineFlags) follow(r *run, options *shapes.Options, saved *shapes.Baseline, name string, isFirst bool) error {
	if isFirst {
		r.reading.Preparation, _ = r.input.over(saved.Preparation) // the flags were checked
		r.reading.Field = cmp.Or(r.reading.Field, saved.Field)
		options.NoLearn, options.Multiline = options.NoLearn || saved.NoLearn, options.Multiline || saved.Multiline
	}
	wanted := shapes.Reading{Preparation: r.reading.Preparation, Field: r.reading.Field, NoLearn: options.NoLearn, Multiline: options.Multiline}
	if err := saved.Check(wanted); err != nil {
		return fmt.Errorf("%s does not suit the flags, or the baseline before it: %w; save it again from its log", name, err)
	}
	return nil
}

func (r *run) learnBaseline(files []read.File, options shapes.Options, samples bool) (*shapes.Baseline, error) {
	keep := read.NoPlaces
	if samples {
		keep = read.AllPlaces
	}
	in, err := r.openInput(r.reading, keep, files)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	log, err := shapes.Read(r.ctx, in, options)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	return log.Baseline(r.ctx, samples)
}

// loadSaved returns nil for a log. The baselines that were loaded earlier share its memory.
func (r *run) loadSaved(file read.File, earlier []*shapes.Baseline) (*shapes.Baseline, error) {
	if _, err := file.Head(r.ctx); err != nil {
		return nil, r.ctx.Err() // with the user's flags it may be a log, and if not, reading it says why
	}
	var taken int64
	for _, baseline := range earlier {
		taken += 2 * baseline.Memory()
	}
	saved, err := shapes.LoadBaselineWithin(r.ctx, file, r.options.Memory-taken)
	if refusal, ok := errors.AsType[*memory.LimitError](err); ok && refusal.Limit == r.options.Memory-taken {
		inAll := &memory.LimitError{Need: refusal.Need + taken, Limit: r.options.Memory}
		return nil, fmt.Errorf("%s: %w", file.Name, inAll)
	}
	return saved, err
}

// noteIfOutdated tells why a log may have something new against its own baseline.
func (r *run) noteIfOutdated(baseline *shapes.Baseline) {
	if baseline != nil && baseline.IsOutdated() {
		r.note("the baseline was saved by an earlier release, which hid some lines that are now judged; " +
			"save it again from its log")
	}
}
