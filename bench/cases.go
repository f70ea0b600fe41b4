package main

import (
	"fmt"
	"slices"
)

func fixed(bytes int64) func(int64) int64 { return func(int64) int64 { return bytes } }

func timesPeer(factor float64) func(int64) int64 {
	return func(peer int64) int64 { return int64(factor * float64(peer)) }
}

func longest(args string) string { return "reprise longest-dup -j2 " + args + " > longest.txt" }

func suffixArray(file string) string { return "sa_longest " + file + " > " + file + ".longest" }

// longestCase compares with the baseline on bare, which must give the same length.
func longestCase(name, args, bare string, target float64) comparison {
	return comparison{
		name: "longest-dup, " + name, ours: longest(args), against: baseline, theirs: suffixArray(bare), target: target,
		agree: `test "$(awk 'NR == 1 { gsub(",", ""); print $1 }' longest.txt)" = "$(cat ` + bare + `.longest)"`,
	}
}

// hardCase must beat the baseline's time on chrX, and agree with it on its own input.
func hardCase(name, file, bare string, target float64) comparison {
	c := longestCase(name, file, "chrX.bare", target)
	c.against = baselineOnChrX
	c.agree = bare + " > hard.bare; " + suffixArray("hard.bare") + "; " + longestCase("", "", "hard.bare", 0).agree
	return c
}

func with(c comparison, maxMemory func(int64) int64) comparison {
	c.maxMemory = maxMemory
	return c
}

var longestCases = []comparison{
	with(longestCase("chrX", "chrX.fa", "chrX.bare", 30), fixed(69_999_930*5/2)),
	longestCase("chrX from gzip", "chrX.fa.gz", "chrX.bare", 0),
	longestCase("E. coli", "ecoli.fa", "ecoli.bare", 15),
	longestCase("V. cholerae", "cholerae.fa", "cholerae.bare", 15),
	longestCase("P. falciparum", "plasmodium.fa", "plasmodium.bare", 15),
	longestCase("Go source, bytes", "--unit byte gosrc.txt", "gosrc.txt", 15),
	{name: "longest-dup, Go source, characters", ours: longest("gosrc.txt"), against: yardstick("its own bytes"), theirs: longest("--unit byte gosrc.txt"), target: 1 / 2.0},
	{name: "longest-dup, chrX, both strands", ours: longest("-C chrX.fa"), against: yardstick("its own one strand"), theirs: longest("chrX.fa"), target: 1 / 2.5},
	with(comparison{name: "longest-dup, ten times the input", ours: longest("chrX.fa"), against: yardstick("its own tenth of chrX"), theirs: longest("tenth.fa"), target: 1 / 13.0}, timesPeer(11)),
	with(hardCase("64 MiB of one letter", "letter.txt", "cat letter.txt", 10), perSymbol(4, runBytes)),
	with(hardCase("64 MiB Fibonacci string", "fibonacci.txt", "cat fibonacci.txt", 10), perSymbol(4, runBytes)),
	hardCase("64 MiB random DNA", "random.fa", `tail -n 1 random.fa | tr -d '\n'`, 1),
}

// kmcCase writes the sorted table with both programs.
func kmcCase(name string, k int, file, ourFlags, kmcFlags string, target float64) comparison {
	table := fmt.Sprintf("%s.%d.kmc", file, k)
	return comparison{
		name: "k-mers, " + name, ours: fmt.Sprintf("reprise kmers -j2 -C -k%d %s %s --temp-dir . --verbose -o kmers.txt 2> kmers.log", k, file, ourFlags),
		against: kmc, target: target,
		theirs: fmt.Sprintf("kmc -hp -k%d -t2 -ci2 -cs1000000000 %s %s kmc . > kmc.log; kmc_tools -hp -t2 transform kmc dump -s /dev/stdout > %s", k, kmcFlags, file, table),
		agree:  "sort kmers.txt | cmp - " + table,
	}
}

// spillRemark compares the temporary disk of the last two runs.
const spillRemark = `awk '/spilled/ { sum += $(NF-1) * ($NF == "GiB" ? 1024 : $NF == "MiB") } END { printf "disk %d MiB, ", sum }' kmers.log
	awk '/^Tmp size *:/ { printf "KMC %d MiB", $4 / 1.048576 }' kmc.log`

