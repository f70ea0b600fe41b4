package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

// scoreBuildLogs prints how the gate and the digest do on real builds. The folder has pairs/ (fail.log, pass.log and
// groundtruth, as in github.com/labri-progress/cidiff), green/ (the passing runs of each job, in order) and failed/
// (raw.log and ground_truth.json, as in github.com/eyuansu62/LogDx).
func scoreBuildLogs(folder string) error {
	fmt.Println("| build logs | result | target |\n|---|---|---|")
	err := errors.Join(scorePairs(folder), scoreGreen(folder),
		scoreDigests(folder, 100, 0.85), scoreDigests(folder, 50, 0.75))
	fmt.Println()
	return err
}

func logsIn(folder, pattern string) ([]string, error) {
	logs, err := filepath.Glob(filepath.Join(folder, pattern))
	if err == nil && len(logs) == 0 {
		err = fmt.Errorf("%s holds no %s", folder, pattern)
	}
	return logs, err
}

// recipeTrips runs the recipe for CI of docs/guide-logs.md.
func recipeTrips(good, today string) (bool, error) {
	status, err := shell(fmt.Sprintf(`reprise shapes -q --multiline %q --save good.shapes
		reprise shapes -q %q --baseline good.shapes --level error --fail-on-new > new.txt && echo 0 || echo $?`,
		good, today))
	if err == nil && status != "0" && status != "3" {
		err = fmt.Errorf("%s: the gate ended with status %s", today, status)
	}
	return status == "3", err
}

func printCount(name string, count, of, target int) {
	fmt.Printf("| %s | %d of %d | %d %s |\n", name, count, of, target, verdict(count >= target))
}

func scorePairs(folder string) error {
	logs, err := logsIn(folder, "pairs/*/fail.log")
	if err != nil {
		return err
	}
	tripped, explained := 0, 0
	for _, log := range logs {
		good := filepath.Join(filepath.Dir(log), "pass.log")
		trips, gateErr := recipeTrips(good, log)
		marked, truthErr := markedLines(log)
		shown, digestErr := digestLines(log, "--lines", "20", "--baseline", good)
		if err := errors.Join(gateErr, truthErr, digestErr); err != nil {
			return err
		}
		if trips {
			tripped++
		}
		if slices.ContainsFunc(shown, func(line int) bool { return marked[line] }) {
			explained++
		}
	}
	printCount("failed builds that trip the gate", tripped, len(logs), len(logs))
	printCount("digests of 20 lines, with a baseline, that hold a marked line", explained, len(logs), len(logs)-2)
	return nil
}

func scoreGreen(folder string) error {
	logs, err := logsIn(folder, "green/*/*.log")
	if err != nil {
		return err
	}
	passed, runs := 0, 0
	for i := 1; i < len(logs); i++ {
		if filepath.Dir(logs[i-1]) != filepath.Dir(logs[i]) {
			continue
		}
		trips, err := recipeTrips(logs[i-1], logs[i])
		if err != nil {
			return err
		}
		runs++
		if !trips {
			passed++
		}
	}
	printCount("good builds that pass it, with the run before as the baseline", passed, runs, runs-2)
	return nil
}

var (
	lineEnd     = regexp.MustCompile(`\r\n|\r|\n`)
	markedRange = regexp.MustCompile(`(?m)^E (\d+)(?:-(\d+))?`)
)

// markedLines returns those that the groundtruth beside a log marks as errors. There a lone CR ends a line too.
func markedLines(log string) (map[int]bool, error) {
	text, logErr := os.ReadFile(log)
	truth, truthErr := os.ReadFile(filepath.Join(filepath.Dir(log), "groundtruth"))
	ours := []int{0, 1} // by their number
	for _, end := range lineEnd.FindAll(text, -1) {
		ours = append(ours, ours[len(ours)-1]+bytes.Count(end, []byte("\n")))
	}
	marked := map[int]bool{}
	for _, found := range markedRange.FindAllStringSubmatch(string(truth), -1) {
		first, _ := strconv.Atoi(found[1])
		last, _ := strconv.Atoi(found[2]) // zero for a single line
		for line := first; line <= min(max(first, last), len(ours)-1); line++ {
			marked[ours[line]] = true
		}
	}
	return marked, errors.Join(logErr, truthErr)
}

func digestLines(log string, flags ...string) (lines []int, err error) {
	out, err := exec.Command("reprise", append([]string{"digest", "-q", "--format", "json", log}, flags...)...).Output()
	if err != nil {
		return nil, fmt.Errorf("the digest of %s: %w", log, err)
	}
	for text := range bytes.Lines(out) {
		var row struct{ Line int }
		if err := json.Unmarshal(text, &row); err != nil {
			return nil, err
		}
		if row.Line > 0 {
			lines = append(lines, row.Line)
		}
	}
	return lines, nil
}

// scoreDigests prints the mean share of a log's critical signals of which some line of evidence is shown.
func scoreDigests(folder string, budget int, target float64) error {
	logs, err := logsIn(folder, "failed/*/raw.log")
	if err != nil {
		return err
	}
	mean := 0.0
	for _, log := range logs {
		var truth struct {
			Signals []struct {
				Importance string
				Evidence   [][2]int `json:"evidence_lines"`
			} `json:"required_signals"`
		}
		data, readErr := os.ReadFile(filepath.Join(filepath.Dir(log), "ground_truth.json"))
		shown, digestErr := digestLines(log, "--lines", strconv.Itoa(budget))
		if err := errors.Join(readErr, digestErr, json.Unmarshal(data, &truth)); err != nil {
			return err
		}
		isShown := func(lines [2]int) bool {
			return slices.ContainsFunc(shown, func(line int) bool { return line >= lines[0] && line <= lines[1] })
		}
		critical, found := 0.0, 0.0
		for _, signal := range truth.Signals {
			if signal.Importance != "critical" {
				continue
			}
			critical++
			if slices.ContainsFunc(signal.Evidence, isShown) {
				found++
			}
		}
		mean += found / critical / float64(len(logs))
	}
	fmt.Printf("| critical signals in a digest of %d lines | %.3f | %.2f %s |\n",
		budget, mean, target, verdict(mean >= target))
	return nil
}
