package main

import (
	"fmt"
)

const duplications = "repeats -C --min-identity 0.9 --min-length 1000 --regions --format bed "

// coverage prints the share of the bases in peer.bed that dense.txt covers.
const coverage = `bedtools sort -i peer.bed | bedtools merge | bedtools coverage -a - -b dense.txt |
	awk '{ found += $(NF-2); all += $(NF-1) } END { printf "covers %.1f%% of its %d bases", 100 * found / all, all }'`

// selfAlignmentCase lists a genome's duplications as alignments. With -D and -P, minimap2 leaves out the
// diagonal and keeps every other chain. That takes it over a minute on P. falciparum or on a seventh of chrX.
func selfAlignmentCase(name, file string) comparison {
	return comparison{
		name:    "inexact, pairs of 1000 bases, " + name,
		ours:    alikeAt90 + "--min-length 1000 --all --format paf " + file + " > pairs.paf",
		against: minimap2,
		theirs:  fmt.Sprintf("minimap2 -t2 -c -DP -k19 -w19 -m200 %[1]s %[1]s > self.paf 2> minimap.log", file),
		// Beside a tandem array, minimap2 still slips onto the diagonal, and aligns a stretch with itself.
		remark: `awk '$4 - $3 >= 1000 && $9 - $8 >= 1000 && ($1 != $6 || $3 != $8 && $4 != $9)' self.paf > minimap.paf; ` +
			minimapShare + `; echo "% of its bases"`,
	}
}

func inexactCases() []comparison {
	const inEColi = "reprise " + duplications + "-j2 ecoli.fa -o dense.txt"
	besideNucmer := comparison{
		name: "inexact, regions, E. coli", ours: inEColi, target: 20,
		against: nucmer, theirs: "nucmer --maxmatch --nosimplify -p nucmer ecoli.fa ecoli.fa 2> nucmer.log",
		remark: `show-coords -HT -I 90 -L 1000 nucmer.delta |
			awk -v OFS='\t' '$1 != $3 { print $8, $1 - 1, $2 }' > peer.bed; ` + coverage,
	}
	alu := denseCase("inexact, families at 0.8, chrX", "repeats -C --min-identity 0.8 --format json chrX.fa", "chrX.bare", 1/3.0, perSymbol(8, chrXBases))
	alu.remark = `jq -rs 'map(select(.length >= 250 and .length <= 400)) | max_by(.count) | "Alu: \(.length) bases, \(.count) copies"' dense.txt`
	many := denseCase("inexact, regions, strains", duplications+"strains.fa", "strains.bare", 5, perSymbol(6, strainBases))
	own := func(file string) string { return "reprise " + duplications + "-j2 " + file + " > regions.bed" }
	all := []comparison{
		besideNucmer, selfAlignmentCase("E. coli", "ecoli.fa"), selfAlignmentCase("V. cholerae", "cholerae.fa"), alu,
		denseCase("inexact, regions, chrX", duplications+"chrX.fa", "chrX.bare", 2.5, perSymbol(6, chrXBases)),
		denseCase("inexact, regions, P. falciparum", duplications+"plasmodium.fa", "plasmodium.bare", 0, nil),
		denseCase("inexact, regions, bacteria", duplications+"bacteria.fa", "bacteria.bare", 5, perSymbol(6, bacteriaBases)),
		many,
		{name: "inexact, ten times the strains", ours: own("strains.fa"), against: yardstick("its own 5 strains"), theirs: own("strains5.fa"), target: 1 / 15.0},
		{name: "human-sized, inexact regions", ours: own("--memory 16G human.fa"), against: yardstick("its own chrX"), theirs: own("chrX.fa"), maxMemory: fixed(16 << 30), byNameOnly: true},
	}
	for _, data := range [][2]string{{"satellite", "satellite.fa"}, {"64 MiB of one letter", "letter.fa"}} {
		views := `for view in '' --regions --all; do reprise repeats -j2 -C --min-identity 0.9 $view %[1]s > dense.txt; done
			reprise repeats -j2 --min-identity 0.9 --tandem --format bed %[1]s > dense.txt`
		all = append(all, comparison{
			name: "inexact, all four views, " + data[0], ours: fmt.Sprintf(views, data[1]), target: 1 / 4.0,
			against: baselineOnChrX, theirs: suffixArray("chrX.bare"), agree: "test $(wc -l < dense.txt) = 1",
		})
	}
	return all
}
