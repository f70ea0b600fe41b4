package main

import "fmt"

// unpackCase counts a pattern in a compressed file, beside a program that only unpacks it.
func unpackCase(name, file, pattern string, against peer, flags string, target float64) comparison {
	unpacker := against.name + " " + flags
	return comparison{
		name: "unpack, " + name, ours: fmt.Sprintf("reprise count -j2 %s %s > count.txt", pattern, file), target: target,
		against: against, theirs: unpacker + " " + file + " > /dev/null",
		agree: fmt.Sprintf("%s %s | reprise count %s | cmp - count.txt", unpacker, file, pattern),
	}
}

func startCase(name, program string) comparison {
	return comparison{
		name: "start-up, " + name, ours: "for i in {1..100}; do " + program + " count a --text a; done > count.txt", target: 1 / 3.0,
		against: yardstick("an empty Go program"), theirs: "for i in {1..100}; do ./empty; done > count.txt; : empty.program",
	}
}

var inputCases = []comparison{
	unpackCase("30x reads, gzip", "reads30.fq.gz", "GAATTC", igzip, "-dc", 0.75),
	unpackCase("chrX, gzip", "chrX.fa.gz", "GAATTC", igzip, "-dc", 0.6),
	unpackCase("30x reads, BGZF", "reads30.bgzf.gz", "GAATTC", bgzip, "-@2 -dc", 0.6),
	unpackCase("Go source, xz", "gosrc.txt.xz", "return", xz, "-T1 -dc", 1),
	unpackCase("Go source, bzip2", "gosrc.txt.bz2", "return", bzip2, "-dc", 1.2),
	startCase("100 runs", "reprise"),
	startCase("100 runs, built as the archives are", "reprise-archive"),
}