// plainCase counts the distinct grams beside the program that a user would write. That takes all
// beyond ASCII for letters, so the two may differ by a hundredth.
func plainCase(name, args, kind, file string, target float64) comparison {
	return comparison{
		name: "k-grams, " + name, ours: "reprise kmers -j2 --stats " + args + " " + file + " > stats.txt", target: target,
		against: plainGo, theirs: "plain " + kind + " " + file + " > plain.txt", agree: `awk -v n=$(cat plain.txt) '/distinct/ { near = $2 > 0.99 * n && $2 < 1.01 * n } END { exit !near }' stats.txt`,
	}
}

const count31 = "reprise kmers -j2 -C -k31 "

// mergeCase saves a table for each read file, sums them in shards and lists the shards.
func mergeCase(shards int) comparison {
	const parts = "$(cat parts.list)"
	return comparison{
		name: fmt.Sprintf("merge, 8 read files, N=%d shards (CPU time)", shards), target: 1 / 2.0,
		against: yardstick("its own single run"), theirs: count31 + parts + " -o single.txt" + cpuTime,
		ours: "for part in " + parts + "; do " + count31 + fmt.Sprintf(`$part --save $part.kgrams; done
			for i in {1..%[1]d}; do reprise merge -j2 part*.kgrams --shard $i/%[1]d --min-count 2 --save shard$i-of-%[1]d.kgrams; done
			reprise merge -j2 shard*-of-%[1]d.kgrams -o merged.txt`, shards) + cpuTime,
		agree:  "cmp merged.txt single.txt",
		remark: `reprise merge part00.fq.gz.kgrams --stats | awk -v size=$(stat -c %s part00.fq.gz.kgrams) '/distinct/ { printf "%.2f bytes a 31-mer", size / $2 }'`,
	}
}

func gramCases() []comparison {
	deep := with(kmcCase("300x reads, k=21, 2G", 21, "reads300.fq.gz", "--memory 2G", "-m2", 3), fixed(2<<30))
	deep.remark = spillRemark
	return []comparison{
		with(kmcCase("chrX, k=31", 31, "chrX.fa", "", "-fm", 6), timesPeer(1)),
		kmcCase("chrX from gzip, k=31", 31, "chrX.fa.gz", "", "-fm", 0),
		with(kmcCase("chrX, k=31, 256M", 31, "chrX.fa", "--memory 256M", "-fm", 3), fixed(256<<20*11/10)),
		kmcCase("chrX, k=55", 55, "chrX.fa", "", "-fm", 3),
		kmcCase("chrX, k=101", 101, "chrX.fa", "", "-fm", 0),
		kmcCase("30x reads, k=21", 21, "reads30.fq.gz", "", "", 5),
		deep,
		{
			name: "k-mers, chrX histogram", ours: count31 + "chrX.fa --histogram > histogram.txt", against: jellyfish,
			theirs: "jellyfish count -C -m31 -s100M -t2 -o chrX.jf chrX.fa; jellyfish histo -t2 -h 1000000 chrX.jf > jellyfish.txt",
			agree:  "cmp histogram.txt jellyfish.txt",
		},
		plainCase("Go source, 3 bytes", "-k3 --unit byte", "bytes", "gosrc.txt", 1),
		plainCase("chrX, k=4", "-k4", "bases", "chrX.fa", 1.5),
		plainCase("Go source, single words", "-k1 --unit word", "words", "gosrc.txt", 2.5),
		{
			name: "k-mers, the places of chrX's top five", ours: "reprise kmers -j2 -k31 --top 5 --positions chrX.fa > places.txt", target: 1 / 1.5,
			against: yardstick("its own top five"), theirs: "reprise kmers -j2 -k31 --top 5 chrX.fa > kmers.txt",
		},
		mergeCase(1), mergeCase(3), mergeCase(16),
		{
			name: "rates, count and save 300x reads", ours: count31 + "--memory 2G --temp-dir . reads300.fq.gz --save saved.kgrams",
			against: yardstick("its own merge of two such"), theirs: "reprise merge -j2 reads300.kgrams saved.kgrams --save twice.kgrams",
			remark: `reprise merge saved.kgrams --stats | awk -v size=$(stat -c %s saved.kgrams) '/distinct/ { printf "%d rows of %.2f bytes", $2, size / $2 }'`,
		},
		{
			name: "rates, list their table", ours: "reprise merge -j2 --memory 256M --temp-dir . reads300.kgrams -o table.txt.gz",
			against: yardstick("its own histogram"), theirs: "reprise merge -j2 reads300.kgrams --histogram > histogram.txt",
			remark: `echo "$(zcat table.txt.gz | wc -l) rows in $(stat -c %s table.txt.gz) bytes"`,
		},
	}
}

