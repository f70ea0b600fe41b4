package main

import (
	"bufio"
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
)

// probe is 28 bases of L1, so that chrX has some hundred matches with every number of edits.
const probe, probeEdits = "TGCACATGTACCCTAAAACTTAAAGTAT", 5

var searchFiles = []dataFile{
	{name: "probe.fa", script: "echo '>probe'; echo " + probe},
	{name: "probe.ends", script: "chrX.fa", generate: probeEnds},
	{name: "barcodes.txt", generate: barcodes},
	{name: "barcoded.fq", script: "barcodes.txt ecoli.bare", generate: barcodedReads},
	{name: "16S.fa", script: firstMatch("16S", "AATTGAAGAGTTTGATCATGGCTCAG.{1516}", "cholerae.bare")},
	{name: "alu.fa", script: firstMatch("Alu", aluStart+".{194}", "chrX.bare")},
	{name: "elements.fa", generate: elements(false)},
	{name: "element-copies.fa", generate: elements(true)},
}

const aluStart = "GGCCGGGCGCGGTGGCTCACGCCTGTAATCCCAGCACTTTGGGAGGCCGAGGCGGGCGGATCACGAGGTCAGGAGATCGAGACCATCC"

func firstMatch(name, expression, file string) string {
	return fmt.Sprintf("echo '>%s'; grep -oP '%s' %s | sed -n 1p", name, expression, file)
}

// probeEnds fills the whole matrix of edit distances, and writes a BED row for each base at which a match ends.
func probeEnds(out *bufio.Writer, _ *rand.Rand) error {
	fasta, err := os.ReadFile("chrX.fa")
	_, lines, _ := bytes.Cut(fasta, []byte("\n"))
	var column [len(probe) + 1]int
	for i := range column {
		column[i] = i
	}
	for at, base := range bytes.ToUpper(bytes.ReplaceAll(lines, []byte("\n"), nil)) {
		diagonal := 0
		for i := 1; i <= len(probe); i++ {
			if probe[i-1] != base {
				diagonal++
			}
			diagonal, column[i] = column[i], min(diagonal, column[i]+1, column[i-1]+1)
		}
		if edits := column[len(probe)]; edits <= probeEdits {
			_, _ = fmt.Fprintf(out, "X\t%d\t%d\t%d\n", at, at+1, edits)
		}
	}
	return err
}

func barcodes(out *bufio.Writer, random *rand.Rand) error {
	const count, length = 96, 24
	for range count {
		_, _ = fmt.Fprintf(out, "%s\n", randomBases(random, length))
	}
	return nil
}

// barcodedReads writes 100 MB of 150-base reads, each of which starts with a barcode that has up to four edits.
func barcodedReads(out *bufio.Writer, random *rand.Rand) error {
	const reads, length = 316_000, 150
	list, err := os.ReadFile("barcodes.txt")
	if err != nil {
		return err
	}
	genome, err := os.ReadFile("ecoli.bare")
	if err != nil {
		return err
	}
	all, quality := bytes.Fields(list), bytes.Repeat([]byte("F"), length)
	for number := range reads {
		read := edited(random, all[random.IntN(len(all))], random.IntN(5))
		read = append(read, genome[random.IntN(len(genome)-length):][:length-len(read)]...)
		_, _ = fmt.Fprintf(out, "@read%d\n%s\n+\n%s\n", number, read, quality)
	}
	return nil
}

// elements writes random queries, or a changed copy of each between random flanks. Both are
// named after the identity and length.
func elements(copies bool) generator {
	const flank = 1000
	return func(out *bufio.Writer, random *rand.Rand) error {
		for _, identity := range []int{72, 76, 80, 85, 90} {
			for _, length := range []int{120, 300, 1000} {
				for number := range plantedPairs {
					record := randomBases(random, length)
					changed := edited(random, record, length*(100-identity)/100)
					changed = slices.Concat(randomBases(random, flank), changed, randomBases(random, flank))
					if copies {
						record = changed
					}
					writeRecord(out, fmt.Sprintf("%d_%d_%d", identity, length, number), record)
				}
			}
		}
		return nil
	}
}

