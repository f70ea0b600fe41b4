package dedup

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

var ctx = context.Background()

func open(t *testing.T, options read.Options, text string) *read.Input {
	in, err := read.OpenFiles(ctx, options, read.FromText("a", text))
	require.NoError(t, err)
	t.Cleanup(in.Close)
	return in
}

func TestWholeRecordsGoOnlyIfTheyAreEqual(t *testing.T) {
	both := read.Options{Preparation: read.Preparation{BothStrands: true}}
	for _, c := range []struct {
		reading  read.Options
		in, want string
	}{
		{read.Options{Records: true}, "a b\na, b\n\na b\n\nA b", "a b\na, b\n\nA b"},
		{read.Options{Field: "t"}, `{"u":1}` + "\n" + `{"t":""}` + "\n" + `{"u":1}` + "\n" + `{"t":""}` + "\n", `{"u":1}` + "\n" + `{"t":""}` + "\n" + `{"u":1}` + "\n"},
		{read.Options{Field: "t"}, `[{"t":"a"},{"t":"a"},{"t":"b"},{"t":"a"}]`, `[{"t":"a"},{"t":"b"}]`},
		{both, ">1\nAACGTTAGCR\n>2\nAACGTTAGCY\n>3\nygctaa\ncgtt\n>4\nAACGUUAGCY\n", ">1\nAACGTTAGCR\n>2\nAACGTTAGCY\n"},
		{read.Options{}, "@1\nAAC\n+\nIII\n@2\nGTT\n+\nIII\n@3\nAAC\n+\nFFF\n", "@1\nAAC\n+\nIII\n@2\nGTT\n+\nIII\n"},
	} {
		var out strings.Builder
		_, err := Write(ctx, &out, open(t, c.reading, c.in), Options{Records: Records{Whole: true}})
		require.NoError(t, err)
		require.Equal(t, c.want, out.String())
	}
}

func TestReadsBeyondTheMemoryGoAsThoseWithinIt(t *testing.T) {
	var in, want, out strings.Builder
	random, seen := rand.New(rand.NewPCG(1, 1)), map[int]bool{}
	for i := range 60_000 {
		number := random.IntN(90_000)
		entry := fmt.Sprintf(">%d\n%s\n", i, strings.NewReplacer("0", "AC", "1", "GT").Replace(fmt.Sprintf("%017b", number)))
		if in.WriteString(entry); !seen[number] {
			want.WriteString(entry)
		}
		seen[number] = true
	}
	options := Options{Records: Records{Whole: true}}
	options.Memory, options.TempDir = 4<<20, t.TempDir()
	summary, err := Write(ctx, &out, open(t, read.Options{Memory: 1 << 20}, in.String()), options)
	require.NoError(t, err)
	require.Equal(t, Summary{Removed: int64(60_000 - len(seen)), Total: 60_000}, summary)
	require.Equal(t, want.String(), out.String())
}

func TestAPairGoesIfBothMatesAreEqual(t *testing.T) {
	var first, second strings.Builder
	options := Options{Records: Records{Whole: true}}
	summary, err := WriteMates(ctx, read.CopyOptions{Kept: [2]io.Writer{&first, &second}}, options,
		open(t, read.Options{}, ">a\nAA\n>b\nAA\n>c\nAA\n>d\nCC\n"), open(t, read.Options{}, ">a\nCC\n>b\nGG\n>c\nCC\n>d\nAA\n"))
	require.NoError(t, err)
	require.Equal(t, Summary{Removed: 1, Total: 4}, summary)
	require.Equal(t, ">a\nAA\n>b\nAA\n>d\nCC\n>a\nCC\n>b\nGG\n>d\nAA\n", first.String()+second.String())

	_, err = WriteMates(ctx, read.CopyOptions{Interleaved: true}, options, open(t, read.Options{}, ">a\nAA\n>a\nAA\n>c\nAA\n"))
	require.ErrorContains(t, err, "out of step")
}

