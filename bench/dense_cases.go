package main

import (
	"fmt"
	"strings"
)

// perSymbol allows that many bytes for each symbol, beyond 32 MB.
func perSymbol(bytes, symbols int64) func(int64) int64 { return fixed(32_000_000 + bytes*symbols) }

const (
	bacteriaBases = 30_624_477
	strainBases   = 231_983_750
	chrXBases     = 69_999_930
	// gosrcBytes is a little under the size in any recent release of Go.
	gosrcBytes = 90_000_000
	runBytes   = 64 << 20
)

// denseCase sets a query against the baseline on bare.
func denseCase(name, args, bare string, target float64, maxMemory func(int64) int64) comparison {
	c := comparison{
		name: name, ours: "reprise " + args + " -j2 -o dense.txt 2> dense.log", against: baseline, theirs: suffixArray(bare),
		target: target, maxMemory: maxMemory,
	}
	if bare == "chrX.bare" && !strings.Contains(args, "chrX.fa") {
		c.against = baselineOnChrX
	}
	return c
}

func denseCases() (all []comparison) {
	for _, data := range []struct {
		name  string
		bases int64
	}{{"bacteria", bacteriaBases}, {"strains", strainBases}} {
		file, bare := data.name+".fa", data.name+".bare"
		all = append(all,
			denseCase("repeats --regions, "+data.name, "repeats --regions "+file, bare, 20, perSymbol(3, data.bases)),
			denseCase("repeats, "+data.name, "repeats "+file, bare, 10, perSymbol(4, data.bases)),
			denseCase("report, "+data.name, "report "+file, bare, 0, perSymbol(10, data.bases)),
			denseCase("report, exact, "+data.name, "report --min-identity 1 "+file, bare, 2, perSymbol(10, data.bases)),
		)
	}
	all = append(all,
		denseCase("repeats -C, bacteria", "repeats -C bacteria.fa", "bacteria.bare", 5, perSymbol(6, bacteriaBases)),
		denseCase("repeats --regions, Go source, 100 bytes", "repeats --regions --unit byte --min-length 100 gosrc.txt", "gosrc.txt", 10, perSymbol(4, gosrcBytes)),
		denseCase("repeats, Go source", "repeats gosrc.txt", "gosrc.txt", 6, perSymbol(6, gosrcBytes)),
		denseCase("repeats -C --min-length 30, chrX", "repeats -C --min-length 30 chrX.fa", "chrX.bare", 5, perSymbol(6, chrXBases)),
		denseCase("repeats --tandem, chrX", "repeats --tandem chrX.fa", "chrX.bare", 5, nil),
	)
	for _, data := range [][2]string{{"one letter", "letter.txt"}, {"Fibonacci string", "fibonacci.txt"}} {
		all = append(all,
			denseCase("longest-dup --no-overlap, 64 MiB "+data[0], "longest-dup --no-overlap "+data[1], "chrX.bare", 10, perSymbol(4, runBytes)),
			denseCase("repeats, 64 MiB "+data[0], "repeats "+data[1], "chrX.bare", 4, perSymbol(4, runBytes)),
		)
	}
	own := func(args string) string { return "reprise repeats -j2 " + args + " > repeats.txt" }
	all = append(all,
		comparison{name: "repeats -C, satellite", ours: own("-C satellite.fa"), against: yardstick("its own E. coli"), theirs: own("-C ecoli.fa"), target: 1 / 10.0},
		with(comparison{name: "repeats, ten times the strains", ours: own("strains.fa"), against: yardstick("its own 5 strains"), theirs: own("strains5.fa"), target: 1 / 13.0}, timesPeer(11)),
	)
	for _, command := range []string{"longest-dup", "repeats"} {
		run := func(file string) string {
			return fmt.Sprintf("reprise %s -j2 -C --memory 4G %s --format bed > %[2]s.bed", command, file)
		}
		all = append(all, comparison{
			name: "human-sized, " + command + " -C", ours: run("human.fa"), against: yardstick("its own chrX"), theirs: run("chrX.fa"),
			maxMemory: fixed(4 << 30), byNameOnly: true,
			agree: `test "$(head -n 2 human.fa.bed | cut -f1-3,6 | xargs)" = "chr1 24000000 24240000 + chr24 24000000 24240000 -"`,
		})
	}
	return all
}
