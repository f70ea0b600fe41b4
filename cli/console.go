package cli

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/internal/memory"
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
	stage atomic.Pointer[stage]

	lock    sync.Mutex
	display *mpb.Progress // nil unless the bar is showing
	bar     *mpb.Bar
	hidden  bool
}

type stage struct {
	phase       string
	done, total int64
}

func newConsole() *console {
	c := &console{began: time.Now()}
	c.progress("reading", 0, 0)
	return c
}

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
	c.stage.Store(&stage{phase, done, total})
}

// showProgress draws the progress from now on, if a person is watching.
func (c *console) showProgress() {
	if !term.IsTerminal(int(os.Stderr.Fd())) || os.Getenv("TERM") == "dumb" || !obeysCodes(os.Stderr) {
		return
	}
	go func() {
		time.Sleep(progressDelay - progressInterval)
		for c.draw() {
			time.Sleep(progressInterval)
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
	if c.display == nil {
		c.display = mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(24), mpb.WithRefreshRate(progressInterval))
		// One step more than can be reached, since a full bar would end.
		c.bar = c.display.AddBar(progressSteps+1, mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return c.status() })))
	}
	if now := c.stage.Load(); now.total > 0 {
		c.bar.SetCurrent(min(now.done*progressSteps/now.total, progressSteps))
	} else {
		c.bar.SetCurrent(0)
	}
	return true
}

func (c *console) status() string {
	now, elapsed := c.stage.Load(), time.Since(c.began).Round(time.Second)
	switch {
	case now.total > 1:
		return fmt.Sprintf("%s %d%%, %s", now.phase, min(100*now.done/now.total, 100), elapsed)
	case now.done > 0: // the size of a pipe is not known
		return fmt.Sprintf("%s %s, %s", now.phase, memory.Format(now.done), elapsed)
	default:
		return fmt.Sprintf("%s, %s", now.phase, elapsed)
	}
}

func (c *console) clearBar() {
	if c.display != nil {
		c.bar.Abort(true)
		c.display.Wait()
		c.display = nil
	}
}
