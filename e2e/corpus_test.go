package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestWhatIsWrongWithACorpusOrAFlagIsSaid(t *testing.T) {
	t.Parallel()
	table := writeFile(t, "a.csv", "Title;;\nID;Text;n\n1;\"two\nlines\";1\n2;5\" disk;1\n3;a;b;c\n4;d\n")
	hosts := writeFile(t, "a.jsonl",
		`{"host":"a","message":"disk full"}`+"\n"+`{"message":"disk full","host":"b"}`+"\n")
	unclosed, chinese := writeFile(t, "b.csv", "n,text\n1,\"a\n2,b\n"), writeFile(t, "c.txt", "今天天气很好\n今天天气不好\n")
	for line, want := range map[string]string{
		"dedup " + table:                                                    `its columns are "ID", "Text", "n"; name one with --field`,
		"dedup --field body " + table:                                       `there is no column "body"`,
		"count a --field text " + table:                                     "line 5: the row has a stray quote",
		"count b --field text " + table:                                     "line 6: the row has more cells than the header",
		"count c --field text " + table:                                     "line 7: the row has not as many cells",
		"count a --field text " + unclosed:                                  "line 2: a quote opens a cell and is never closed",
		"dedup --whole --field host --field message " + hosts:               "dropped 0 of 2 records",
		"dedup --whole --field host --field mesage " + hosts:                `no line has the field "mesage"`,
		"dedup --whole --field host --id-field name " + hosts:               `no line has the field "name"`,
		"dedup --field message --min-length 3 " + hosts:                     "1 record was emptied; --min-records M",
		"dedup --field message --min-length 3 --min-length 30 " + hosts:     `--min-length is given more than once, and the last one counts: "30"`,
		"dedup --field message " + hosts:                                    "2 records were too short to be checked",
		"compare --field message --min-containment 0.8 " + hosts:            "2 records were too short to be checked",
		"repeats --field message --min-files 50 " + hosts:                   "--min-records counts records",
		"dedup --per-line --min-jaccard 0.5 " + chinese:                     "try --unit char -k 5",
		"dedup --stage plan --shards 2 --scratch s --output-dir o --marker": "--marker needs a single run",
	} {
		require.Contains(t, run(t, "", strings.Fields(line)...).stderr, want, line)
	}
	counts := succeed(t, "count", "i", "--field", "text", "--by", "record", table)
	require.Contains(t, counts, table+"\t3\t1\n"+table+"\t5\t1\n", "a row is named by its first line")
}

func TestADryRunWritesOnlyWhatWentAndItsSummary(t *testing.T) {
	t.Parallel()
	in, out := writeFile(t, "a.txt", "a\na\n"), filepath.Join(t.TempDir(), "out")
	r := run(t, "", "dedup", "--whole", "--per-line", "--dry-run", "--removed", "-", "-o", out, in)
	require.True(t, strings.HasPrefix(r.stdout, `{"record":"2","kept":"1",`), r.stdout)
	require.Contains(t, r.stderr, "dropped 1 of 2 records")
	require.NoFileExists(t, out)
}

func TestFilterKeepsThePartsOfALineTogether(t *testing.T) {
	t.Parallel()
	const time = "2026-03-11T10:00:01.000000000Z stdout "
	const wanted = time + `P msg="no space` + "\n" + time + `F  left"` + "\n"
	log, set := writeFile(t, "cri.log", time+"F msg=ok\n"+wanted+time+"F msg=done\n"),
		writeFile(t, "set.log", "msg=space\n")
	for _, flags := range [][]string{nil, {"--field", "msg"}} {
		r := run(t, "", append([]string{"filter", "-k", "5", "-r", set, log}, flags...)...)
		require.Equal(t, wanted, r.stdout)
		require.Contains(t, r.stderr, "kept 1 of 3 records")
	}
}
