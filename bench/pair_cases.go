package main

import (
	"bufio"
	"bytes"
	"fmt"
	"math/rand/v2"
)

const alikeAt90 = "reprise repeats -j2 -C --min-identity 0.9 "

// pairedBases prints the intervals of both sides of a PAF file, merged.
const pairedBases = `bases() { awk -v OFS='\t' '{ print $1, $3, $4; print $6, $8, $9 }' |
	bedtools sort | bedtools merge; }
	`

// minimapShare prints the percentage of the bases in minimap2's alignments of 90% that our pairs have too.
const minimapShare = pairedBases + `awk '$10 >= 0.9 * $11' minimap.paf | bases |
	bedtools coverage -a - -b <(bases < pairs.paf) |
	awk '{ found += $(NF-2); all += $(NF-1) } END { printf "%.1f", 100 * found / all }'`

// chrXPairs compares with the baseline's time. The pairs must cover so many bases.
func chrXPairs(length, leastBases int, target float64) comparison {
	const covered = pairedBases + `covered=$(bases < pairs.paf | awk '{ sum += $3 - $2 } END { print sum }'); `
	return comparison{
		name: fmt.Sprintf("inexact, pairs of %d bases, chrX", length), target: target,
		ours:    alikeAt90 + fmt.Sprintf("--all --min-length %d --format paf chrX.fa > pairs.paf", length),
		against: baseline, theirs: suffixArray("chrX.bare"),
		agree:  covered + fmt.Sprintf("test $covered -ge %d", leastBases),
		remark: covered + `echo "$(wc -l < pairs.paf) pairs cover $covered bases"`,
	}
}

// looseSatellite is a 5-mer over and over, with a tenth of the bases changed, so that alignments run on but
// never reach 90%.
func looseSatellite(bases int) generator {
	return func(out *bufio.Writer, random *rand.Rand) error {
		writeRecord(out, "satellite", substituted(random, bytes.Repeat([]byte("AATGG"), bases/5), 10))
		return nil
	}
}

var pairFiles = []dataFile{
	{name: "loose-satellite.fa", generate: looseSatellite(4_000_000)},
	{name: "loose-satellite-tenth.fa", generate: looseSatellite(400_000)},
	{name: "COL.fa", script: "zcat $(grep /COL.fasta genomes.list)"},
	{name: "N315.fa", script: "zcat $(grep /N315.fasta genomes.list)"},
}

func pairCases() []comparison {
	all := []comparison{
		{
			name: "inexact, pairs, S. aureus COL against N315", target: 3,
			ours:    alikeAt90 + "--all --against N315.fa COL.fa --format paf > pairs.paf",
			against: minimap2, theirs: "minimap2 -t2 -c -x asm20 N315.fa COL.fa > minimap.paf 2> minimap.log",
			agree:  minimapShare + ` | awk '{ exit $1 < 99 }'`,
			remark: minimapShare + `; echo "% of its bases"`,
		},
		chrXPairs(1000, 6_183_357, 1), chrXPairs(10_000, 1_590_453, 2),
	}
	for _, view := range []string{"--regions", "--all"} {
		all = append(all, comparison{
			name: "inexact, " + view + ", ten times a satellite below the identity", target: 1 / 15.0,
			ours:    alikeAt90 + view + " loose-satellite.fa > rows.txt",
			against: yardstick("its own tenth"), theirs: alikeAt90 + view + " loose-satellite-tenth.fa > rows.txt",
		})
	}
	return all
}
