package cli

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// plainLines are each command's arguments without the flag under trial.
var plainLines = map[string]string{
	"repeats": "INPUT", "shapes": "INPUT", "digest": "INPUT", "longest-dup": "INPUT", "report": "INPUT -o page.html", "count": "-e PATTERN INPUT", "locate": "-e PATTERN INPUT",
	"repeated-k-grams": "-k 9 INPUT", "merge": "INPUT", "intersect": "-k 9 INPUT OTHER", "subtract": "-k 9 INPUT OTHER", "compare": "-k 9 INPUT OTHER",
	"lookup": "TABLE -f INPUT", "dedup": "INPUT", "filter": "-r OTHER INPUT", "annotate": "INPUT",
}

// trials give each flag's value, then after a bar what both runs need for it to apply. A key may start with a command.
// A flag without a trial is a switch that needs nothing.
var trials = map[string]string{
	"input": "FORMAT", "encoding": "utf-16le", "alphabet": "ALPHABET", "unit": "word", "field": "text", "id-field": "text | --field text", "mask": "number", "mask-regex": "[0-9]+", "text": "abab",
	"include": "b.txt", "exclude": "a.txt", "format": "json", "output": "out", "save": "out", "max-occurrences": "1",
	"threads": "1", "memory": "300M", "temp-dir": ".",
	"min-length": "350", "min-count": "3", "min-files": "3", "min-records": "3", "max-count": "2", "top": "1", "sort": "SORT", "k": "8", "by": "record",
	"min-identity": "0.9", "max-partners": "1 | --min-identity 0.9 --all -C", "min-period": "12 | --tandem", "max-period": "1 | --tandem",
	"baseline": "OTHER", "fail-on-new": "| --baseline OTHER", "changed": "| --baseline OTHER", "follow": "| --baseline OTHER",
	"level": "error", "match": "7", "ignore": "7", "since": "1s", "until": "1s", "show": "0000", "lines": "2",
	"pattern": "AC", "pattern-file": "PATTERNS", "mismatches": "3", "edits": "3", "shard": "1/2", "min-jaccard": "0.9", "min-containment": "1",
	"bridge": "500", "drop-above": "0.5", "removed": "out | --whole", "against": "OTHER", "output-dir": "out", "stage": "plan", "scratch": "out", "shards": "2",
	"reference": "INPUT", "min-hits": "200", "min-share": "1", "rest": "out", "output2": "out", "rest2": "out",
	"no-name-check": "| --interleaved", "dedup interleaved": "| --whole", "dedup k": "1 | --min-jaccard 0.9 --per-line",
	"repeated-k-grams max-occurrences": "1 | --positions", "shapes max-occurrences": "1 | --positions",
	"count no-overlap": "| -e ACAC -e abab", "locate no-overlap": "| -e ACAC", "literal": "| -e ANA -e GAXXA", "count input": "FORMAT | -e 1",
	"count alphabet": "ALPHABET | -e ANA", "locate alphabet": "ALPHABET | -e ANA", "count per-line": "| -e NEWLINE", "locate per-line": "| -e NEWLINE",
	"repeated-k-grams alphabet": "ALPHABET | --min-count 1", "compare top": "1 | INPUT", "compare min-jaccard": "1 | --format tsv",
	"filter alphabet": "ALPHABET | -k 31", "filter k": "2", "filter mask": "number | --min-share 1", "filter normalize": "| --min-share 0.8",
	"filter reference": "INPUT | --min-share 1", "intersect normalize": "| --histogram", "subtract ignore-gaps": "| --histogram",
	"longest-dup exclude": "[bc].txt", "longest-dup no-overlap": "| --min-count 20", "dedup interleaved log": "| --whole --log",
	"repeats against": "OTHER | --regions", "repeats invert": "| --regions",
	"library": "OTHER", "library-only": "| --library PATTERNS", "annotate hard-mask": "| --output-dir out", "annotate min-count": "9", "annotate alphabet": "dna",
	"repeats min-period": "200 | --tandem", "repeats by": "motif | --tandem", "subtract per-line": "| -k 40", "shapes mask": "path",
}

// cannotMatter lists where a flag may change nothing, and why. A key is a flag, perhaps after a command and before a kind of input.
var cannotMatter = map[string]string{
	"threads": "the output is the same at any count", "memory": "the output is the same at any limit", "temp-dir": "only spills go there",
	"compare both-strands": bothAlready, "intersect both-strands": bothAlready, "subtract both-strands": bothAlready, "filter both-strands": bothAlready,
	"annotate alphabet":  "the input is taken for DNA already",
	"digest ignore-case": onlyRanks, "digest normalize": onlyRanks, "digest mask": onlyRanks, "digest mask-regex": onlyRanks,
	"digest field":          onlyRanks,
	"shapes multiline json": "a record is a whole event already",
	"no-prefilter":          "every match is verified", "quiet": "it changes only messages", "verbose": "it changes only messages",
}

