package e2e

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/bits"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func gzipped(t *testing.T, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return packed.String()
}

// Each row is a kind of input that trips tools of this kind. It is run from a file
// and from a pipe, which must agree.
func TestTraps(t *testing.T) {
	const grams, longest = "kmers --min-count 1 ", "longest-dup --format tsv "
	member := gzipped(t, ">a\nACG\n")
	thueMorse := make([]byte, 1<<14)
	for i := range thueMorse {
		thueMorse[i] = "ab"[bits.OnesCount(uint(i))%2]
	}
	shorter, fibonacci := "a", "ab"
	for len(fibonacci) < 1<<14 {
		shorter, fibonacci = fibonacci, fibonacci+shorter
	}
	for _, c := range []struct {
		kind, input, query string
		columns            []int // of a table with a header; nil takes the whole output
		want               string
	}{
		{"Windows line ends", ">a\r\nAC\r\nGT\r\n", grams + "-k3", nil, "ACG 1 CGT 1"},
		{"wrapped FASTQ", "@a\nAC\nGT\n+\nII\nII\n", grams + "-k3", nil, "ACG 1 CGT 1"},
		{"quality starts with @ or +", "@a\nACG\n+\n@II\n@b\nA\n+\n+\n", grams + "-k1", nil, "A 2 C 1 G 1"},
		{"empty file", "", grams + "-k1", nil, ""},
		{"empty file", "", "longest-dup", nil, ""},
		{"empty file", "", "repeats -C --format bed", nil, ""},
		{"empty file", "", "locate a", nil, ""},
		{"empty file", "", "count a", nil, "0"},
		{"joined gzip files under a misleading name", member + member, grams + "-k3", nil, "ACG 2"},
		{"soft-masked bases", ">a\nAAAa\n", grams + "-k3", nil, "AAA 2"},
		{"ambiguity codes", ">a\nACNGTRAC\n", grams + "-k2", nil, "AC 2 GT 1"},
		{"ambiguity codes", ">a\nACNGTRAC\n", "kmers -k2 --stats --format tsv", []int{4}, "4"},
		{"gap read as a repeat", ">a\nANNNNC\n", "longest-dup", nil, ""},
		{"clipped counter", strings.Repeat("A", 70000), grams + "-k1", nil, "A 70000"},
		{"clipped counter", ">a\n" + strings.Repeat("A", 70000), "kmers -k1 --histogram", nil, "70000 1"},
		{"own reverse complement", ">a\nACGT\n", grams + "-k4 -C", nil, "ACGT 1"},
		{"own reverse complement", ">a\nACGT\n", "count -C ACGT", nil, "1"},
		{"overlapping hits", "TGCTGCTGCT", "locate TGCT --format tsv", []int{4}, "0 3 6"},
		{"overlapping hits", "TGCTGCTGCT", "locate TGCT --format tsv --no-overlap", []int{4}, "0 6"},
		{"only the first record read", ">a\nGATTACA\n>b\nGATTACA\n", longest, []int{1, 5}, "7 a 7 b"},
		{"match across records", ">a\nAC\n>b\nGT\n>c\nACGT\n", longest, []int{1}, "2 2"},
		{"overlap mishandled", "aaaa", longest, []int{10}, "aaa aaa"},
		{"overlap mishandled", "aaaa", longest + "--no-overlap", []int{10}, "aa aa"},
		{"cut inside a character", "éè", "longest-dup", nil, ""},
		{"cut inside a character", "éè", longest + "--unit byte", []int{1, 10}, `1 \xc3 1 \xc3`},
		{"log that is not UTF-8", "\xff\x00a\xff\x00a", longest + "--unit byte", []int{1, 8}, "3 0 3 3"},
		{"timestamps hide a trace", "10:00:01 boom\n10:00:01 at f\n10:00:02 boom\n10:00:02 at f\n", longest + "--log", []int{1, 5}, "2 1 2 3"},
		{"count not monotone in length", ">a\nATATAT\n", longest + "-C --min-count 3", []int{1, 2}, "3 4 3 4 3 4 3 4"},
		{"hash flooding", string(thueMorse), longest, []int{1}, "4096 4096 4096"},
		{"hash flooding", string(thueMorse), "kmers -k 1025 --stats --format tsv", []int{1}, "3072"},
		{"hash flooding", string(thueMorse), "count " + string(thueMorse[:4096]), nil, "3"},
		{"hash flooding", fibonacci, longest, []int{1}, fmt.Sprint(len(shorter)-2, len(shorter)-2)},
		{"hash flooding", fibonacci, "kmers -k 500 --stats --format tsv", []int{1}, "501"},
		{"hash flooding", fibonacci, "repeats --all --top 1 --sort length --format tsv", []int{1}, fmt.Sprint(len(shorter)-2, len(shorter)-2)},
	} {
		t.Run(c.kind, func(t *testing.T) {
			t.Parallel()
			path := writeFile(t, "x.fasta", c.input)
			out := succeed(t, append(strings.Fields(c.query), path)...)
			piped := run(t, c.input, strings.Fields(c.query)...)
			require.Equal(t, strings.ReplaceAll(out, path, `\x2d`), piped.stdout, piped.stderr)
			words := strings.Fields(out)
			if c.columns != nil {
				words = nil
				for _, row := range strings.Split(strings.TrimSpace(out), "\n")[1:] {
					for _, column := range c.columns {
						words = append(words, strings.Split(row, "\t")[column])
					}
				}
			}
			require.Equal(t, c.want, strings.Join(words, " "))
		})
	}
}

func TestACutArchiveFailsEveryCommand(t *testing.T) {
	t.Parallel()
	member := gzipped(t, ">a\nACG\n")
	good, cut := writeFile(t, "good.fa", ">a\nACG\n"), writeFile(t, "cut.fa.gz", member[:len(member)-4])
	for _, query := range []string{"longest-dup", "kmers -k3", "count A", "locate A", "repeats", "report -o " + cut + ".html"} {
		r := run(t, "", append(strings.Fields(query), good, cut, good, "-q")...)
		require.Equal(t, result{"", "reprise: " + cut + ": the gzip data is truncated\n", 1}, r, query)
		require.NoFileExists(t, cut+".html")
	}
}
