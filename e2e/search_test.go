package e2e

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSearchesWithGapsInEachFormat(t *testing.T) {
	t.Parallel()
	random, bases := rand.New(rand.NewPCG(1, 1)), make([]byte, 200)
	for i := range bases {
		bases[i] = "ACGT"[random.IntN(4)]
	}
	gene := writeFile(t, "gene.fa", ">gene\n"+string(bases)+"\n")
	copied := string(bases[20:100]) + "N" + string(bases[101:])
	genome := ">first\nACGT\n>chr\nNN" + copied + "NNN\n"
	byIdentity := "locate -C --min-identity 0.9 -f " + gene
	const reverse, byEdits = ">r\nTTCTGTATCTT\n", "locate -C --edits 1 GATTACAG"
	for _, c := range []struct{ input, query, want string }{
		{genome, byIdentity, "chr:3-182(+)\t180 bases\t99.4%\tgene:21-200"},
		{genome, byIdentity + " --format paf", "gene\t200\t20\t200\t+\tchr\t185\t2\t182\t179\t180\t255\t" +
			"NM:i:1\tcg:Z:80=1X99=\ttp:A:P"},
		{genome, byIdentity + " --format tsv", "\t+\t3\t182\t" + copied + "\t0.9944444444444445\t21\t200\t80=1X99="},
		{genome, byIdentity + " --format json", `"pattern_start":20,"pattern_end":200,"matched":"` + copied +
			`","cigar":"80=1X99="}`},
		{genome, byIdentity + " --format fasta", ">chr:3-182(+) gene:21-200 identity=99.4%\n" + copied},
		{genome, byIdentity + " --format bed", "chr\t2\t182\tgene\t0\t+"},
		{genome, "count --min-identity 0.9 --format tsv -f " + gene, "pattern\tcount\ngene\t1"},
		{"", "count --min-identity 0.9 -f " + gene, "0"},
		{reverse, byEdits, "r:3-9(-)\tGATACAG\t1 edit"},
		{reverse, byEdits + " --format json", `"edits":1,"matched":"GATACAG","cigar":"2=1I5="}`},
		{reverse, byEdits + " --format paf", "GATTACAG\t8\t0\t8\t-\tr\t11\t2\t9\t7\t8\t255\t" +
			"NM:i:1\tcg:Z:5=1I2=\ttp:A:P"},
		{"a naïve plan", "locate --edits 1 naive --format tsv", "\t1\t3\t1\t2\t8\tnaive\tnaïve\t1\t2=1X2="},
	} {
		r := run(t, c.input, strings.Fields(c.query)...)
		require.Zero(t, r.status, r.stderr)
		assert.True(t, strings.HasSuffix(r.stdout, c.want+"\n"), "%s gives %s", c.query, r.stdout)
	}
}

func TestWrongSearchesSayWhatToUse(t *testing.T) {
	t.Parallel()
	const dna, protein, text = ">a\nACGTACGT\n", ">a\nMKVLEEPQFL\n", "some words\n"
	for _, c := range []struct{ input, query, want string }{
		{dna, "--edits 1 -m 1 ACGT", "--mismatches alone"},
		{dna, "--edits 4 ACGT", "allow fewer"},
		{dna, "--edits 1 --min-identity 0.9 ACGT", "use one of them"},
		{dna, "--edits 1 --circular ACGT", "--mismatches does"},
		{dna, "--min-identity 0.9 ACGT", "use --edits N for a short pattern"},
		{dna, "--min-identity 0.6 ACGT", "from 0.7 to 1"},
		{dna, "--min-length 50 ACGT", "without --min-identity"},
		{dna, "--format paf ACGT", "needs --min-identity or --edits"},
		{protein, "--min-identity 0.9 MKVL", "is protein; --edits N"},
		{text, "--min-identity 0.9 some", "is text; --edits N"},
		{text, "--edits 1 --unit word some", "leave out --unit"},
	} {
		r := run(t, c.input, strings.Fields("locate "+c.query)...)
		assert.Equal(t, 2, r.status, c.query)
		assert.Contains(t, r.stderr, c.want)
	}
}

func TestALibraryMayHaveShortPatterns(t *testing.T) {
	t.Parallel()
	const long = "GATTACAGGCTTAGCCATGCATTGACCGTAAGCTTGGACT"
	r := run(t, ">a\n"+long+"\n", "count", "-C", "--min-identity", "0.9", "--min-length", "40", "-e", "ACGT", "-e",
		long)
	assert.Equal(t, "ACGT\t0\n"+long+"\t1\n", r.stdout)
	assert.Contains(t, r.stderr, "1 pattern is shorter than --min-length")
}

func TestTheTextViewNotesThatOneStrandWasSearched(t *testing.T) {
	t.Parallel()
	for query, noted := range map[string]bool{
		"locate GAAT": true, "count GAAT": true, "count --edits 1 GAAT": true,
		"locate -C GAAT": false, "count GAAT --format tsv": false, "count GANTC": false, "count -q GAAT": false,
	} {
		r := run(t, ">a\nGAATTC\n", strings.Fields(query)...)
		assert.Equal(t, noted, strings.Contains(r.stderr, "-C searches both"), query)
	}
}