// A result is all that a run wrote.
type result map[string]*bytes.Buffer

func (r result) into(options Options) Options {
	options.Create = func(file read.File, _ []string) (io.WriteCloser, error) {
		r[file.Name] = &bytes.Buffer{}
		return keptOpen{r[file.Name]}, nil
	}
	if r["removed"] = (&bytes.Buffer{}); options.dropsRecords() {
		options.OnDrop = func(d Duplicate) error {
			_, err := fmt.Fprintln(r["removed"], d.Record.File, d.Record.Record, d.Kept.File, d.Kept.Record, d.Jaccard,
				d.Share)
			return err
		}
	}
	return options
}

func writeCorpus(t *testing.T, random *rand.Rand, format string) (files []read.File) {
	folder, words := t.TempDir(), strings.Fields("ACGT é GGA TTACA CAT")
	if format[0] == '>' {
		words = []string{"ACGT", "GGA", "TTACA", "CAT", "TCC", "ATG", "ATG", "ATGN"}
	}
	var records []string
	for file := range 2 + random.IntN(5) {
		var text strings.Builder
		for range random.IntN(6) + 1 - min(file, 1) {
			record := ""
			if len(records) > 0 && random.IntN(3) > 0 {
				record = records[random.IntN(len(records))]
			}
			for i := 0; len(record) < 60 || i < random.IntN(3); i++ {
				record += words[random.IntN(len(words))] + " "[:min(int(format[0]^'>'), 1)]
			}
			records = append(records, record)
			fmt.Fprintf(&text, format, record)
		}
		require.NoError(t, os.WriteFile(filepath.Join(folder, fmt.Sprint(file)), []byte(text.String()), 0o600))
	}
	files, err := read.Find(read.Selection{}, folder)
	require.NoError(t, err)
	files[0].Aside = random.IntN(3) == 0
	return files
}

func TestJobsGiveTheBytesOfOneRun(t *testing.T) {
	words, lines := read.Preparation{Unit: read.As(dup.Words)}, read.Preparation{Unit: read.As(dup.Lines)}
	both := read.Options{Preparation: read.Preparation{BothStrands: true}}
	cases := []struct {
		format  string
		reading read.Options
		options Options
	}{
		{"%s\n", read.Options{}, Options{Fragments: Fragments{MinLength: 25}}},
		{"%s\n", read.Options{Preparation: words}, Options{Fragments: Fragments{MinLength: 6, Bridge: 3}}},
		{"%s\n", read.Options{Preparation: lines}, Options{}},
		{`{"t":"%s"}` + "\n", read.Options{Field: "t"}, Options{Fragments: Fragments{MinLength: 30, Drop: true, DropAbove: 0.9}}},
		{`{"t":"%s"}` + "\n", read.Options{Field: "t"},
			Options{Fragments: Fragments{MinLength: 8, Drop: true, DropAbove: 0.7, MinRecords: 3}}},
		{"%s\n", read.Options{Preparation: words, Records: true},
			Options{Fragments: Fragments{MinLength: 1, Drop: true, DropAbove: 0.9}}},
		{"%s\n", read.Options{Records: true}, Options{Fragments: Fragments{MinLength: 70, Drop: true, DropAbove: 0.5}}},
		{"%s\n", read.Options{Records: true}, Options{Fragments: Fragments{MinLength: 70}}},
		{"%s\n", read.Options{Records: true}, Options{Fragments: Fragments{MinLength: 20, MinRecords: 3}}},
		{">r\n%s\n", both, Options{Fragments: Fragments{MinLength: 16, Bridge: 4}}},
		{">r\n%s\n", both, Options{Records: Records{Whole: true}}},
		{">r\n%s\n", both, Options{Records: Records{MinJaccard: 0.7, K: 9}}},
		{`{"t":"%s"}` + "\n", read.Options{Field: "t", PreferWords: true}, Options{Records: Records{MinJaccard: 0.8}}},
		{"%s\n", read.Options{PreferWords: true}, Options{Records: Records{MinJaccard: 0.3}}},
	}
	for seed := range map[bool]int{false: 5, true: 1}[testing.Short()] * len(cases) {
		c, random := cases[seed%len(cases)], rand.New(rand.NewPCG(3, uint64(seed)))
		files, want, got := writeCorpus(t, random, c.format), result{}, result{}
		in, err := read.OpenFiles(ctx, c.reading, files...)
		require.NoError(t, err)
		summary, err := Write(ctx, nil, in, want.into(c.options))
		require.NoError(t, err)
		in.Close()

		scratch, shards, options := t.TempDir(), 1+random.IntN(5), got.into(c.options)
		require.NoError(t, Plan(ctx, scratch, shards, c.reading, options, files...))
		var sum Summary
		for stage := Split; stage <= Copy; stage++ {
			for shard := 1; shard <= shards; shard++ {
				job := Job{scratch, stage, shard, shards}
				if stage == Decide {
					job, shard = Job{Scratch: scratch, Stage: Decide}, shards
				}
				part, err := job.Run(ctx, nil, c.reading, options)
				require.NoError(t, err, "seed %d", seed)
				sum = Summary{
					sum.Removed + part.Removed, sum.Total + part.Total, sum.Dropped + part.Dropped,
					sum.Records + part.Records, sum.Emptied + part.Emptied, sum.TooShort + part.TooShort,
				}
			}
		}
		require.Equal(t, fmt.Sprint(want), fmt.Sprint(got), "seed %d", seed)
		require.Equal(t, summary, sum, "seed %d", seed)
	}
}

