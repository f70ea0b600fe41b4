package cli

import (
	"bytes"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const asReprise = "REPRISE_TEST_AS_MAIN"

// TestMain lets the tests run their own binary as reprise, since Main takes over its process.
func TestMain(m *testing.M) {
	if os.Getenv(asReprise) != "" {
		os.Exit(Main(os.Args[1:]))
	}
	os.Exit(m.Run())
}

type outcome struct {
	status         int
	stdout, stderr string
	// written has the files that the run left, by name.
	written map[string]string
}

// reprise runs a command line in an empty directory, with an empty pipe as its input.
func reprise(t *testing.T, args ...string) outcome {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	command := exec.Command(self, args...)
	var stdout, stderr bytes.Buffer
	command.Dir, command.Env = t.TempDir(), append(os.Environ(), asReprise+"=1")
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(""), &stdout, &stderr
	if err := command.Run(); command.ProcessState == nil {
		require.NoError(t, err)
	}
	result := outcome{command.ProcessState.ExitCode(), stdout.String(), stderr.String(), map[string]string{}}
	folder := os.DirFS(command.Dir)
	require.NoError(t, fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(folder, name)
		result.written[name] = string(data)
		return err
	}))
	return result
}

// A sample is one kind of input, made so that every flag that suits it has something to change.
type sample struct {
	kind, path, other, table string
	// pattern occurs in it, also across a line's end or a record's, and in another case.
	pattern, patternFile string
}

type sampler struct{ *rand.Rand }

func (r sampler) letters(alphabet string, n int) string {
	text := make([]byte, n)
	for i := range text {
		text[i] = alphabet[r.IntN(len(alphabet))]
	}
	return string(text)
}

func reverseComplement(bases string) string {
	text := []byte(strings.NewReplacer("A", "T", "C", "G", "G", "C", "T", "A").Replace(bases))
	slices.Reverse(text)
	return string(text)
}

// sequences have copies: exact, changed, reversed, in tandem, soft-masked, and parted by a gap or by the record's end.
func (r sampler) sequences(alphabet, motif string) []string {
	some := func(n int) string { return r.letters(alphabet, n) }
	gapped := func(s string) string { return regexp.MustCompile(`.{6}`).ReplaceAllString(s, "$0-") }
	long, often, inOne, twice, spread := some(400), some(150), some(200), some(130), some(60)
	changed := long[:200] + some(3) + long[203:]
	return []string{
		motif[4:] + long + some(40) + often + some(30) + inOne + some(9) + inOne + strings.Repeat(motif, 9) + some(5) + strings.Repeat(some(40), 12) + motif[:4],
		strings.ToLower(some(50)) + changed + some(20) + often + reverseComplement(long+motif) + motif[:5] + "-" + motif[5:] + some(3) + twice + gapped(spread),
		some(30) + often + some(60) + long + motif[:7] + "N" + motif[8:] + "GAXXA"[:len(alphabet)/4] + strings.Repeat("AC", 120) + spread + changed,
		reverseComplement(long), gapped(long + often), gapped(long + often), some(40), twice + some(1), reverseComplement(twice), twice, twice, twice, twice, twice,
	}
}

// lines have copies: exact, in other case, with other accents or numbers, and in a row.
func (r sampler) lines() (lines []string) {
	sentence := func() (text string) {
		for range 24 {
			text += r.letters("abcdefgh", 4) + " "
		}
		return text
	}
	for i := range 4 {
		first, second := sentence()+"café 17 café 17 café 17 "+sentence(), fmt.Sprint(sentence(), "café ", i)
		lines = append(lines, first, second, "once", first, second, strings.ToUpper(first), strings.ReplaceAll(first, "é", "e\u0301"), strings.ReplaceAll(first, "17", "23"),
			sentence(), second, second, second, "  at frame", "user "+r.letters("xyz", 5)+" left the café", "user "+r.letters("xyz", 5)+" left the café")
	}
	return slices.Concat(lines, []string{strings.ToUpper(lines[0]), lines[1], "once"}, lines[3:10], []string{strings.Repeat("ab ", 60)})
}

func writeSamples(t *testing.T) (samples []sample) {
	dir, r := t.TempDir(), sampler{rand.New(rand.NewPCG(1, 2))}
	write := func(name, text string) string {
		path := filepath.Join(dir, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		return path
	}
	add := func(kind, pattern string, records []string, format func(i int, record string) string) {
		var all, others string
		for i, record := range records {
			if all += format(i, record); i%15 < 2 || i == 6 && strings.Contains(record, " ") {
				others += format(i, record) + format(i, record[:len(record)*9/10]+strings.ToUpper(r.letters("acgt", 30)))
			}
		}
		s := sample{kind, write(kind, all), write(kind+".other", others), filepath.Join(dir, kind+".kgrams"), pattern, write(kind+".patterns", pattern+"\n"+pattern[2:]+"\n")}
		require.Zero(t, reprise(t, "kmers", "-k", "9", s.path, "--save", s.table).status)
		samples = append(samples, s)
	}
	fasta := func(i int, record string) string { return fmt.Sprintf(">s%d\n%s\n", i, record) }
	add("dna", "GATTACAGA", r.sequences("ACGT", "GATTACAGA"), fasta)
	add("reads", "GATTACAGA", r.sequences("ACGT", "GATTACAGA"), func(i int, record string) string {
		return fmt.Sprintf("@r%d\n%s\n+\n%s\n", i/2+i/13, record, strings.Repeat("I", len(record)))
	})
	add("protein", "MKLEPQFMK", r.sequences("ACDEFGHIKLMNPQRSTVWY", "MKLEPQFMK"), fasta)
	lines := r.lines()
	add("text", "café 17 c", lines, func(_ int, line string) string { return line + "\n" })
	add("log", "café 17 c", lines, func(i int, line string) string {
		if line[0] == ' ' {
			return line + "\n"
		}
		return fmt.Sprintf("2026-03-11 10:00:%02d INFO %s\n", i, line)
	})
	add("json", "café 17 c", lines, func(_ int, line string) string {
		return fmt.Sprintf(`{"msg":"%s","text":"%x"}`+"\n", line, len(line)%2)
	})

	folder := samples[3]
	folder.kind, folder.path = "directory", filepath.Dir(write("directory/.gitignore", "[ac].txt\n"))
	for name, from := range map[string]int{"a.txt": 0, "b.txt": 15, "c.txt": 15, "d.txt": len(lines) - 30} {
		write("directory/"+name, strings.Join(lines[from:from+30], "\n")+"\n")
	}
	table := samples[0]
	table.kind, table.path = "table", table.table
	return append(samples, folder, table)
}
