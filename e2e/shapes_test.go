package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

type place struct{ Start, End, Line int }

type shape struct {
	Text, Example string
	Count         int
	First, Last   place
	FirstTime     string `json:"first_time"`
	LastTime      string `json:"last_time"`
	Occurrences   []place
	Variables     []struct {
		Top []struct {
			Value string
			Count int
		}
		Distinct int
		More     bool
	}
}

func decodeLines[Row any](t *testing.T, out string) (rows []Row) {
	for line := range strings.Lines(out) {
		var row Row
		require.NoError(t, json.Unmarshal([]byte(line), &row), line)
		rows = append(rows, row)
	}
	return rows
}

func randomWord(random *rand.Rand, alphabet string, size int) string {
	word := make([]byte, size)
	for i := range word {
		word[i] = alphabet[random.IntN(len(alphabet))]
	}
	return string(word)
}

func TestShapesAreExactInAnyOrderAndMemory(t *testing.T) {
	t.Parallel()
	random, users := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	var lines []string
	for i := range 30_000 {
		stamp := time.Date(2026, 1, 1, 0, 0, i, 0, time.UTC).Format(time.RFC3339)
		switch user := []string{"ann", "bob", "cyd", "dee", "eve", "flo"}[random.IntN(1+random.IntN(6))]; random.IntN(30) {
		case 0:
			lines = append(lines, "\tat app.Main.run(Main.java:7)")
		case 1, 2, 3, 4, 5:
			lines = append(lines, stamp+" job "+randomWord(random, "abcdefghijklmnopqrstuvwxyz0123456789", 12)+" done")
		default:
			lines = append(lines, fmt.Sprintf("%s login  of %s took %d ms", stamp, user, random.IntN(9)))
			users[user]++
		}
	}
	text := strings.Join(lines, "\r\n\n")
	log := writeFile(t, "a.log", text)
	out := succeed(t, "shapes", log, "--format", "json", "--positions")
	require.Equal(t, out, succeed(t, "shapes", log, "--format", "json", "--positions", "--memory", "32M", "-j1"))
	rows, seen := decodeLines[shape](t, out), map[int]bool{}
	require.Len(t, rows, 3)
	for i, row := range rows {
		require.Equal(t, []string{"<time> login of <*> took <num> ms", "<time> job <*> done", "\tat app.Main.run(Main.java:<num>)"}[i], row.Text)
		require.Len(t, row.Occurrences, row.Count)
		require.Equal(t, [2]place{row.Occurrences[0], row.Occurrences[row.Count-1]}, [2]place{row.First, row.Last})
		require.Equal(t, lines[row.First.Line/2], row.Example)
		for _, at := range row.Occurrences {
			seen[at.Line] = text[at.Start:at.End] == lines[at.Line/2]
		}
	}
	require.Len(t, seen, len(lines))
	require.NotContains(t, slices.Collect(maps.Values(seen)), false)
	login := rows[0]
	require.Equal(t, [2]string{login.Example[:20], lines[login.Last.Line/2][:20]}, [2]string{login.FirstTime, login.LastTime})
	require.True(t, login.Variables[0].More)
	require.Equal(t, []int{6, 5, 9}, []int{login.Variables[1].Distinct, len(login.Variables[1].Top), login.Variables[2].Distinct})
	for _, top := range login.Variables[1].Top {
		require.Equal(t, users[top.Value], top.Count)
	}

	timed := slices.DeleteFunc(lines, func(line string) bool { return line[0] == '\t' })
	want := succeed(t, "shapes", writeFile(t, "b.log", strings.Join(timed, "\n")))
	random.Shuffle(len(timed), func(i, j int) { timed[i], timed[j] = timed[j], timed[i] })
	require.Equal(t, want, run(t, gzipped(t, strings.Join(timed[100:], "\n")), "shapes", "-", writeFile(t, "c.log", strings.Join(timed[:100], "\n"))).stdout)
}

func TestOnlyNewShapesFailARun(t *testing.T) {
	t.Parallel()
	good := writeFile(t, "good.log", strings.Repeat("sent 1 mail\n", 100)+"retrying\ncache is warm\n")
	today := writeFile(t, "today.log", strings.Repeat("sent 2 mail\nretrying\n", 50)+"disk \a is full\n")
	r := run(t, "", "shapes", today, "--baseline", good, "--fail-on-new")
	require.Equal(t, 3, r.status)
	require.Regexp(t, `^ +count .*\n +1 +0.99% +·+█ +info +[0-9a-f]{8}  disk is full  ← no shape fits\n$`, r.stdout)
	require.Equal(t, result{"", "reprise: 0 shapes are new\n", 0}, run(t, "", "shapes", good, "--baseline", good, "--fail-on-new"))
	type change struct {
		Text     string
		Count    int
		Baseline int `json:"baseline_count"`
	}
	require.Equal(t, []change{{"retrying", 50, 1}, {"disk is full", 1, 0}, {"cache is warm", 0, 1}},
		decodeLines[change](t, succeed(t, "shapes", today, "--baseline", filepath.Dir(good), "--changed", "--format", "json")))
}