func TestAJobRefusesWhatIsNotOfItsPlan(t *testing.T) {
	files, scratch := writeCorpus(t, rand.New(rand.NewPCG(1, 1)), "%s\n"), t.TempDir()
	refused := func(job Job, options Options, cause string) {
		_, err := job.Run(ctx, io.Discard, read.Options{}, options)
		require.ErrorContains(t, err, cause)
	}
	refused(Job{scratch, Split, 1, 1}, Options{}, "the plan comes first")
	require.NoError(t, Plan(ctx, scratch, 1, read.Options{}, Options{}, files...))
	refused(Job{scratch, Split, 1, 1}, Options{Records: Records{Whole: true}}, "other settings")
	refused(Job{scratch, Split, 1, 2}, Options{}, "has 1 shards")
	refused(Job{scratch, Match, 1, 1}, Options{}, "split.1: this part is missing")
	require.NoError(t, os.WriteFile(files[1].Name, []byte("other"), 0o600))
	refused(Job{scratch, Split, 1, 1}, Options{}, "has changed since the plan")
}

func TestACutLeavesWhatClingsToTheNextWord(t *testing.T) {
	words := read.Options{Preparation: read.Preparation{Unit: read.As(dup.Words)}}
	inField := words
	inField.Field = "t"
	var endless, endlessLeft strings.Builder // one line of many blocks
	for i := range 60_000 {
		fmt.Fprintf(&endless, "a b c: -%d ", i)
		fmt.Fprintf(&endlessLeft, "-%d ", i)
	}
	for _, c := range []struct {
		reading  read.Options
		in, want string
	}{
		{words, "a b c. x a b c: -40", "a b c. x -40"},
		{words, "a b c. x a b c.\n($3)", "a b c. x ($3)"},
		{words, "a b c. x a b c-40", "a b c. x 40"},
		{words, endless.String(), "a b c: " + endlessLeft.String()},
		{inField, `{"t":"a b c. x a b c:\n\u00a33 y a b c, \"z\""}`, `{"t":"a b c. x \u00a33 y \"z\""}`},
	} {
		var out strings.Builder
		_, err := Write(ctx, &out, open(t, c.reading, c.in), Options{Fragments: Fragments{MinLength: 3}})
		require.NoError(t, err)
		require.Equal(t, c.want, out.String())
	}
}
