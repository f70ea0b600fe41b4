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
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/outfile"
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
	// A signal that is ignored stays so, as under nohup or in a script's background.
	signals := make(chan os.Signal, 1)
	for _, ending := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(ending) {
			signal.Notify(signals, ending)
		}
	}
	signal.Ignore(syscall.SIGPIPE)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	p := &process{args: args, console: newConsole()}
	done := make(chan error, 1)
	go func() { done <- p.run(ctx) }()
	select {
	case err := <-done:
		p.cleanUp()
		return p.status(err)
	case received := <-signals: // the command may be stuck in a read, so it is not waited for
		cancel()
		p.cleanUp()
		if received == os.Interrupt {
			dieOfInterrupt()
		}
		return statusInterrupted
	}
}

// dieOfInterrupt ends the process by the signal, which is what makes a shell leave its loop.
// It returns where there are no signals.
func dieOfInterrupt() {
	signal.Reset(os.Interrupt)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(os.Interrupt) == nil {
		time.Sleep(time.Second)
	}
}

// status reports how a command ended.
func (p *process) status(err error) int {
	if err == nil || isClosedPipe(err) {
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
	outputs     outfile.Set
}

func (p *process) cleanUp() {
	p.console.hideProgress()
	p.outputs.Discard()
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
