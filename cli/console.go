package cli

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/reprise/reprise/cli/internal/output"
)

const (
	// progressDelay spares quick runs a bar that only flickers.
	progressDelay    = time.Second
	progressInterval = 100 * time.Millisecond
	progressSteps    = 1000
)

// A console is standard error: messages, and a progress bar that keeps out of their way.
type console struct {
	began time.Time

	lock        sync.Mutex
	phase       string
	done, total int64
	bar         *progressbar.ProgressBar
	barPhase    string
	hidden      bool
}

func newConsole() *console { return &console{began: time.Now(), phase: "reading"} }

func (c *console) say(message string) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.clearBar()
	fmt.Fprintln(os.Stderr, "reprise:", output.Message(message))
}

func (c *console) trace(message string) {
	c.say(fmt.Sprintf("%7.3fs  %s", time.Since(c.began).Seconds(), message))
}

func (c *console) progress(phase string, done, total int64) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.phase, c.done, c.total = phase, done, total
}

// showProgress draws the progress from now on, if a person is watching.
func (c *console) showProgress() {
	if !term.IsTerminal(int(os.Stderr.Fd())) || os.Getenv("TERM") == "dumb" {
		return
	}
	go func() {
		for time.Sleep(progressDelay); c.draw(); time.Sleep(progressInterval) { //nolint:revive // draw is the body
		}
	}()
}

func (c *console) hideProgress() {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.hidden = true
	c.clearBar()
}

func (c *console) draw() (again bool) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.hidden {
		return false
	}
	if c.phase != c.barPhase {
		c.clearBar()
	}
	if c.bar == nil {
		steps := progressSteps
		if c.total <= 1 {
			steps = -1 // a spinner
		}
		c.barPhase, c.bar = c.phase, progressbar.NewOptions(steps,
			progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(c.phase), progressbar.OptionSetWidth(24),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	// A bar that cannot be drawn is no reason to stop. It never fills, which would end it.
	if c.total <= 1 {
		_ = c.bar.Add(1)
	} else {
		_ = c.bar.Set64(min(c.done*progressSteps/c.total, progressSteps-1))
	}
	return true
}

func (c *console) clearBar() {
	if c.bar != nil {
		_ = c.bar.Clear()
		c.bar = nil
	}
}
