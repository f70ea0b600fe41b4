package main

import (
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
)

// setUp installs the peers, builds both programs and moves to the work directory.
func setUp(work string) error {
	_, err := shell(fmt.Sprintf(`
		packages=%[2]q
		if ! dpkg -s $packages >/dev/null 2>&1; then
			root=$([ "$(id -u)" = 0 ] || echo sudo)
			$root apt-get update && $root apt-get install -y $packages
		fi
		CGO_ENABLED=0 go build -o %[1]q/reprise .
		CGO_ENABLED=0 go build -tags purego -o %[1]q/reprise-purego .
		CGO_ENABLED=0 go build -tags urfave_cli_no_docs -ldflags='-s -w' -o %[1]q/reprise-archive .
		CGO_ENABLED=0 go build -o %[1]q/plain ./bench/plain
		cp bench/minhash.py %[1]q
		echo "module work" > %[1]q/go.mod # so that ./... leaves out the Go files among the data
		gcc -O2 -o %[1]q/sa_longest bench/baseline/sa_longest.c -ldivsufsort`, work, packages(cases)))
	if err != nil {
		return err
	}
	if err := os.Setenv("PATH", work+":"+os.Getenv("PATH")); err != nil {
		return err
	}
	if err := os.Setenv("LC_ALL", "C"); err != nil {
		return err
	}
	return os.Chdir(work)
}

// A dataFile is made by a script that prints it, or by a generator, whose script names what it reads.
type dataFile struct {
	name, script string
	generate     generator
}

func fromDebian(name, pack, path string) dataFile {
	return dataFile{name: name, script: fmt.Sprintf(`ls %[1]s_*.deb >&2 || { apt-get download %[1]s || { apt-get update && apt-get download %[1]s; }; } >&2
		dpkg --fsys-tarfile %[1]s_*.deb | tar -xO --wildcards '*/%[2]s'`, pack, path)}
}

// pagesOf unpacks Debian packages, and lists their files of one kind.
func pagesOf(name, packs, glob string) dataFile {
	return dataFile{name: name, script: fmt.Sprintf(`mkdir -p %[1]s.d
		for pack in %[2]s; do apt-get download $pack >&2; dpkg -x ${pack}_*.deb %[1]s.d; done
		find %[1]s.d -type f -name '%[3]s' | sort`, name, packs, glob)}
}

func bareBases(name, fasta string) dataFile {
	return dataFile{name: name, script: "grep -v '>' " + fasta + " | tr a-z A-Z | tr -cd ACGT"}
}

