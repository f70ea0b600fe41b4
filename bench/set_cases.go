package main

import "fmt"

// kmcSetCase combines the tables of chrX and of a changed copy.
func kmcSetCase(command, operation string) comparison {
	return comparison{
		name: "sets, " + command + " 60 million 31-mers", ours: "reprise " + command + " -j2 chrX.kgrams changed.kgrams --save result.kgrams", target: 2,
		prepare: `for name in chrX changed; do test -f $name.kmc_suf || kmc -hp -k31 -t2 -ci1 -cs1000000 -fm $name.fa $name . > kmc.log; done`,
		against: kmc, theirs: "kmc_tools -hp -t2 simple chrX changed " + operation + " result -ci1",
		agree: "reprise merge result.kgrams --min-count 1 --sort gram | cmp - <(kmc_tools -hp -t2 transform result dump -s /dev/stdout)",
	}
}

func compareCase(name, flags, list string, target float64) comparison {
	return comparison{
		name: "sets, compare " + name, ours: fmt.Sprintf("reprise compare -j2 %s $(cat %s) > pairs.txt", flags, list), target: target,
		against: yardstick("its own `kmers --stats`"), theirs: fmt.Sprintf("reprise kmers -j2 --stats %s $(cat %s) > stats.txt", flags, list),
		agree: `read -r a b shared < <(sed -n 2p pairs.txt | awk '{ print $(NF-1), $NF, $(NF-2) }')
			test $shared = $(reprise intersect ` + flags + ` $a $b --stats | awk '/distinct/ { print $2 }')`,
	}
}

const wholeTable = "reprise merge -j2 chrX.kgrams --stats > stats.txt"

var setCases = []comparison{
	{
		name: "sets, filter 30x reads by the bacteria", ours: "reprise filter -j2 -r bacteria.fa reads30.fq.gz -o kept.fq", target: 8, maxMemory: timesPeer(1),
		against: bbduk, theirs: "bbduk.sh k=31 mm=f t=2 ow=t ordered=t in=reads30.fq.gz ref=bacteria.fa outm=bbduk.fq 2> bbduk.log",
		agree: "test -s kept.fq; cmp <(awk 'NR % 4' kept.fq) <(awk 'NR % 4' bbduk.fq)",
	},
	{
		name: "sets, filter 30x reads by chrX", ours: "reprise filter -j2 -r chrX.fa reads30.fq.gz -o kept.fq", maxMemory: fixed(200_000_000),
		against: bbduk, theirs: "bbduk.sh k=31 mm=f t=2 ow=t ordered=t in=reads30.fq.gz ref=chrX.fa outm=bbduk.fq 2> bbduk.log",
		agree: "cmp <(awk 'NR % 4' kept.fq) <(awk 'NR % 4' bbduk.fq)",
	},
	{
		name: "human-sized, filter 30x reads", ours: "reprise filter -j2 --memory 10G -r human.fa reads30.fq.gz -o kept.fq", maxMemory: fixed(10 << 30), byNameOnly: true,
		against: yardstick("its own chrX"), theirs: "reprise filter -j2 -r chrX.fa reads30.fq.gz -o kept.fq",
	},
	kmcSetCase("intersect", "intersect"),
	kmcSetCase("subtract", "kmers_subtract"),
	compareCase("nine bacteria", "-C -k31", "plain.list", 1/3.0),
	compareCase("2,000 source files", "--unit word -k5", "sources.list", 1/5.0),
	{
		name: "sets, look up one gram", ours: "reprise lookup -j2 chrX.kgrams ACACACACACACACACACACACACACACACA > count.txt", target: 50,
		against: yardstick("its own `merge --stats`"), theirs: wholeTable, agree: "test $(cut -f2 count.txt) = $(reprise count -C ACACACACACACACACACACACACACACACA chrX.fa)",
	},
	{
		name: "sets, look up a million", ours: "reprise lookup -j2 chrX.kgrams -f million.txt > count.txt", target: 1 / 2.0,
		against: yardstick("its own `merge --stats`"), theirs: wholeTable, agree: "reprise count -C -f million.txt chrX.fa | cmp - count.txt",
	},
}
