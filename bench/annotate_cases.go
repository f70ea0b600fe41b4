package main

import (
	"bufio"
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
)

// labelledBases is chrX and the pieces of chr22.
const labelledBases = 85_506_585

var annotateFiles = []dataFile{
	fromDebian("gorilla.maf.gz", "maffilter-examples", "Gorilla/*.maf.gz"),
	// The human rows of Ensembl's alignment of five primates, whose lower case marks the repeats.
	{name: "chr22.fa", script: `zcat gorilla.maf.gz |
		awk '$1 == "s" && $2 == "Hsap.22" { gsub("-", "", $7); if (length($7) >= 2000) print ">chr22_" ++n "\n" $7 }'`},
	{name: "chr22-repeats.bed", script: lowerCase("chr22.fa")},
	{name: "labelled.fa", script: "cat chrX.fa chr22.fa | seqkit seq --upper-case"},
	{name: "labelled-shuffled.fa", script: "labelled.fa", generate: shuffled("labelled.fa")},
	{name: "plasmodium-shuffled.fa", script: "plasmodium.fa", generate: shuffled("plasmodium.fa")},
	{name: "chrX-half.fa", script: "seqkit subseq -r 1:35000000 < chrX.fa"},
	{name: "contigs.fa", script: "seqkit sliding -s 700 -W 700 -g chrX.fa"},
}

// lowerCase prints the stretches of a FASTA file that are in lower case, as BED.
func lowerCase(fasta string) string {
	return "seqkit locate -PGr -p '[a-z]+' --bed " + fasta + " | cut -f 1-3"
}

// shuffled mixes the bases within each window of 100, which keeps the local composition and no repeat.
func shuffled(fasta string) generator {
	return func(out *bufio.Writer, random *rand.Rand) error {
		data, err := os.ReadFile(fasta)
		for _, record := range bytes.Split(data, []byte(">"))[1:] {
			header, lines, _ := bytes.Cut(record, []byte("\n"))
			bases := bytes.ToUpper(bytes.ReplaceAll(lines, []byte("\n"), nil))
			for window := range slices.Chunk(bases, 100) {
				random.Shuffle(len(window), func(i, j int) { window[i], window[j] = window[j], window[i] })
			}
			writeRecord(out, string(header), bases)
		}
		return err
	}
}

func annotate(args string) string { return "reprise annotate -q -j2 " + args + " > annotate.txt" }

func maskWindows(fasta string) string {
	return fmt.Sprintf(`windowmasker -mk_counts -in %[1]s -out windows.counts 2> windows.log
		windowmasker -ustat windows.counts -in %[1]s -outfmt fasta -out windows.fa`, fasta)
}

// scored prints the recall and the precision of a masked genome, by base, on the pieces of chr22.
func scored(masked string) string {
	return lowerCase(masked) + ` | grep ^chr22 > masked.bed
		sum() { awk '{ bases += $3 - $2 } END { print bases }'; }
		echo $(bedtools intersect -a masked.bed -b chr22-repeats.bed | sum) \
			$(sum < chr22-repeats.bed) $(sum < masked.bed)`
}

// hasFamily succeeds if a row of the summary in a directory meets a condition of awk.
func hasFamily(directory, condition string) string {
	return fmt.Sprintf("awk 'NR > 1 && %s { found = 1 } END { exit !found }' %s/summary.tsv\n", condition, directory)
}

// maskedShare prints the percentage that annotate.txt gives on a line: 1 for all, and 2 for the copies alone.
func maskedShare(line int) string {
	return fmt.Sprintf(`sed -n %dp annotate.txt | grep -oE '[0-9.]+%%' | sed -n '1s/%%//p'`, line)
}

func shareIsBelow(line int, percent float64) string {
	return fmt.Sprintf("%s | awk '{ exit !($1 < %g) }'\n", maskedShare(line), percent)
}

