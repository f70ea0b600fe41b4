package main

import (
	"bytes"
	"os"
)

const (
	logPipeline = `sed -E 's/[0-9]+/N/g' service.log | sort | uniq -c | sort -rn > pipeline.txt`
	// sameLines compares the counts of the last shapes and of the last masked lines.
	sameLines = `test $(awk '{ gsub(",", "", $1); n += $1 } END { print n }' shapes.txt) = $(awk -F'\t' '{ n += $2 } END { print n }' masked.txt)`
)

func maskedLines(file string) string {
	return "reprise kmers -j2 --log -k1 --min-count 1 " + file + " > masked.txt"
}

func shapesCase(name, file string) comparison {
	return comparison{
		name: "shapes, " + name, ours: "reprise shapes -j2 " + file + " > shapes.txt", target: 1 / 1.5,
		against: yardstick("its own `kmers -k 1 --log`"), theirs: maskedLines(file), agree: sameLines,
	}
}

// plainShapes is what the other ways to look into a log are timed against.
const plainShapes, shapesAsJSON = "reprise shapes -j2 service.log > shapes.txt", "reprise shapes -j2 service.log --format json > shapes.json"

func lookingCase(name, flags string) comparison {
	return comparison{
		name: "shapes " + name + ", 500 MB", ours: "reprise shapes -j2 service.log " + flags + " > looked.txt", target: 1,
		prepare: plainShapes, against: yardstick("its own JSON"), theirs: shapesAsJSON, agree: "test $(wc -l < looked.txt) -gt 1",
	}
}

var logCases = []comparison{
	{
		name: "digest, 500 MB", ours: "reprise digest -j2 service.log --format json > digest.json", target: 1 / 1.5,
		maxMemory: fixed(128 << 20), against: yardstick("its own `shapes`"), theirs: plainShapes,
		agree: `test $(jq -s 'map(.skipped // 1) | add' digest.json) = $(wc -l < service.log)`,
	},
	lookingCase("--show", `--show $(awk 'NR == 2 { print $5 }' shapes.txt)`),
	lookingCase("--since", "--since 1h"),
	lookingCase("--sort bytes", "--sort bytes"),
	{
		name: "masked lines, 500 MB", ours: maskedLines("service.log"), target: 10, against: shellPipeline, theirs: logPipeline,
		agree: `test $(awk -F'\t' '{ n += $2 } END { print n }' masked.txt) = $(awk '{ n += $1 } END { print n }' pipeline.txt)`,
	},
	{name: "masked lines beside a search", ours: maskedLines("service.log"), target: 1 / 2.0, against: yardstick("`rg -c INFO`"), theirs: "rg -c INFO service.log > rg.txt"},
	shapesCase("500 MB", "service.log"),
	{
		name: "shapes as JSON, 500 MB", ours: "reprise shapes -j2 service.log --format json > shapes.json", target: 1 / 1.5, maxMemory: fixed(128 << 20),
		against: yardstick("its own text"), theirs: "reprise shapes -j2 service.log > shapes.txt",
	},
	{
		name: "shapes against a saved baseline, 500 MB", ours: "reprise shapes -j2 --baseline service.shapes --fail-on-new service.log > new.txt", target: 1,
		against: yardstick("its own plain run"), theirs: "reprise shapes -j2 service.log > shapes.txt",
	},
	{
		name: "shapes, 5 million different lines, 128M", ours: "reprise shapes -j2 --memory 128M --temp-dir . unique.log > shapes.txt", target: 1 / 13.0, maxMemory: fixed(128 << 20),
		against: yardstick("its own tenth"), theirs: "reprise shapes -j2 --memory 128M --temp-dir . unique-tenth.log > tenth.txt", agree: "test $(tail -n +2 shapes.txt | wc -l) = 5000000",
	},
	{
		name: "--field, a million JSON lines", ours: "reprise count -j2 --field log accepted service.jsonl > count.txt", target: 10,
		against: jq, theirs: "jq -r .log service.jsonl > field.txt", agree: "rg --count-matches accepted field.txt | cmp - count.txt",
	},
	{name: "log repeats, 500 MB", ours: "reprise repeats -j2 --log service.log > repeats.txt", against: shellPipeline, theirs: logPipeline, target: 5},
	{
		name: "log repeats, a million equal lines", ours: "reprise repeats -j2 --log same.log > repeats.txt",
		against: shellPipeline, theirs: "sort same.log | uniq -c > pipeline.txt", agree: "test $(grep -c '^#' repeats.txt) = 1",
	},
}

// loghubCase joins the samples a hundred times.
func loghubCase(logs []string) (comparison, error) {
	var joined []byte
	for _, log := range logs {
		data, err := os.ReadFile(log)
		if err != nil {
			return comparison{}, err
		}
		joined = append(append(joined, data...), '\n')
	}
	return shapesCase("Loghub 100 times", "loghub.log"), os.WriteFile("loghub.log", bytes.Repeat(joined, 100), 0o666)
}
