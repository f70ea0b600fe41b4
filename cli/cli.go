// Package cli is the reprise command line. Each command has a file with its configuration, which
// flags fill. It calls the packages under dup as any other program could, and prints their results.
package cli

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/outfile"
)

const (
	statusFailure     = 1
	statusUsage       = 2
	statusNewShape    = 3
	statusInterrupted = 130
)

// quickRun is how long signals go uncaught while there is nothing to clean up. Catching
// them starts two threads, which a small query is spared.
const quickRun = 3 * time.Millisecond

// Main runs one command line, given without the program's name, and returns its exit
// status. It takes over the process: its standard streams, signals and runtime limits.
func Main(args []string) int {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	signal.Ignore(syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	p := &process{args: args, commands: commands, console: newConsole(), catchSignals: sync.OnceFunc(func() { notifyOfEndings(signals) })}
	defer time.AfterFunc(quickRun, p.catchSignals).Stop()
	done := make(chan error, 1)
	go func() { done <- p.run(ctx) }()
	memory.Allowed() // reads the cgroup while the arguments are parsed
	select {
	case err := <-done:
		p.cleanUp()
		return p.status(err)
	case received := <-signals: // the command may be stuck in a read, so it is not waited for
		cancel()
		p.cleanUp()
		if status := p.endsOnSignal.Load(); status != nil && received == os.Interrupt {
			return int(status.Load())
		}
		if received == os.Interrupt {
			dieOfInterrupt()
		}
		return statusInterrupted
	}
}

func notifyOfEndings(signals chan<- os.Signal) {
	for _, ending := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(ending) { // as it is under nohup or in a script's background
			signal.Notify(signals, ending)
		}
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
		return p.answerStatus
	}
	p.console.say(err.Error())
	if _, wrong := errors.AsType[usageError](err); wrong {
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
	args         []string
	commands     []*command
	commandName  string // with a space after it, once known
	answerStatus int    // to end with, if the command succeeds
	console      *console
	catchSignals func() // comes before anything is made on disk
	outputs      outfile.Set
	// endsOnSignal is set by a command that has no other end, and holds its status so far.
	endsOnSignal atomic.Pointer[atomic.Int32]
}

func (p *process) cleanUp() {
	p.console.hideProgress()
	p.outputs.Discard()
}

func (p *process) run(ctx context.Context) error {
	line, err := arrange(p.commands, p.args)
	if line.command != nil {
		p.commandName = line.command.name + " "
	}
	if err != nil {
		return err
	}
	args := append([]string{"reprise"}, line.args...)
	if line.wantsHelp {
		return p.app(line.wantsEveryFlag).RunContext(ctx, args)
	}
	// The library takes longer to set up all flags than a small query takes, so it gets only those that are given.
	app := &cli.App{
		Name: "reprise", HideHelp: true, HideVersion: true,
		ExitErrHandler: func(*cli.Context, error) {}, // Main decides the status
		Commands: []*cli.Command{{
			Name: line.command.name, UsageText: line.command.synopsis, Flags: line.withoutAliases(), HideHelp: true,
			Action:       func(c *cli.Context) error { return p.execute(c.Context, line) },
			OnUsageError: func(_ *cli.Context, err error, _ bool) error { return usageError(err.Error()) },
		}},
	}
	return app.RunContext(ctx, args)
}
