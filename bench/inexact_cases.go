package main

import (
	"fmt"
)

const duplications = "repeats -C --min-identity 0.9 --min-length 1000 --regions --format bed "

// coverage prints the share of the bases in peer.bed that dense.txt covers.
const coverage = `bedtools sort -i peer.bed | bedtools merge | bedtools coverage -a - -b dense.txt |
	awk '{ found += $(NF-2); all += $(NF-1) } END { printf "covers %.1f%% of its %d bases", 100 * found / all, all }'`

func inexactCases() []comparison {
	nucmer := comparison{
		name: "inexact, regions, E. coli", ours: "reprise " + duplications + "-j2 ecoli.fa -o dense.txt", target: 20,
		peerName: "nucmer", peer: "nucmer --maxmatch --nosimplify -p nucmer ecoli.fa ecoli.fa 2> nucmer.log",
		remark: `show-coords -HT -I 90 -L 1000 nucmer.delta | awk -v OFS='\t' '$1 != $3 { print $8, $1 - 1, $2 }' > peer.bed; ` + coverage,
	}
	alu := denseCase("inexact, families at 0.8, chrX", "repeats -C --min-identity 0.8 --format json chrX.fa", "chrX.bare", 1/3.0, perSymbol(8, chrXBases))
	alu.remark = `jq -rs 'map(select(.length >= 250 and .length <= 400)) | max_by(.count) | "Alu: \(.length) bases, \(.count) copies"' dense.txt`
	many := denseCase("inexact, regions, strains", duplications+"strains.fa", "strains.bare", 5, perSymbol(6, strainBases))
	many.once = true
	own := func(file string) string { return "reprise " + duplications + "-j2 " + file + " > regions.bed" }
	all := []comparison{
		nucmer, alu,
		denseCase("inexact, regions, chrX", duplications+"chrX.fa", "chrX.bare", 2.5, perSymbol(6, chrXBases)),
		denseCase("inexact, regions, P. falciparum", duplications+"plasmodium.fa", "plasmodium.bare", 0, nil),
		denseCase("inexact, regions, bacteria", duplications+"bacteria.fa", "bacteria.bare", 5, perSymbol(6, bacteriaBases)),
		many,
		{name: "inexact, ten times the strains", ours: own("strains.fa"), peerName: "its own 5 strains", peer: own("strains5.fa"), target: 1 / 15.0},
		{name: "human-sized, inexact regions", ours: own("--memory 16G human.fa"), peerName: "its own chrX", peer: own("chrX.fa"), maxMemory: fixed(16 << 30), byNameOnly: true},
	}
	for _, data := range [][2]string{{"satellite", "satellite.fa"}, {"64 MiB of one letter", "letter.fa"}} {
		views := `for view in '' --regions --all; do reprise repeats -j2 -C --min-identity 0.9 $view %[1]s > dense.txt; done
			reprise repeats -j2 --min-identity 0.9 --tandem --format bed %[1]s > dense.txt`
		all = append(all, comparison{
			name: "inexact, all four views, " + data[0], ours: fmt.Sprintf(views, data[1]), target: 1 / 4.0,
			peerName: baseline + " on chrX", peer: suffixArray("chrX.bare"), once: true, agree: "test $(wc -l < dense.txt) = 1",
		})
	}
	return all
}
