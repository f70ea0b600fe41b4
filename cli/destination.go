package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/reprise/reprise/cli/internal/compress"
	"github.com/reprise/reprise/cli/internal/usage"
)

// This file is where results go.

func (r *run) outputPath() string { return cmp.Or(r.String("save"), r.String("output"), "-") }

// checkSources refuses output onto an input, and standard input that is named twice.
func (r *run) checkSources() error {
	target, _ := os.Stdout.Stat() // nil if there is no such file yet
	if path := r.outputPath(); path != "-" {
		target, _ = os.Stat(path)
	}
	readsStdin := false
	for _, source := range r.sources {
		if source.Info != nil && source.Info.Mode().IsRegular() && os.SameFile(source.Info, target) {
			return usage.Errorf("%s is an input, so the output cannot go there", source.Name)
		}
		if source.Name == "-" && readsStdin {
			return usage.Errorf("standard input is named twice, but can be read only once")
		}
		readsStdin = readsStdin || source.Name == "-"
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
	<-r.mayWrite
	return r.outputs.Create(path, strings.Fields(compress.ForName(path)))
}

func (r *run) toTerminal() bool { return r.outputPath() == "-" && term.IsTerminal(int(os.Stdout.Fd())) }

type standardOutput struct {
	*process
	isTerminal bool
}

func (s standardOutput) Write(data []byte) (int, error) {
	<-s.mayWrite
	if s.isTerminal {
		s.console.hideProgress()
	}
	n, err := os.Stdout.Write(data)
	if err != nil {
		err = fmt.Errorf("cannot write standard output: %w", errors.Unwrap(err))
	}
	return n, err
}