var dataFiles = []dataFile{
	fromDebian("ecoli.fa.gz", "ragout-examples", "MG1655-K12.fasta.gz"),
	fromDebian("cholerae.fa.gz", "ragout-examples", "O395.fasta.gz"),
	fromDebian("chrX.fa.gz", "smalt-examples", "hs37chrXtrunc.fa.gz"),
	fromDebian("plasmodium.fa.gz", "smalt-examples", "genome_1.fa.gz"),
	{name: "ecoli.fa", script: "zcat ecoli.fa.gz"},
	{name: "cholerae.fa", script: "zcat cholerae.fa.gz"},
	{name: "chrX.fa", script: "zcat chrX.fa.gz"},
	{name: "plasmodium.fa", script: "zcat plasmodium.fa.gz"},
	bareBases("ecoli.bare", "ecoli.fa"),
	bareBases("cholerae.bare", "cholerae.fa"),
	bareBases("chrX.bare", "chrX.fa"),
	bareBases("plasmodium.bare", "plasmodium.fa"),
	{name: "genomes.list", script: `test -f ecoli.fa.gz; mkdir -p genomes
		dpkg --fsys-tarfile ragout-examples_*.deb | tar -x -C genomes --wildcards '*/S.Aureus/references/*' '*/V.Cholerae/references/*'
		find genomes -name '*.fasta.gz' | sort`},
	{name: "plain.list", script: "for genome in $(cat genomes.list); do zcat $genome > ${genome%.gz}; echo ${genome%.gz}; done"},
	{name: "bacteria.fa", script: "for genome in $(cat genomes.list); do zcat $genome | awk 1; done"},
	{name: "strains.fa", script: "ecoli.bare", generate: strains(50)},
	{name: "strains5.fa", script: "ecoli.bare", generate: strains(5)},
	{name: "satellite.fa", generate: satellite},
	{name: "planted.fa", generate: planted},
	{name: "human.fa", generate: humanSized},
	bareBases("bacteria.bare", "bacteria.fa"),
	bareBases("strains.bare", "strains.fa"),
	{name: "tenth.fa", script: "head -n 100001 chrX.fa"},
	{name: "gosrc.txt", script: `find "$(go env GOROOT)/src/" -name '*.go' -type f -print0 | sort -z | xargs -0 cat`},
	{name: "gosrc-11.txt", script: "for _ in {1..11}; do cat gosrc.txt; done"},
	{name: "words.txt", script: `grep -aoE '[A-Za-z_]{6,}' gosrc.txt | sort -u | awk 'NR % 97 == 0 && n++ < 1000'`},
	{name: "million.txt", script: "head -c 31000000 chrX.bare | fold -w 31"},
	{name: "letter.txt", script: `head -c 64M /dev/zero | tr '\0' a`},
	{name: "fibonacci.txt", generate: fibonacci(64 << 20)},
	{name: "random.fa", generate: randomDNA(64 << 20)},
	{name: "reads30.fq.gz", script: "ecoli.bare", generate: reads(30)},
	{name: "reads300.fq.gz", script: "ecoli.bare", generate: reads(300)},
	{name: "reads30.bgzf.gz", script: "zcat reads30.fq.gz | bgzip -@2"},
	{name: "gosrc.txt.xz", script: "xz -T2 -c gosrc.txt"},
	{name: "gosrc.txt.bz2", script: "bzip2 -c gosrc.txt"},
	{name: "parts.list", script: `zcat reads30.fq.gz | split -l 463968 -d --filter='gzip > $FILE.fq.gz' - part; ls part0?.fq.gz`},
	{name: "service.log", generate: serviceLog(500_000_000)},
	{name: "service.jsonl", script: `head -n 1000000 service.log | jq -Rc '{time: .[:24], level: "info", host: "web-1", log: (. + "\n"), stream: "stdout"}'`},
	{name: "unique.log", generate: uniqueLog(5_000_000)},
	{name: "unique-tenth.log", script: "head -n 500000 unique.log"},
	{name: "one-message.log", generate: oneMessageLog(2_500_000)},
	{name: "gosrc.list", script: `find "$(go env GOROOT)/src/" -name '*.go' -type f | sort`},
	{name: "gosrc.jsonl", script: "gosrc.list", generate: filesAsJSON("gosrc.list", nil)},
	{name: "gosrc-ascii.jsonl", script: "gosrc.list", generate: filesAsJSON("gosrc.list", printable)},
	pagesOf("manuals.list", "llvm-13-doc llvm-14-doc llvm-15-doc llvm-16-doc", "*.rst.txt"),
	{name: "manuals.jsonl", script: "manuals.list", generate: filesAsJSON("manuals.list", printable)},
	{name: "manuals.csv", script: "echo path,text; jq -r '[.path, .text] | @csv' manuals.jsonl"},
	pagesOf("rust.list", "rust-doc", "*.html"),
	{name: "rust.jsonl", script: "rust.list", generate: filesAsJSON("rust.list", printable)},
	{name: "rust-short.jsonl", script: "gawk 'length < 1000000' rust.jsonl"},
	{name: "rust-tenth.jsonl", script: "awk 'NR % 10 == 0' rust.jsonl"},
	{name: "copies.jsonl", generate: nearCopies(100_000)},
	{name: "copies-tenth.jsonl", script: "head -n 10000 copies.jsonl"},
	{name: "rust.parts", script: "mkdir -p rust; split -n l/32 -d --additional-suffix=.jsonl rust.jsonl rust/; ls rust/*"},
	{name: "minhash.program", script: "micromamba create -y -q -p ./minhash -c conda-forge datasketch >&2; echo minhash/bin/python"},
	{name: "chrX-10M.fa", script: "echo '>chrX'; grep -v '>' chrX.fa | tr -d '\\n' | cut -c 45000001-55000000 | fold -w 60"},
	{name: "letter.fa", script: `echo '>a'; head -c 64M /dev/zero | tr '\0' A; echo`},
	{name: "service.shapes", script: "reprise shapes service.log --save -"},
	{name: "sources.list", script: `n=0; mkdir -p sources; find "$(go env GOROOT)/src/" -name '*.go' -type f | sort | awk 'NR % 3 == 0 && n++ < 2000' |
		while read -r file; do cp "$file" sources/$((++n)).go; echo sources/$n.go; done`},
	// Each copy has its letters rotated by another step, so it repeats within itself and hardly with the others.
	{name: "corpus.txt", script: `a=abcdefghijklmnopqrstuvwxyz; for i in {0..22}; do tr $a ${a:i}${a:0:i} < gosrc.txt; done | { head -c 2000000000; cat > /dev/null; }`},
	{name: "changed.fa", script: "chrX.bare", generate: changedChromosome},
	{name: "chrX.kgrams", script: "reprise kmers -C -k31 chrX.fa --save -"},
	{name: "reads300.kgrams", script: "reprise kmers -C -k31 reads300.fq.gz --save -"},
	{name: "changed.kgrams", script: "reprise kmers -C -k31 changed.fa --save -"},
	{name: "guides.txt", script: "head -c 20000000 chrX.bare | fold -w 20 | awk 'NR % 1000 == 500'"},
	{name: "empty.program", script: `printf 'package main\nfunc main() {}\n' > empty.go; CGO_ENABLED=0 go build -o empty empty.go; echo empty`},
	{name: "same.log", script: `awk 'BEGIN { for (i = 0; i < 1000000; i++) print "connection refused, retrying" }'`},
}

// need makes the data files that a script names, unless they are there.
func need(script string) error {
	words := strings.FieldsFunc(script, func(c rune) bool { return strings.ContainsRune(" \t\n;<>()", c) })
	for _, file := range slices.Concat(dataFiles, tandemFiles, pairFiles, searchFiles, annotateFiles) {
		if _, err := os.Stat(file.name); err == nil || !slices.Contains(words, file.name) {
			continue
		}
		if err := need(file.script); err != nil {
			return err
		}
		log.Println("making", file.name)
		partial := file.name + ".partial"
		var err error
		if file.generate != nil {
			err = file.generate.write(partial)
		} else {
			_, err = shell("{\n" + file.script + "\n} > " + partial)
		}
		if err == nil {
			err = os.Rename(partial, file.name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
