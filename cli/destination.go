package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/term"

	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/compress"
	"github.com/reprise/reprise/internal/outfile"
)

// This file is where results go.

func (c *common) outputPath() string {
	if c.dryRun.on {
		return os.DevNull
	}
	return cmp.Or(c.save.value, c.output.value, "-")
}

func (c *common) checkTargets() error {
	flags := map[string]string{}
	goesElsewhere := c.outputInstead != nil && c.outputInstead.given
	if !c.output.given && !c.save.given && !c.dryRun.on && !goesElsewhere {
		flags["-"] = "--output"
	}
	for _, target := range c.targets {
		path := target.value
		if !target.given {
			continue
		}
		if ending := strings.ToLower(filepath.Ext(path)); ending == ".xz" || ending == ".bz2" {
			return usagef("%s output is not supported; name the file .gz or .zst, or use a pipe", ending)
		}
		if path != "-" {
			path = outfile.Resolve(path)
		}
		if other, taken := flags[path]; taken && path != os.DevNull {
			return usagef("%s and %s cannot both go to %s", other, target.flag(), target.value)
		}
		flags[path] = target.flag()
	}
	return nil
}

// addSources refuses output onto an input, and standard input that is named twice.
func (r *run) addSources(files ...read.File) error {
	r.sources = append(r.sources, files...)
	readsStdin := false
	for _, source := range r.sources {
		if source.Name == "-" && source.Info != nil && readsStdin {
			return usagef("standard input is named twice, but can be read only once")
		}
		readsStdin = readsStdin || source.Name == "-" && source.Info != nil
	}
	err := r.checkTarget(r.outputPath())
	for _, target := range r.targets {
		if target.given {
			err = cmp.Or(err, r.checkTarget(target.value))
		}
	}
	return err
}

func (r *run) checkTarget(path string) error {
	target, _ := os.Stdout.Stat() // nil if there is no such file yet
	if path != "-" {
		target, _ = os.Stat(path)
	}
	for i := 0; i < len(r.sources) && target != nil; i++ {
		if source := r.sources[i]; source.Info != nil && source.Info.Mode().IsRegular() && os.SameFile(source.Info, target) {
			return usagef("%s is an input, so the output cannot go there", source.Name)
		}
	}
	return nil
}

func (r *run) createOutput() (err error) {
	r.out, err = r.create(r.outputPath())
	return err
}

// create starts a file, compressed as its name says, or standard output.
func (r *run) create(path string) (io.Writer, error) {
	if path == "-" {
		return standardOutput{r.process, term.IsTerminal(int(os.Stdout.Fd()))}, nil
	}
	r.catchSignals()
	return r.outputs.Create(path, strings.Fields(compress.ForName(path)))
}

// createIf returns nil if the flag is not given.
func (r *run) createIf(target *text) (io.Writer, error) {
	if !target.given {
		return nil, nil
	}
	return r.create(target.value)
}

func (c *common) toTerminal() bool {
	return c.outputPath() == "-" && term.IsTerminal(int(os.Stdout.Fd()))
}

type standardOutput struct {
	*process
	isTerminal bool
}

func (s standardOutput) Write(data []byte) (int, error) {
	if s.isTerminal {
		s.console.hideProgress()
	}
	n, err := os.Stdout.Write(data)
	if err != nil {
		err = fmt.Errorf("cannot write standard output: %w", errors.Unwrap(err))
	}
	return n, err
}