func motifCase(name, file string, target float64) comparison {
	return comparison{
		name: "locate, " + name, ours: "reprise locate -j2 GAATTC " + file + " --format tsv > motif.tsv", target: target,
		against: seqkit, theirs: "seqkit locate -j2 -P -p GAATTC " + file + " > seqkit.tsv", agree: "cmp motif.tsv seqkit.tsv",
	}
}

func literalCase(name, file string, target float64) comparison {
	return comparison{
		name: name, ours: "reprise count -j2 'return nil' " + file + " > count.txt", target: target,
		against: ripgrep, theirs: "rg -j2 --count-matches -F 'return nil' " + file + " > rg.txt", agree: "cmp count.txt rg.txt",
	}
}

var patternCases = []comparison{
	literalCase("count, one literal in 1 GB", "gosrc-11.txt", 0.9),
	literalCase("count, one literal", "gosrc.txt", 0.55),
	{
		name: "count, 1,000 literals", ours: "reprise count -j2 --no-overlap -f words.txt gosrc.txt > count.txt", target: 1.3,
		against: ripgrep, theirs: "rg -j2 --count-matches -F -f words.txt gosrc.txt > rg.txt",
		// Given many patterns, ripgrep leaves out those that overlap another's match.
		agree: `while read -r word; do printf '%s\t%d\n' $word $(rg --count-matches -F $word gosrc.txt); done < words.txt | cmp - count.txt`,
	},
	{
		name:    "count, 1,000 literals, beside ugrep",
		ours:    "reprise count -j2 --no-overlap -f words.txt gosrc.txt > count.txt",
		against: ugrep, theirs: "ugrep -a -c -o -F -f words.txt gosrc.txt > ugrep.txt",
	},
	{
		name: "count, a million 31-mers in chrX", ours: "reprise count -j2 -f million.txt chrX.fa > count.txt",
		against: yardstick("its own one pattern"), theirs: "reprise count -j2 GAATTC chrX.fa", agree: "test $(wc -l < count.txt) = 1000000",
	},
	motifCase("chrX", "chrX.fa", 3),
	motifCase("chrX from gzip", "chrX.fa.gz", 0),
}

func mkvtree(file string) string {
	return "mkvtree -db " + file + " -dna -pl -allout -indexname " + file + ".index"
}

// maximalCase checks the pairs of occurrences that no longer repeat holds at the same distance.
func maximalCase(name, file string, target float64) comparison {
	return comparison{
		name: "repeats --all, " + name, ours: "reprise repeats -j2 --all --min-length 1000 " + file + " --format bed > all.bed", target: target,
		against: vmatch, theirs: mkvtree(file) + "; vmatch -d -l 1000 " + file + ".index > vmatch.txt",
		agree: `awk '$4 != name { name = $4; n = 0 } { for (i = 0; i < n; i++) print $2 - start[i], start[i], $3 - $2; start[n++] = $2 }' all.bed |
			sort -k1,1n -k2,2n -k3,3nr | awk '$1 != gap || $2 + $3 > end { gap = $1; end = $2 + $3; print $3, $2, $2 + $1 }' | sort |
			cmp - <(awk '!/^#/ { print $1, $3, $7 }' vmatch.txt | sort)`,
		remark: `echo $(grep -vc '^#' vmatch.txt) maximal pairs`,
	}
}

var repeatCases = []comparison{
	with(maximalCase("chrX", "chrX.fa", 15), timesPeer(1/3.0)),
	maximalCase("E. coli", "ecoli.fa", 0),
	{name: "repeats, chrX", ours: "reprise repeats -j2 chrX.fa > repeats.txt", against: yardstick("mkvtree, which only indexes"), theirs: mkvtree("chrX.fa"), target: 1},
}

var cases = slices.Concat(
	longestCases, denseCases(), repeatCases, inexactCases(), pairCases(), tandemCases(), annotateCases(),
	gramCases(), commonGramCases(), setCases, patternCases, mismatchCases, searchCases(),
	logCases, dedupCases, recordCases, corpusCases, inputCases, portableCases(),
)
