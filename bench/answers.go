package main

import (
	"fmt"
	"log"
)

// answers are published or were found with MUMmer, Vmatch, KMC, Jellyfish and seqkit,
// but for the regions, which come from grouping every window.
var answers = []struct{ command, want string }{
	{"longest-dup ecoli.fa.gz" + lengthAndStarts, "2815 4166641+ 4208043+"},
	{"longest-dup -C ecoli.fa.gz" + lengthAndStarts, "3027 2724199+ 4166643-"},
	{"longest-dup chrX.fa.gz" + lengthAndStarts, "51821 52172974+ 52445914+"},
	{"longest-dup chrX.fa.gz --no-prefilter" + lengthAndStarts, "51821 52172974+ 52445914+"},
	{"longest-dup -C chrX.fa.gz" + lengthAndStarts, "119819 52103259+ 52276095-"},
	{"kmers -C -k31 chrX.fa.gz --stats | head -n 4 | cut -f2 | xargs", "66239510 59917781 58177234 5162"},
	{"kmers -C -k21 ecoli.fa.gz" + distinctAndRepeated, "4543849 33745"},
	{"kmers -C -k55 ecoli.fa.gz" + distinctAndRepeated, "4565344 26217"},
	{"count GAATTC ecoli.fa.gz", "645"},
	{"count GAATTC chrX.fa.gz", "18519"},
	{"count GANTC ecoli.fa.gz", "10742"},
	{"locate -C GCTGGTGG ecoli.fa.gz --format bed | cut -f6 | sort | uniq -c | xargs", "499 + 509 -"},
	{"repeats --regions bacteria.fa" + coveredSymbols, "24534690"},
	{"repeats --regions -C bacteria.fa" + coveredSymbols, "28266976"},
	{ // positions past 2^32; this takes 2 GB
		`longest-dup <(echo '>gap'; head -c 4G /dev/zero | tr '\0' N; tail -n +2 ecoli.fa)` + lengthAndStarts,
		"2815 4299133937+ 4299175339+",
	},
}

const (
	lengthAndStarts     = ` --format bed | awk 'NR == 1 { printf "%d", $3 - $2 } { printf " %s%s", $2, $6 }'`
	coveredSymbols      = ` -q --format bed | awk '{ sum += $3 - $2 } END { print sum }'`
	distinctAndRepeated = ` --histogram | awk '{ all += $2 } $1 > 1 { repeated += $2 } END { print all, repeated }'`
)

func checkAnswers() error {
	for _, answer := range answers {
		if err := need(answer.command); err != nil {
			return err
		}
		got, err := shell("reprise " + answer.command)
		if err != nil {
			return err
		}
		if got != answer.want {
			return fmt.Errorf("reprise %s gives %q, not %q", answer.command, got, answer.want)
		}
	}
	log.Println(len(answers), "known answers are right")
	return nil
}
