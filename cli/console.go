package cli

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/internal/memory"
)

const (
	// progressDelay spares quick runs a bar that only flickers.
	progressDelay    = time.Second
	progressInterval = 100 * time.Millisecond
	barWidth         = 22
)

// A console is standard error: messages, and a progress bar that keeps out of their way.
// The bar is one line of ASCII. A library for it (mpb) added a twentieth to every start.
type console struct {
	began time.Time
	stage atomic.Pointer[stage]

	lock    sync.Mutex
	showing bool // the bar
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
	filled := 0
	if now := c.stage.Load(); now.total > 0 {
		filled = int(min(now.done*barWidth/now.total, barWidth))
	}
	line := "[" + strings.Repeat("=", filled) + strings.Repeat("-", barWidth-filled) + "] " + c.status()
	if columns, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && columns > 0 { // a line that wraps cannot be erased
		line = line[:min(len(line), columns-1)]
	}
	fmt.Fprint(os.Stderr, "\r", line, eraseRest)
	c.showing = true
	return true
}

const eraseRest = "\x1b[J"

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
	if c.showing {
		fmt.Fprint(os.Stderr, "\r", eraseRest)
		c.showing = false
	}
}
