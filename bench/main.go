// Bench measures reprise beside its peers on Debian or a derivative. From the
// project's root:
//
//	go run ./bench [-work DIR] [-runs N] [-loghub DIR] [-build-logs DIR] [NAME...]
//
// It installs the peers, fetches or generates the data, checks that the answers agree,
// and prints tables of time ratios and peak memory. A NAME selects the cases whose
// name contains it. It fails on a wrong answer; a missed target is only marked.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	work := flag.String("work", "bench/work", "where data and results go; needs about 35 GB")
	runs := flag.Int("runs", 3, "rounds of each comparison; the median counts")
	loghub := flag.String("loghub", "", "a folder of Loghub's labelled samples, to measure the accuracy of shapes on")
	buildLogs := flag.String("build-logs", "", "a folder of labelled build logs, to measure the gate and the digest on")
	flag.Parse()
	if err := run(*work, *loghub, *buildLogs, *runs, flag.Args()); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(work, loghub, buildLogs string, runs int, names []string) (err error) {
	for _, folder := range []*string{&loghub, &buildLogs} {
		if *folder == "" {
			continue
		}
		if *folder, err = filepath.Abs(*folder); err != nil {
			return err
		}
	}
	work, err = filepath.Abs(work)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(work, 0o777); err != nil {
		return err
	}
	if err := setUp(work); err != nil {
		return err
	}
	selected := func(name string) bool {
		return len(names) == 0 || slices.ContainsFunc(names, func(part string) bool { return strings.Contains(name, part) })
	}
	if selected("answers") {
		if err := checkAnswers(); err != nil {
			return err
		}
	}
	if selected("sensitivity") {
		if err := printSensitivity(); err != nil {
			return err
		}
	}
	if buildLogs != "" {
		if err := scoreBuildLogs(buildLogs); err != nil {
			return err
		}
	}
	if loghub != "" {
		logs, err := scoreLoghub(loghub)
		if err != nil {
			return err
		}
		joined, err := loghubCase(logs)
		if err != nil {
			return err
		}
		cases = append(cases, joined)
	}
	chosen := slices.DeleteFunc(cases, func(c comparison) bool {
		return !selected(c.name) || c.byNameOnly && len(names) == 0
	})
	return runCases(chosen, max(runs, 1))
}

// runCases prints the cases that have a peer, and then those that have a yardstick. A case that fails does not
// stop the others, since a full run takes long.
func runCases(chosen []comparison, rounds int) error {
	var failures []error
	runAll := func(yardsticks bool) {
		for _, c := range chosen {
			if c.against.isYardstick != yardsticks {
				continue
			}
			if err := c.run(rounds); err != nil {
				log.Println(c.name, "failed")
				failures = append(failures, fmt.Errorf("%s: %w", c.name, err))
			}
		}
	}
	const rule = "|---|---|---|---|---|---|---|"
	fmt.Println("| case | reprise | against | its cost | speed-up | target | also |\n" + rule)
	runAll(false)
	fmt.Println("\n| case | reprise | yardstick | its cost | its time over ours | target | also |\n" + rule)
	runAll(true)
	return errors.Join(failures...)
}

// A comparison is one row of the table. Its commands run in bash, in the work directory.
type comparison struct {
	name         string
	ours, theirs string
	against      peer
	// target is the least speed-up, or zero for a row that is only published.
	target float64
	// prepare makes what the peer needs, and is not measured.
	prepare string
	// agree succeeds if the two answers are the same.
	agree string
	// maxMemory returns the most memory that reprise may take, given the peer's.
	maxMemory func(peer int64) int64
	// remark prints a further measure.
	remark string
	// byNameOnly leaves a case out of a full run, for the disk that it takes.
	byNameOnly bool
}

func (c comparison) run(rounds int) error {
	if err := need(c.ours + " " + c.theirs + " " + c.agree); err != nil {
		return err
	}
	if _, err := shell(c.prepare); err != nil {
		return err
	}
	against, err := c.against.describe()
	if err != nil {
		return err
	}
	costs, err := measure(rounds, c.ours, c.theirs)
	if err != nil {
		return err
	}
	ours, theirs := costs[0], costs[1]
	if _, err := shell(c.agree); err != nil {
		return fmt.Errorf("the answers differ: %w", err)
	}
	also, err := shell(c.remark)
	if err != nil {
		return err
	}
	speedUp, target := theirs.seconds/ours.seconds, "none"
	if c.target > 0 {
		target = fmt.Sprintf("%.2gx %s", c.target, verdict(speedUp >= c.target))
	}
	if c.maxMemory != nil {
		limit := c.maxMemory(theirs.memory)
		also = strings.TrimSuffix(fmt.Sprintf("at most %d MiB %s; %s", limit>>20, verdict(ours.memory <= limit), also), "; ")
	}
	fmt.Printf("| %s | %s | %s | %s | %.3gx | %s | %s |\n", c.name, ours, against, theirs, speedUp, target, also)
	return nil
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "**missed**"
}