// sameAsMatrix checks that each match ends where the matrix has its edits, and that
// each end in the matrix has a match with no more edits within a match's length.
const sameAsMatrix = `awk -v OFS='\t' 'NR > 1 { print $1, $5 - 1, $6, $8 }' located.tsv > located.bed
	awk 'NR == FNR { edits[$3] = $4; next } !($3 in edits) || edits[$3] > $4 { exit 1 }' probe.ends located.bed
	bedtools window -l 33 -r 0 -a probe.ends -b located.bed |
		awk '$8 <= $4 { print $2 }' | uniq | cmp - <(cut -f2 probe.ends)`

// blastRows prints BLAST's alignments of 100 bases and an identity as BED.
func blastRows(percent int) string {
	return fmt.Sprintf(`awk -v OFS='\t' '{ start = $2 < $3 ? $2 : $3; end = $2 + $3 - start }
		$4 >= %d && end - start >= 99 && $6 - $5 >= 99 { print $1, start - 1, end }' blast.tsv > peer.bed; `, percent)
}

func blast(flags, query, subject string) string {
	const columns = "-outfmt '6 sseqid sstart send pident qstart qend'"
	return fmt.Sprintf("blastn %s -query %s -subject %s %s > blast.tsv", flags, query, subject, columns)
}

func searchCases() []comparison {
	const countBarcodes = "reprise count -j2 -C --edits 3 barcoded.fq "
	const byIdentity = "reprise locate -j2 -C --min-identity "
	return []comparison{
		{
			name: "search, 28 bases within 5 edits, chrX", target: 8,
			ours:    fmt.Sprint("reprise locate -j2 -f probe.fa chrX.fa --format tsv -o located.tsv --edits ", probeEdits),
			against: edlib, theirs: fmt.Sprintf("edlib-aligner -m HW -k %d probe.fa chrX.fa > edlib.txt", probeEdits),
			agree: sameAsMatrix,
		},
		{
			name: "search, 96 barcodes within 3 edits", target: 1 / 10.0,
			ours:    countBarcodes + "-f barcodes.txt > counts.txt",
			against: yardstick("its own one barcode"), theirs: countBarcodes + "-e $(head -n 1 barcodes.txt) > count.txt",
			// One barcode alone takes the other screen.
			agree: "for one in $(cat barcodes.txt); do " + countBarcodes + "-q -e $one; done |" +
				"cmp - <(cut -f2 counts.txt)",
		},
		{
			name:    "search, a 16S gene at 0.9, bacteria",
			ours:    byIdentity + "0.9 -f 16S.fa bacteria.fa --format bed > dense.txt",
			against: blastn, theirs: blast("", "16S.fa", "bacteria.fa"), target: 3,
			agree: blastRows(90) + `test -s peer.bed
				test -z "$(bedtools intersect -v -f 0.99 -a peer.bed -b dense.txt)"`,
			remark: `echo "all $(wc -l < peer.bed) copies, each in one piece"`,
		},
		{
			name: "search, an Alu at 0.7, chrX", ours: byIdentity + "0.7 -f alu.fa chrX.fa --format bed > dense.txt",
			against: blastn, theirs: blast("-task blastn", "alu.fa", "chrX.fa"), target: 5,
			remark: blastRows(70) + coverage,
		},
		{
			name:    "search, 3,000 planted elements at 0.7",
			ours:    byIdentity + "0.7 -f elements.fa element-copies.fa --format paf > found.paf",
			against: blastn, theirs: blast("-task blastn", "elements.fa", "element-copies.fa"),
			remark: fmt.Sprintf(`awk '$1 == $6 && 2 * ($4 - $3) >= $2 && !seen[$1]++ {
					sub(/_[0-9]+$/, "", $1); found[$1]++
				}
				END { for (kind in found) print kind ":" int(100 * found[kind] / %d) "%%" }' found.paf |
				sort -V | xargs`, plantedPairs),
		},
	}
}
