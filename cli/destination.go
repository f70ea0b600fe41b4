package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/reprise/reprise/cli/internal/compress"
	"github.com/reprise/reprise/cli/internal/outfile"
	"github.com/reprise/reprise/cli/internal/usage"
)

// This file is where results go.

func (r *run) outputPath() string { return cmp.Or(r.String("save"), r.String("output"), "-") }

// outputNames are the flags that name a file to write.
var outputNames = []string{"output", "save", "output2", "rest", "rest2"}

func (r *run) checkOutputNames() error {
	paths := map[string]string{}
	if !r.IsSet("output") && !r.IsSet("save") {
		paths["-"] = "output"
	}
	for _, name := range append([]string{"temp-dir", "output-dir"}, outputNames...) {
		if r.IsSet(name) && r.String(name) == "" {
			return usage.Errorf("--%s needs a path", name)
		}
		if !r.IsSet(name) || !slices.Contains(outputNames, name) {
			continue
		}
		path := r.String(name)
		if ending := strings.ToLower(filepath.Ext(path)); ending == ".xz" || ending == ".bz2" {
			return usage.Errorf("%s output is not supported; name the file .gz or .zst, or use a pipe", ending)
		}
		if path != "-" {
			path = outfile.Resolve(path)
		}
		if other, taken := paths[path]; taken && path != os.DevNull {
			return usage.Errorf("--%s and --%s cannot both go to %s", other, name, r.String(name))
		}
		paths[path] = name
	}
	return nil
}

// checkSources refuses output onto an input, and standard input that is named twice.
func (r *run) checkSources() error {
	readsStdin := false
	for _, source := range r.sources {
		if source.Name == "-" && source.Info != nil && readsStdin {
			return usage.Errorf("standard input is named twice, but can be read only once")
		}
		readsStdin = readsStdin || source.Name == "-" && source.Info != nil
	}
	err := r.checkTarget(r.outputPath())
	for _, name := range outputNames {
		if r.IsSet(name) {
			err = cmp.Or(err, r.checkTarget(r.String(name)))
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
			return usage.Errorf("%s is an input, so the output cannot go there", source.Name)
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

func (r *run) toTerminal() bool { return r.outputPath() == "-" && term.IsTerminal(int(os.Stdout.Fd())) }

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
