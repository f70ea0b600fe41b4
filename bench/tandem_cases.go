package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"slices"
)

var tandemFiles = []dataFile{
	{name: "plasmodium-4.fa", script: "awk '/^>/ { records++ } records <= 4' plasmodium.fa"},
	{name: "rough-5.fa", generate: roughSatellite(5)},
	{name: "rough-171.fa", generate: roughSatellite(171)},
}

// roughSatellite is 10 million bases of one block, of which a tenth are substituted.
func roughSatellite(period int) func(*bufio.Writer, *rand.Rand) error {
	return func(out *bufio.Writer, random *rand.Rand) error {
		block := append([]byte("AC"), randomBases(random, period-2)...)
		writeRecord(out, "satellite", substituted(random, slices.Repeat(block, 10_000_000/period), 10))
		return nil
	}
}

// againstTRF prints how many of the bases in TRF's calls of 80% matches or more lie in a row, and how many of
// those in a row whose period is that of a call over the base, or divides it.
const againstTRF = `awk -F'[ \t]' '
	NR == FNR && /^@/ { record = substr($1, 2); next }
	NR == FNR { if ($6 >= 80) for (at = $1; at <= $2; at++) periods[record, at] = periods[record, at] " " $3; next }
	FNR > 1 { for (at = $4; at <= $5; at++) if (($2, at) in periods) {
		covered[$2, at]
		for (i = split(periods[$2, at], list, " "); i > 0; i--) if (list[i] % $6 == 0) agreed[$2, at]
	} }
	END { printf "covers %.1f%% of its %d bases, and %.1f%% of those at its period",
		100 * length(covered) / length(periods), length(periods), 100 * length(agreed) / length(covered) }
' trf.txt dense.txt`

// blocksArePrimitive fails if a block is found in itself again before its end.
const blocksArePrimitive = `awk -F'\t' 'NR > 1 && index(substr($8 $8, 2), $8) < $6 { exit 1 }' dense.txt`

const arrays = "repeats --tandem --min-identity 0.8 --format tsv "

func trfCase(name, file string, target float64) comparison {
	return comparison{
		name: "tandem, " + name, target: target,
		ours: "reprise " + arrays + "-j2 --max-period 500 " + file + " -o dense.txt",
		// It never exits with 0.
		against: trf, theirs: "trf " + file + " 2 7 7 80 10 50 500 -h -ngs > trf.txt || test -s trf.txt",
		agree: blocksArePrimitive, remark: againstTRF,
	}
}

func tandemCases() []comparison {
	whole := denseCase("tandem, chrX", arrays+"chrX.fa", "chrX.bare", 3, nil)
	whole.agree = blocksArePrimitive

	telomeres := denseCase("tandem, P. falciparum", arrays+"plasmodium.fa", "plasmodium.bare", 0, nil)
	telomeres.agree = `test "$(awk -F'\t' '$11 == "AAACCCT" && $7 >= 150' dense.txt | wc -l)" = 27`

	random := denseCase("tandem, random DNA", arrays+"--regions random.fa", "chrX.bare", 0, nil)
	random.remark = "cat dense.log"

	all := []comparison{
		trfCase("10 million bases of chrX", "chrX-10M.fa", 20),
		trfCase("four chromosomes of P. falciparum", "plasmodium-4.fa", 0),
		whole, telomeres, random,
		{
			name:    "tandem, periods to 100, chrX",
			ours:    "reprise " + arrays + "-j2 --max-period 100 chrX.fa -o dense.txt",
			against: tantan, theirs: "tantan -f4 chrX.fa > tantan.txt", agree: blocksArePrimitive,
		},
	}
	for _, period := range []int{5, 171} {
		args := fmt.Sprintf("repeats --tandem --min-identity 0.9 --format tsv rough-%d.fa", period)
		rough := denseCase(fmt.Sprintf("tandem, %d-mer at the limit", period), args, "chrX.bare", 1, nil)
		rough.agree = fmt.Sprintf(`awk '$6 == %d { bases += $7 } END { exit bases < 9e6 }' dense.txt`, period)
		all = append(all, rough)
	}
	return all
}