const onlyRanks = "it changes the shapes, but a digest shows real lines"

const bothAlready = "sets are read on both strands unless told otherwise"

func lookUp(table map[string]string, command, flag, kind string) string {
	return cmp.Or(table[command+" "+flag+" "+kind], table[command+" "+flag], table[flag+" "+kind], table[flag])
}

func (s sample) arguments(command, line string) []string {
	isSequence := slices.Contains([]string{"dna", "reads", "protein", "table"}, s.kind)
	words := map[string]string{
		"INPUT": s.path, "OTHER": s.other, "TABLE": s.table, "PATTERN": s.pattern, "PATTERNS": s.patternFile, "NEWLINE": "\n",
		"FORMAT":   map[bool]string{true: "text", false: "fasta"}[isSequence],
		"ALPHABET": map[bool]string{true: "dna", false: "protein"}[s.kind == "protein"],
		"SORT":     cmp.Or(map[string]string{"repeats": "count", "shapes": "first"}[command], "gram"),
	}
	args := []string{command}
	for word := range strings.FieldsSeq(line) {
		args = append(args, cmp.Or(words[word], word))
	}
	return args
}

func TestEveryFlagChangesTheResultOrSaysWhyNot(t *testing.T) {
	samples := writeSamples(t)
	for _, c := range commands {
		_, flags := c.newJob()
		if len(flags.all) > 0 {
			require.Contains(t, plainLines, c.name)
		}
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			for _, s := range samples {
				plain := map[string]outcome{}
				for _, definition := range flags.all {
					flag := definition.Names()[0]
					value, needed, _ := strings.Cut(lookUp(trials, c.name, flag, s.kind), "|")
					require.Equal(t, takesValue(definition), strings.TrimSpace(value) != "", "the trial of %s", flag)
					line := plainLines[c.name] + " " + needed
					if _, known := plain[line]; !known {
						plain[line] = reprise(t, s.arguments(c.name, line)...)
					}
					if plain[line].status != 0 && flag != "input" { // the command refuses this kind, whatever the flag
						continue
					}
					before, after := plain[line], reprise(t, s.arguments(c.name, line+" "+dashed(flag)+" "+value)...)
					name := c.name + " " + flag + " " + s.kind
					assertOrderly(t, after, name)
					changed := before.status != after.status || before.stdout != after.stdout || !maps.Equal(before.written, after.written)
					told := after.status != 0 || strings.Contains(after.stderr, dashed(flag)+" has no effect")
					if !changed && !told && lookUp(cannotMatter, c.name, flag, s.kind) == "" {
						t.Errorf("silently ignored: %s", name)
					}
				}
			}
		})
	}
}

// assertOrderly checks that a run has answered, or has given a reason and left nothing.
func assertOrderly(t *testing.T, o outcome, name string) {
	t.Helper()
	assert.NotContains(t, o.stderr, "goroutine ", name)
	for file := range o.written {
		assert.NotContains(t, file, ".partial", name)
	}
	if o.status != 0 && o.status != statusNewShape {
		assert.True(t, strings.HasPrefix(o.stderr, "reprise: "), "%s: %s", name, o.stderr)
		assert.Empty(t, o.written, name)
	}
}

func TestEveryCommandTakesInputWithoutSymbols(t *testing.T) {
	t.Parallel()
	var zipped bytes.Buffer
	require.NoError(t, gzip.NewWriter(&zipped).Close())
	s := writeSamples(t)[0]
	for name, data := range map[string]string{"empty": "", "empty.gz": zipped.String(), "-": "", "bare.fa": ">a\n", "bare.fq": "@a\n\n+\n\n"} {
		if s.path = name; name != "-" {
			s.path = filepath.Join(t.TempDir(), name)
			require.NoError(t, os.WriteFile(s.path, []byte(data), 0o600))
		}
		for command, line := range plainLines {
			o := reprise(t, s.arguments(command, strings.TrimSuffix(line, " -o page.html")+" -o out")...)
			assertOrderly(t, o, command+" "+name)
			needsText := command == "shapes" || command == "digest"
			needsMore := command == "merge" || needsText && strings.HasPrefix(name, "bare") || (command == "dedup" || command == "annotate") && name == "bare.fq"
			if assert.Equal(t, needsMore, o.status != 0, "%s %s: %s", command, name, o.stderr) && !needsMore {
				assert.Contains(t, o.written, "out", "%s %s", command, name)
			}
		}
	}
}
