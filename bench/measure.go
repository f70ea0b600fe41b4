package main

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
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

// quickRuns is how often a command of under a second runs in each round, since those vary more.
const quickRuns = 5

// slowSeconds is the time above which a command runs in the first round only, so that a full run takes about an hour.
const slowSeconds = 8

// cpuTime ends a script that is measured in processor time instead of wall time.
const cpuTime = " # CPU time"

// measure returns the cost of each script, less that of a shell that only forks and redirects. The scripts
// take turns, so that a machine whose speed drifts treats them alike.
func measure(rounds int, scripts ...string) ([]cost, error) {
	scripts = append(scripts, "(:) > empty.txt")
	times, costs := make([][]float64, len(scripts)), make([]cost, len(scripts))
	for range rounds {
		for i, script := range scripts {
			if len(times[i]) > 0 && times[i][0] > slowSeconds {
				continue
			}
			for range quickRuns {
				c, err := runOnce(script)
				if err != nil {
					return nil, err
				}
				times[i] = append(times[i], c.seconds)
				costs[i].memory = max(costs[i].memory, c.memory)
				if c.seconds > 1 {
					break
				}
			}
		}
	}
	for i := range costs {
		costs[i].seconds = median(times[i]) - median(times[len(times)-1])
	}
	return costs, nil
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

var outputFile = regexp.MustCompile(`(?:>|-o) (\w[\w.]*)`)

func runOnce(script string) (c cost, err error) {
	// Overwriting a file makes some file systems flush it, which neither program is to blame for.
	for _, output := range outputFile.FindAllStringSubmatch(script, -1) {
		_ = os.Remove(output[1]) // it is not there in the first run
	}
	// GNU time has no memory of its own to pass on to the command, as this program has.
	command := exec.Command("/usr/bin/time", "-f", "%M %U %S", "-o", "time.txt", "bash", "-euo", "pipefail", "-c", script)
	began := time.Now()
	if out, err := command.CombinedOutput(); err != nil {
		return c, fmt.Errorf("%s: %w\n%s", script, err, out)
	}
	c.seconds = time.Since(began).Seconds()
	report, err := os.ReadFile("time.txt")
	if err != nil {
		return c, err
	}
	var user, system float64
	_, err = fmt.Sscan(string(report), &c.memory, &user, &system)
	if c.memory <<= 10; strings.HasSuffix(script, cpuTime) {
		c.seconds = user + system
	}
	return c, err
}
