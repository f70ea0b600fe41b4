// Package cli is the reprise command line. Each command has a file, which turns
// flags into one query of package dup and its results into output.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/compress"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
)

const (
	statusFailure     = 1
	statusUsage       = 2
	statusInterrupted = 130
)

// Main runs one command line, given without the program's name, and returns its exit
// status. It takes over the process: its standard streams, signals and runtime limits.
func Main(args []string) int {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	defer stop()
	signal.Ignore(syscall.SIGPIPE)

	p := &process{args: args, console: newConsole()}
	defer p.cleanUp()
	done := make(chan error, 1)
	go func() { done <- p.run(ctx) }()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done(): // the command may be stuck in a read, so it is not waited for
	}
	switch {
	case ctx.Err() != nil:
		return statusInterrupted
	case err == nil || isClosedPipe(err):
		return 0
	}
	p.console.say(err.Error())
	if _, wrong := errors.AsType[usage.Error](err); wrong {
		p.console.say("try 'reprise " + p.commandName + "--help'")
		return statusUsage
	}
	return statusFailure
}

func isClosedPipe(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232) // on Windows
	return errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && (errors.Is(err, brokenPipe) || errors.Is(err, noData))
}

// A process is what outlives a command that is interrupted.
type process struct {
	args        []string
	commandName string // with a space after it, once known
	console     *console
	partial     partialFile
}

func (p *process) cleanUp() {
	p.console.hideProgress()
	p.partial.discard()
}

func (p *process) run(ctx context.Context) error {
	app := p.newApp()
	command, args, err := arrange(app, p.args)
	if command != nil {
		p.commandName = command.Name + " "
	}
	if err != nil {
		return err
	}
	return app.RunContext(ctx, append([]string{app.Name}, args...))
}

func (p *process) newApp() *cli.App {
	app := &cli.App{
		Name:      "reprise",
		HelpName:  "reprise",
		Usage:     "find what repeats in DNA, logs and text",
		UsageText: "reprise COMMAND [options] [FILE...]",
		Description: `Every answer is exact. Input is files, directories, standard input or --text;
its format, compression and encoding are found from its content.

Exit status: 0 answered, 1 failed, 2 wrong usage, 130 interrupted.` + examples(`
reprise longest-dup genome.fa.gz
reprise kmers -k 21 -C reads.fq.gz --histogram
reprise repeats --log server.log`),
		Version: version(),
		Commands: []*cli.Command{
			p.longestDupCommand(), p.gramsCommand(), p.countCommand(), p.locateCommand(), p.repeatsCommand(),
			p.reportCommand(), p.mergeCommand(), completionCommand(), manCommand(),
		},
		ExitErrHandler: func(*cli.Context, error) {}, // Main decides the status
		OnUsageError:   wrongUsage,
	}
	for _, command := range app.Commands {
		command.HideHelpCommand, command.OnUsageError = true, wrongUsage
	}
	return app
}

func wrongUsage(_ *cli.Context, err error, _ bool) error { return usage.Error(err.Error()) }

// examples formats command lines for the end of a description.
func examples(lines string) string {
	return "\n\nExamples:\n" + strings.ReplaceAll(lines, "\n", "\n    ")
}

func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "unknown"
	}
	return fmt.Sprintf("%s (%s, %s/%s)", info.Main.Version, info.GoVersion, runtime.GOOS, runtime.GOARCH)
}

// A partialFile is the output file, which must not survive an interruption.
type partialFile struct {
	lock      sync.Mutex
	file      *output.File
	discarded bool
}

func (p *partialFile) create(name string, limits compress.Limits) (file *output.File, err error) {
	p.lock.Lock()
	defer p.lock.Unlock()
	if p.discarded {
		return nil, context.Canceled
	}
	p.file, err = output.Create(name, strings.Fields(compress.ForName(name)), limits)
	return p.file, err
}

func (p *partialFile) discard() {
	p.lock.Lock()
	defer p.lock.Unlock()
	if p.discarded = true; p.file != nil {
		p.file.Discard()
	}
}
