package main

import "fmt"

const nearFlags = " -j2 --field text -i --min-jaccard 0.8 "

func nearDedup(file, output string) string {
	return "reprise dedup" + nearFlags + file + " -o " + output + " 2> dedup.log"
}

// minHashCase checks the records that stay against those that the list of all pairs leaves.
func minHashCase(name, file string, bytes int64) comparison {
	return comparison{
		name: "near-duplicates, " + name, ours: nearDedup(file, "near.jsonl"), target: 20, maxMemory: perSymbol(2, bytes),
		against: datasketch, theirs: "$(cat minhash.program) minhash.py " + file + " > minhash.jsonl",
		agree: "reprise compare" + nearFlags + file + ` --format json | jq -r '[.a_record, .b_record] | join(" ")' | sort -n > pairs.txt
			awk 'NR == FNR { if (!($1 in gone)) gone[$2]; next } !(FNR in gone)' pairs.txt ` + file + " | cmp - near.jsonl",
		remark: fmt.Sprintf(`all=$(wc -l < %s)
			echo "$(wc -l < pairs.txt) pairs; drops $((all - $(wc -l < near.jsonl))) of $all, datasketch $((all - $(wc -l < minhash.jsonl)))"`, file),
	}
}

func tenthCase(name, stem string) comparison {
	return comparison{
		name: "near-duplicates, " + name, ours: nearDedup(stem+".jsonl", "near.jsonl"), target: 1 / 13.0,
		against: yardstick("its own tenth"), theirs: nearDedup(stem+"-tenth.jsonl", "tenth.jsonl"),
	}
}

// stagesCase runs the jobs of the workflow one after another.
func stagesCase(name, flags string, shards int) comparison {
	run := "reprise dedup -q" + flags
	return comparison{
		name: fmt.Sprintf("across machines, %s, %d shards (CPU time)", name, shards), target: 1 / 4.0,
		against: yardstick("its own single run"), theirs: "rm -rf single; " + run + "$(cat rust.parts) --output-dir single" + cpuTime,
		ours: fmt.Sprintf(`rm -rf scratch staged stages.txt; job() { /usr/bin/time -a -o stages.txt -f "$1 %%e" %s --scratch scratch --output-dir staged --stage "$@"; }
			each() { for i in {1..%[2]d}; do job $1 --shard $i/%[2]d; done; }
			job plan --shards %[2]d $(cat rust.parts); each split; each match; each gather; job decide; each copy`, run, shards) + cpuTime,
		agree:  "diff -r single staged",
		remark: `echo "scratch $(du -sm scratch | cut -f1) MiB for $(du -sm rust | cut -f1) MiB;" $(awk '{ s[$1] += $2 } END { for (stage in s) print stage, s[stage], "s" }' stages.txt)`,
	}
}

var recordCases = []comparison{
	minHashCase("manuals", "manuals.jsonl", 37_000_000),
	minHashCase("Go source", "gosrc-ascii.jsonl", gosrcBytes),
	tenthCase("rust-doc", "rust"),
	tenthCase("100,000 near-copies", "copies"),
	{
		name: "near-duplicates, rust-doc's pages under 1 MB, in 100M", ours: nearDedup("--memory 100M --temp-dir . rust-short.jsonl", "disk.jsonl"), target: 1 / 4.0, maxMemory: fixed(100 << 20),
		against: yardstick("its own run in memory"), theirs: nearDedup("rust-short.jsonl", "near.jsonl"), agree: "cmp disk.jsonl near.jsonl",
	},
	{
		name: "duplicate reads, 30x", ours: "reprise dedup -j2 --whole -C reads30.fq.gz -o unique.fq 2> dedup.log", target: 5,
		against: seqkit, theirs: "seqkit rmdup -j2 -s reads30.fq.gz -o seqkit.fq 2> seqkit.log", agree: "cmp unique.fq seqkit.fq",
	},
	stagesCase("near-duplicates", nearFlags, 16),
	stagesCase("fragments", " -j2 --field text ", 16),
}
