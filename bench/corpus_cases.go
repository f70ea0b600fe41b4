package main

// tableCase sets a job on the manuals as CSV against the same on JSON lines.
func tableCase(name, flags string) comparison {
	run := func(format string) string {
		return "reprise dedup -j2 --field text " + flags + " manuals." + format + " -o clean." + format + " 2> " + format + ".log"
	}
	return comparison{
		name: "CSV, " + name, ours: run("csv"), target: 1 / 1.5, against: yardstick("its own JSON lines"), theirs: run("jsonl"),
		agree: `cmp csv.log jsonl.log; jq -r '[.path, .text] | @csv' clean.jsonl | cmp - <(tail -n +2 clean.csv)`,
	}
}

// boilerplateCase sets --min-records against plain dedup.
func boilerplateCase(name, flags string) comparison {
	run := "reprise dedup -j2 --field text " + flags + " manuals.jsonl"
	return comparison{
		name: "boilerplate, " + name, ours: run + " --min-records 50 -o fewer.jsonl 2> fewer.log", target: 1 / 2.0,
		against: yardstick("its own plain dedup"), theirs: run + " -o all.jsonl 2> all.log",
		agree: "test $(jq -c .path fewer.jsonl | wc -l) = $(wc -l < manuals.jsonl)", remark: "head -n 1 fewer.log",
	}
}

var corpusCases = []comparison{
	tableCase("near-duplicates", "-i --min-jaccard 0.8"),
	tableCase("fragments", ""),
	boilerplateCase("characters", ""),
	boilerplateCase("words", "--unit word"),
	boilerplateCase("characters in 64M", "--memory 64M --temp-dir ."),
	stagesCase("shares of records", " -j2 --field text --drop-above 0.5 ", 16),
}
