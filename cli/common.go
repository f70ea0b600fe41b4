package cli

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

// common is the flags that many commands have. Those that a command does not bind stay zero.
type common struct {
	input inputFlags

	format         choice[output.Format]
	output, save   text
	maxOccurrences number
	quiet, verbose toggle
	// dryRun sends the results nowhere.
	dryRun toggle
	// outputInstead is a flag of the command that takes the results in place of standard output, if it has one.
	outputInstead *text

	threads     number
	memoryFlag  text
	tempDir     text
	noPrefilter toggle

	// paths are all flags that name one, and targets those that name a file to write.
	paths, targets []*text
}

// The groups of the flags that many commands have.
const (
	inputGroup    = "Input"
	textGroup     = "Text input"
	folderGroup   = "Directories"
	outputGroup   = "Output"
	resourceGroup = "Resources"
)

// clusterGroup is the flags that divide a run among machines.
const clusterGroup = "Across machines"

const allFormats = "text|tsv|json|bed|fasta"

// results binds the flags of a command that writes the given formats.
func (f *flagSet) results(formats string) {
	var values []output.Format
	for word := range strings.SplitSeq(formats, "|") {
		values = append(values, output.Format(word))
	}
	f.group(outputGroup)
	choose(f, &f.format, "format", "the output format", formats, values...)
	f.copy()
}

// copy binds the flags of a command that writes in one way.
func (f *flagSet) copy() {
	f.group(outputGroup)
	f.target(&f.output, "output, o", "write to `FILE`, compressed if its name ends in .gz or .zst")
}

func (f *flagSet) places() {
	f.group(outputGroup)
	f.number(&f.maxOccurrences, "max-occurrences",
		"in the text format, list at most `N` places for each row (default: 20)", 0)
}

func (f *flagSet) resources() {
	f.group(outputGroup)
	f.toggle(&f.quiet, "quiet, q", "print no progress, warnings or notes")
	f.toggle(&f.verbose, "verbose", "report what was detected and each step of the work")
	f.group(resourceGroup)
	f.threads.most = 4096
	f.number(&f.threads, "threads, j", "use `N` threads (default: all that the machine or cgroup allows)", 1)
	f.text(&f.memoryFlag, "memory",
		"use at most `SIZE` of memory, such as 500M or 2G (default: 3/4 of what the machine or cgroup allows)")
	f.path(&f.tempDir, "temp-dir", "put temporary files in `DIR` (default: the system's temporary directory)")
	f.toggle(&f.noPrefilter, "no-prefilter",
		"use the double-modulus hash for short fragments too, instead of xxhash; slower, with the same results")
}

func (f *flagSet) by(c *choice[dup.Grouping]) {
	choose(f, c, "by",
		"give separate counts for each file or record", "|file|record", dup.Together, dup.ByFile, dup.ByRecord)
}

func (f *flagSet) noOverlap(t *toggle) {
	f.toggle(t, "no-overlap", "count only occurrences that do not overlap, taken from left to right")
}

func (f *flagSet) circular() {
	f.toggle(&f.input.circular, "circular", "treat each sequence as a circle, such as a plasmid")
}

func (f *flagSet) positions(t *toggle) { f.toggle(t, "positions", "list every occurrence") }

func (f *flagSet) learn() {
	f.toggle(&f.input.learn, "learn",
		"logs: treat lines of the same kind, as 'reprise shapes' groups them, as equal; implies --log")
}

func (f *flagSet) minFiles(n *number) {
	f.number(n, "min-files", "keep what occurs in at least `N` files", 1)
}

func (f *flagSet) minRepeats(n *number) {
	f.number(n, "min-count", "keep what occurs at least `M` times (default: 2)", 2)
}

func (f *flagSet) k(n *number, help string) {
	n.most = dup.MaxK
	f.number(n, "k", help, 1)
}

func (c *common) check() error {
	if c.maxOccurrences.given && c.format.value != output.Text {
		return usagef("--max-occurrences is for --format text; %s always lists every place", c.format.value)
	}
	for _, path := range c.paths {
		if path.given && path.value == "" {
			return usagef("%s needs a path", path.flag())
		}
	}
	if dir := c.tempDir.value; dir != "" { // better now than after an hour's counting
		if info, err := os.Stat(dir); err != nil || !info.IsDir() {
			return fmt.Errorf("--temp-dir %s is not a directory", dir)
		}
	}
	return cmp.Or(excludes(&c.quiet, &c.verbose), c.checkTargets())
}
