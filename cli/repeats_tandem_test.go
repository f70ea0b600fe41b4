package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTandemViewsOfReads(t *testing.T) {
	t.Parallel()
	bases := strings.Repeat("TTAGGG", 10)
	reads := filepath.Join(t.TempDir(), "reads.fq")
	require.NoError(t, os.WriteFile(reads, []byte("@r\n"+bases+"\n+\n"+strings.Repeat("I", len(bases))+"\n"), 0o600))
	for flags, want := range map[string]string{
		"--format json":                    `"text":"TTAGGG","motif":"AACCCT","motif_strand":"-"}`,
		"--min-identity 0.8 --format tsv":  "\tTTAGGG\t1\t10\tAACCCT\t-\n",
		"--by motif --format json":         `"AACCCT","period":6,"arrays":1,"bases":60,"longest":60,"longest_at":{`,
		"--by motif --format tsv":          "\nAACCCT\t6\t1\t60\t60\t",
		"--min-identity 0.8 --regions":     "repeats cover 100.0% of the input",
		"--min-count 11":                   "try a lower --min-count",
		"--by motif --format bed":          "makes no sense with --by motif",
		"--by motif --regions":             "--regions makes no sense with --by",
		"--top 1":                          "unless --by motif or --regions is given",
		"--by motif --input text":          "--by motif is for DNA",
		"--min-identity 0.8 --regions -v":  "makes no sense with --tandem",
		"--min-period 10 --max-period 9":   "is above --max-period",
		"--min-identity 0.8 --format paf":  "lists pairs",
		"--min-identity 0.8 --min-files 2": "--min-files makes no sense with --tandem",
	} {
		o := reprise(t, append([]string{"repeats", "--tandem", reads}, strings.Fields(flags)...)...)
		assert.Contains(t, o.stdout+o.stderr, want, flags)
	}
}
