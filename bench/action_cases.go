package main

import "fmt"

const guide = "GCTGGGATTACAGGCGTGAG"

func mismatchCase(name, pattern, file string) comparison {
	return comparison{
		name: "mismatches, 20 bases with 3, " + name, ours: "reprise locate -j2 -C -m3 " + pattern + " " + file + " --format tsv > near.tsv", target: 40, maxMemory: fixed(32_000_000),
		against: seqkit, theirs: "seqkit locate -j2 -i -m3 -p " + pattern + " " + file + " > seqkit.tsv",
		agree: "cmp <(cut -f1,4-7 near.tsv | tr a-z A-Z | sort) <(cut -f1,4-7 seqkit.tsv | tr a-z A-Z | sort)",
	}
}

var mismatchCases = []comparison{
	mismatchCase("chrX", guide, "chrX.fa"),
	mismatchCase("P. falciparum", "AATAAATATTATGATAATAA", "plasmodium.fa"),
	{
		name: "mismatches, 1,000 patterns with 2", ours: "reprise count -j2 -C -m2 -f guides.txt chrX.fa > count.txt", target: 1 / 30.0,
		against: yardstick("its own one pattern"), theirs: "reprise count -j2 -C -m2 $(head -n 1 guides.txt) chrX.fa > one.txt", agree: "head -n 1 count.txt | cut -f2 | cmp - one.txt",
	},
}

const dedupSource = "reprise dedup -j2 --unit byte gosrc.txt -o dedup.txt"

// overflowCase sets a run on disk against the same in memory.
func overflowCase(name, args string, mebibytes int64) comparison {
	run := func(memory, out string) string {
		return fmt.Sprintf("reprise %s -j2 --memory %s --temp-dir . --verbose -o %s 2> %[3]s.log", args, memory, out)
	}
	limit := fmt.Sprintf("%dM", mebibytes)
	return comparison{
		name: name + " in " + limit, ours: run(limit, "disk.txt"), target: 1 / 4.0, maxMemory: fixed(mebibytes << 20),
		against: yardstick("its own run in memory"), theirs: run("16G", "memory.txt"), agree: "cmp disk.txt memory.txt; ! grep -q spilled memory.txt.log",
		remark: `awk '/spilled/ { sum += $(NF-1) / ($NF == "GiB" ? 1 : 1024) } END { printf "disk %.1f GiB", sum }' disk.txt.log`,
	}
}

var dedupCases = []comparison{
	{name: "dedup, Go source, bytes", ours: dedupSource, against: baseline, theirs: suffixArray("gosrc.txt"), target: 8, maxMemory: perSymbol(4, gosrcBytes)},
	{
		name: "dedup, Go source as JSON lines", ours: "reprise dedup -j2 --unit byte --field text gosrc.jsonl -o dedup.jsonl", target: 1 / 2.0,
		against: yardstick("its own plain file"), theirs: dedupSource, agree: "test $(jq -c .path dedup.jsonl | wc -l) = $(wc -l < gosrc.jsonl)",
	},
	{
		name: "dedup, lines of 500 MB", ours: "reprise dedup -j2 --unit line service.log -o dedup.log", target: 3,
		against: gawk, theirs: "gawk '!seen[$0]++' service.log > awk.log", agree: "cmp dedup.log awk.log",
	},
	overflowCase("dedup, 2 GB", "dedup --unit byte corpus.txt", 500),
	overflowCase("repeats --regions, 2 GB", "repeats --regions --min-length 100 corpus.txt", 500),
	overflowCase("dedup, 420 MB of one message", "dedup --unit byte one-message.log", 100),
}

// portableCases show what the assembly is worth.
func portableCases() (all []comparison) {
	for _, c := range [][2]string{
		{"longest-dup, chrX", "longest-dup chrX.fa"}, {"repeats, bacteria", "repeats bacteria.fa"}, {"k-mers, chrX", "kmers -C -k31 chrX.fa --stats"},
		{"count, reads in gzip", "count GAATTC reads30.fq.gz"}, {"shapes, 500 MB", "shapes service.log"},
	} {
		all = append(all, comparison{
			name: "purego, " + c[0], ours: "reprise-purego -j2 " + c[1] + " > portable.txt",
			against: yardstick("its own assembly"), theirs: "reprise -j2 " + c[1] + " > vector.txt", agree: "cmp portable.txt vector.txt",
		})
	}
	return all
}
