package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// scoreLoghub prints the grouping accuracy of shapes on each X_2k.log under a folder that
// has its labels beside it, as in github.com/logpai/loghub. It returns the logs' paths.
func scoreLoghub(folder string) (logs []string, err error) {
	const labelled = "_structured.csv"
	err = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
		if log, ok := strings.CutSuffix(path, "_2k.log"+labelled); ok {
			logs = append(logs, log+"_2k.log")
		}
		return err
	})
	if err != nil || len(logs) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("%s holds no *_2k.log%s", folder, labelled))
	}
	fmt.Println("| system | templates | accuracy on `Content` | on raw lines |\n|---|---|---|---|")
	var means [2]float64
	var gate gateScore
	for _, log := range logs {
		labels, err := writeContents(log+labelled, "content.log")
		if err != nil {
			return nil, err
		}
		fmt.Printf("| %s | %d |", strings.TrimSuffix(filepath.Base(log), "_2k.log"), len(slices.Compact(slices.Sorted(slices.Values(labels)))))
		for i, file := range []string{"content.log", log} {
			score, err := accuracy(file, labels)
			if err != nil {
				return nil, err
			}
			fmt.Printf(" %.3f |", score)
			means[i] += score / float64(len(logs))
		}
		fmt.Println()
		if err := gate.add(log, labels); err != nil {
			return nil, err
		}
	}
	fmt.Printf("| mean | | %.3f (0.93 %s) | %.3f (0.91 %s) |\n\n", means[0], verdict(means[0] >= 0.93), means[1], verdict(means[1] >= 0.91))
	fmt.Printf("The gate flags %d of %d new events, and %d of %d old ones.\n\n", gate.flagged[0], gate.events[0], gate.flagged[1], gate.events[1])
	return logs, nil
}

// A gateScore counts the labels of the second halves: those that the first half lacks, and those that it has.
type gateScore struct{ events, flagged [2]int }

func (g *gateScore) add(log string, labels []string) error {
	half := len(labels) / 2
	lines, err := shell(fmt.Sprintf(`head -n %[2]d %[1]q > first.log; tail -n +$((%[2]d + 1)) %[1]q > second.log
		reprise shapes -q --baseline first.log second.log --positions --format json | jq '.occurrences[].line'`, log, half))
	flagged := map[string]bool{}
	for line := range strings.FieldsSeq(lines) {
		number, _ := strconv.Atoi(line)
		flagged[labels[half+number-1]] = true
	}
	for _, label := range slices.Compact(slices.Sorted(slices.Values(labels[half:]))) {
		kind := 0
		if slices.Contains(labels[:half], label) {
			kind = 1
		}
		if g.events[kind]++; flagged[label] {
			g.flagged[kind]++
		}
	}
	return err
}

// writeContents writes the messages of a table to a file, and returns their labels.
func writeContents(table, file string) (labels []string, err error) {
	data, err := os.ReadFile(table)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil || len(rows) == 0 || !slices.Contains(rows[0], "Content") || !slices.Contains(rows[0], "EventId") {
		return nil, errors.Join(fmt.Errorf("%s is no table with Content and EventId", table), err)
	}
	var contents []byte
	for _, row := range rows[1:] {
		contents = fmt.Appendln(contents, row[slices.Index(rows[0], "Content")])
		labels = append(labels, row[slices.Index(rows[0], "EventId")])
	}
	return labels, os.WriteFile(file, contents, 0o666)
}

// accuracy is the share of the lines whose shape has exactly the lines of their label.
func accuracy(file string, labels []string) (float64, error) {
	out, err := exec.Command("reprise", "shapes", "--positions", "--format", "json", file).Output()
	if err != nil {
		return 0, fmt.Errorf("shapes of %s: %w", file, err)
	}
	sizes, right := map[string]int{}, 0
	for _, label := range labels {
		sizes[label]++
	}
	type occurrence struct{ Line int }
	for row := range bytes.Lines(out) {
		var shape struct{ Occurrences []occurrence }
		if err := json.Unmarshal(row, &shape); err != nil {
			return 0, err
		}
		label := labels[shape.Occurrences[0].Line-1]
		if sizes[label] == len(shape.Occurrences) && !slices.ContainsFunc(shape.Occurrences, func(o occurrence) bool { return labels[o.Line-1] != label }) {
			right += sizes[label]
		}
	}
	return float64(right) / float64(len(labels)), nil
}
