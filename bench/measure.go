package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// shell returns what a bash script prints, trimmed.
func shell(script string) (string, error) {
	command := exec.Command("bash", "-euo", "pipefail", "-c", script)
	var problems strings.Builder
	command.Stderr = &problems
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s%s", script, err, out, &problems)
	}
	return strings.TrimSpace(string(out)), nil
}

// A cost is the median wall time of a command and the highest peak of any of its processes.
type cost struct {
	seconds float64
	memory  int64
}

func (c cost) String() string { return fmt.Sprintf("%.3g s, %d MiB", c.seconds, c.memory>>20) }

type timer struct {
	runs  int
	known map[string]cost
}

// quickRuns is how often a command of under a second is run, since those vary more.
const quickRuns = 11

// measure returns the cost of a script, less that of starting the shell.
func (t *timer) measure(script string) (cost, error) {
	c, err := t.measureWithShell(script)
	empty, emptyErr := t.measureWithShell("")
	c.seconds -= empty.seconds
	return c, cmp.Or(err, emptyErr)
}

func (t *timer) measureWithShell(script string) (cost, error) {
	if c, ok := t.known[script]; ok {
		return c, nil
	}
	var times []float64
	var c cost
	for len(times) < t.runs || times[0] < 1 && len(times) < quickRuns {
		// GNU time has no memory of its own to pass on to the command, as this program has.
		command := exec.Command("/usr/bin/time", "-f", "%M %U %S", "-o", "time.txt", "bash", "-euo", "pipefail", "-c", script)
		began := time.Now()
		if out, err := command.CombinedOutput(); err != nil {
			return cost{}, fmt.Errorf("%s: %w\n%s", script, err, out)
		}
		elapsed := time.Since(began).Seconds()
		report, err := os.ReadFile("time.txt")
		if err != nil {
			return cost{}, err
		}
		var kibibytes int64
		var user, system float64
		if _, err := fmt.Sscan(string(report), &kibibytes, &user, &system); err != nil {
			return cost{}, err
		}
		if strings.HasSuffix(script, cpuTime) {
			elapsed = user + system
		}
		times, c.memory = append(times, elapsed), max(c.memory, kibibytes<<10)
	}
	slices.Sort(times)
	c.seconds = times[len(times)/2]
	t.known[script] = c
	return c, nil
}

// cpuTime ends a script that is measured in processor time instead of wall time.
const cpuTime = " # CPU time"
