package main

import (
	"fmt"
	"slices"
	"strings"
)

// A peer is what a case sets reprise against.
type peer struct {
	name string
	// pack is the Debian package that has the program, if there is one.
	pack string
	// askVersion is a script that prints the version of a program from elsewhere.
	askVersion string
	threads    int
	// isYardstick marks a run that does another job: reprise itself, or a peer on another input. A
	// target may rest on a yardstick, but the ratio is no speed-up.
	isYardstick bool
}

var (
	baseline      = peer{name: "suffix array", pack: "libdivsufsort-dev", threads: 1}
	bbduk         = peer{name: "BBDuk", pack: "bbmap", threads: 2}
	bgzip         = peer{name: "bgzip", pack: "tabix", threads: 2}
	blastn        = peer{name: "BLAST", pack: "ncbi-blast+", threads: 1}
	bzip2         = peer{name: "bzip2", pack: "bzip2", threads: 1}
	datasketch    = peer{name: "datasketch", askVersion: datasketchVersion, threads: 1}
	edlib         = peer{name: "edlib", pack: "edlib-aligner", threads: 1}
	gawk          = peer{name: "gawk", pack: "gawk", threads: 1}
	igzip         = peer{name: "igzip", pack: "isal", threads: 1}
	jellyfish     = peer{name: "Jellyfish", pack: "jellyfish", threads: 2}
	jq            = peer{name: "jq", pack: "jq", threads: 1}
	kmc           = peer{name: "KMC", pack: "kmc", threads: 2}
	minimap2      = peer{name: "minimap2", pack: "minimap2", threads: 2}
	nucmer        = peer{name: "nucmer", pack: "mummer", threads: 1}
	plainGo       = peer{name: "plain Go", askVersion: "go env GOVERSION | cut -c 3-", threads: 1}
	ripgrep       = peer{name: "ripgrep", pack: "ripgrep", threads: 1} // for one file, whatever it is given
	seqkit        = peer{name: "seqkit", pack: "seqkit", threads: 2}
	shellPipeline = peer{name: "a pipeline of coreutils", pack: "coreutils", threads: 2}
	tantan        = peer{name: "tantan", pack: "tantan", threads: 1}
	trf           = peer{name: "TRF", pack: "trf", threads: 1}
	ugrep         = peer{name: "ugrep", pack: "ugrep", threads: 1}
	vmatch        = peer{name: "Vmatch", pack: "vmatch", threads: 1}
	windowMasker  = peer{name: "WindowMasker", pack: "ncbi-blast+", threads: 1}
	xz            = peer{name: "xz", pack: "xz-utils", threads: 1}

	baselineOnChrX = yardstick("suffix array on chrX")
)

const datasketchVersion = `$(cat minhash.program) -c 'import datasketch; print(datasketch.__version__)'`

func yardstick(name string) peer { return peer{name: name, isYardstick: true} }

// packages lists what the cases need from Debian: the peers, and the tools that make data and check answers.
func packages(cases []comparison) string {
	packs := []string{"bedtools", "gcc", "genometools", "time"}
	for _, c := range cases {
		if c.against.pack != "" {
			packs = append(packs, c.against.pack)
		}
	}
	slices.Sort(packs)
	return strings.Join(slices.Compact(packs), " ")
}

// describe returns the peer's name with its version and threads.
func (p peer) describe() (string, error) {
	if p.isYardstick {
		return p.name, nil
	}
	script := p.askVersion
	if p.pack != "" {
		// Debian puts an epoch before the makers' version, and its own revision after it.
		script = fmt.Sprintf(`dpkg-query -W -f '${Version}' %s | sed -E 's/^[0-9]+://; s/[-+].*//'`, p.pack)
	}
	version, err := shell(script)
	threads := fmt.Sprint(p.threads, " threads")
	if p.threads == 1 {
		threads = "1 thread"
	}
	return fmt.Sprintf("%s %s, %s", p.name, version, threads), err
}