func labelledCase() comparison {
	const halfOfTheBases = `awk 'NR > 1 { bases[++n] = $5; all += $5 } END {
			while (2 * sum < all) sum += bases[++i]; print i }' human/summary.tsv`
	const figures = ` | awk '{ printf "recall %.3f, precision %.3f", $1 / $2, $1 / $3 }'`
	return comparison{
		name: "annotate, human", ours: annotate("labelled.fa --output-dir human"), target: 1,
		against: windowMasker, theirs: maskWindows("labelled.fa"), maxMemory: fixed(8 * labelledBases),
		agree: scored("human/masked.fa") + " | awk '{ exit !($1 >= 0.63 * $2 && $1 >= 0.95 * $3) }'\n" +
			"test $(" + halfOfTheBases + ") -le 25\n" +
			hasFamily("human", "NR == 2 && $2 >= 280 && $2 <= 330") + hasFamily("human", "NR <= 4 && $2 >= 5500") +
			"gt gff3validator human/repeats.gff3\n" +
			"seqkit seq --upper-case human/masked.fa | cmp - labelled.fa",
		remark: scored("human/masked.fa") + figures +
			`; printf ', half in %d families; WindowMasker: ' $(` + halfOfTheBases + ")\n" +
			scored("windows.fa") + figures,
	}
}

func annotateCases() []comparison {
	ecoli := comparison{
		name: "annotate, E. coli", ours: annotate("ecoli.fa --output-dir ecoli"),
		against: windowMasker, theirs: maskWindows("ecoli.fa"),
		agree:  shareIsBelow(1, 5) + hasFamily("ecoli", "$2 > 5000 && $4 == 7"),
		remark: "echo $(" + maskedShare(1) + ")% masked",
	}
	for _, insertionSequence := range []int{768, 1331, 1258, 1195} {
		fits := fmt.Sprintf("$2 >= 0.98 * %[1]d && $2 <= 1.02 * %[1]d && $4 >= 5", insertionSequence)
		ecoli.agree += hasFamily("ecoli", fits)
	}
	const ratio = `cat annotate.txt own.txt | tr -d , | awk '/^masked/ { bases[++n] = $6 } END { %s }'`
	all := []comparison{
		labelledCase(), ecoli,
		{
			name:    "annotate, human, with its own library",
			ours:    annotate("labelled.fa --library own/families.fa --library-only"),
			prepare: "reprise annotate -q labelled.fa --output-dir own > own.txt",
			against: windowMasker, theirs: maskWindows("labelled.fa"),
			agree:  fmt.Sprintf(ratio, "exit !(bases[1] >= 0.98 * bases[2])"),
			remark: fmt.Sprintf(ratio, `printf "masks %.1f%% as much", 100 * bases[1] / bases[2]`),
		},
		{
			name: "annotate, twice the genome", ours: annotate("chrX.fa"),
			against: yardstick("its own half of chrX"), theirs: annotate("chrX-half.fa"), target: 1 / 2.5,
		},
		{
			name: "annotate, 100,000 contigs", ours: annotate("contigs.fa"),
			against: yardstick("its own chrX"), theirs: annotate("chrX.fa"),
		},
		{
			name: "human-sized, annotate", ours: annotate("--memory 16G human.fa"), byNameOnly: true,
			against: yardstick("its own chrX"), theirs: annotate("chrX.fa"), maxMemory: fixed(16 << 30),
		},
	}
	for _, genome := range [][2]string{{"human", "labelled"}, {"P. falciparum", "plasmodium"}} {
		all = append(all, comparison{
			name: "annotate, shuffled " + genome[0], ours: annotate(genome[1] + "-shuffled.fa"),
			against: yardstick("its own, not shuffled"), theirs: "reprise annotate -q -j2 " + genome[1] + ".fa > own.txt",
			agree: shareIsBelow(2, 0.5), remark: "echo $(" + maskedShare(2) + ")% in copies",
		})
	}
	return all
}
