package main

// countAll is a limit that no gram reaches, but that makes --top count every gram.
const countAll = " --max-count 1000000000000000"

// topCase compares a list of the commonest grams with the same list from the full count.
func topCase(name, args string, target float64) comparison {
	const kmers = "reprise kmers -j2 "
	return comparison{
		name: "commonest k-grams, " + name, ours: kmers + args + " > top.txt", target: target,
		against: yardstick("its own full count"), theirs: kmers + args + countAll + " > all.txt", agree: "cmp top.txt all.txt",
	}
}

func commonGramCases() []comparison {
	const inVain = 1 / 1.1
	small := fixed(64 << 20)
	piped := topCase("a pipe", "-C -k31 --top 20 <(cat chrX.fa)", inVain)
	gigabyte := comparison{
		name: "commonest k-grams, ten times the text", target: 1 / 13.0,
		prepare: "test -s gosrc-10.txt || for i in {1..10}; do cat gosrc.txt; done > gosrc-10.txt",
		ours:    "reprise kmers -j2 -k40 --top 20 --temp-dir . --verbose gosrc-10.txt > top.txt 2> top.log",
		against: yardstick("its own tenth"), theirs: "reprise kmers -j2 -k40 --top 20 gosrc.txt > all.txt",
		agree: `test "$(grep -o 'spilled .*' top.log | sort -u)" = 'spilled 0 B'
			awk -F '\t' -v OFS='\t' '{ $NF *= 10; print }' all.txt | cmp - top.txt`,
	}
	return []comparison{
		with(topCase("Go source, k=40", "-k40 --top 20 gosrc.txt", 6), small),
		with(topCase("Go source, k=12", "-k12 --top 20 gosrc.txt", 6), small),
		with(topCase("Go source, 5 words", "-k5 --unit word --top 20 gosrc.txt", 2), small),
		topCase("chrX, k=31", "-C -k31 --top 20 chrX.fa", 1.5),
		topCase("chrX, k=15", "-C -k15 --top 20 chrX.fa", 3),
		gigabyte,
		topCase("random DNA", "-C -k31 --top 20 random.fa", inVain),
		topCase("a million rows", "-C -k31 --top 1000000 chrX.fa", inVain),
		topCase("gzip", "-C -k31 --top 20 chrX.fa.gz", inVain),
		piped,
	}
}
