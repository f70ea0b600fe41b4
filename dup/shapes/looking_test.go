package shapes

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

var start = time.Date(2026, 3, 11, 10, 0, 0, 0, time.UTC)

// timedLog has a line every second or two, from a start of its own, and some traces and blank lines.
func timedLog(random *rand.Rand, size int) (lines []string) {
	at := start.Add(time.Duration(random.IntN(100)) * time.Second)
	for len(lines) < size {
		at = at.Add(time.Duration(random.IntN(3)) * time.Second)
		text := []string{
			"INFO served # in # ms", "INFO served # in # ms", "INFO port 8080 has # users", "WARN cache at #",
			"ERROR " + []string{"disk", "net", "db"}[random.IntN(3)] + " gave up", "INFO " + name(random) + " " + name(random),
		}[random.IntN(1+random.IntN(6))]
		lines = append(lines, at.Format(time.RFC3339)+" "+strings.ReplaceAll(text, "#", fmt.Sprint(random.IntN(50))))
		if strings.HasPrefix(text, "ERROR") {
			lines = append(lines, "java.io.IOException: gone", "\tat a.B.c(B.java:1)", "")
		}
	}
	return lines
}

// readFiles reads logs that are named 0, 1 and so on. A small memory for reading makes small blocks.
func readFiles(t *testing.T, logs [][]string, readingMemory int64, options Options) *Log {
	var files []read.File
	for i, lines := range logs {
		files = append(files, read.FromText(fmt.Sprint(i), strings.Join(lines, "\n")+"\n"))
	}
	in, err := read.OpenFiles(t.Context(), read.Options{Memory: readingMemory}, files...)
	require.NoError(t, err)
	t.Cleanup(in.Close)
	log, err := Read(t.Context(), in, options)
	require.NoError(t, err)
	t.Cleanup(log.Close)
	return log
}

const smallBlocks = 256 << 10

type filedLine struct {
	file string
	line int64
}

// shapeOfEachLine returns the ID and level of each line that is chosen, and a summary of the rest of each row.
func shapeOfEachLine(t *testing.T, log *Log) (shapes map[filedLine]Shape, rows []string) {
	shapes = map[filedLine]Shape{}
	var current Shape
	query := Query{EachLine: func(p read.Place) error { shapes[filedLine{p.File, p.Line}] = current; return nil }}
	for s, err := range log.Shapes(t.Context(), query) {
		require.NoError(t, err)
		current = Shape{ID: s.ID, Level: s.Level, Earliest: s.Earliest}
		rows = append(rows, fmt.Sprint(string(s.Filled), s.Count, s.Bytes, s.Files, s.Earliest.Start, s.Latest.Start, s.Began))
	}
	return shapes, rows
}

func TestFiltersChooseLinesAndChangeNoShape(t *testing.T) {
	t.Parallel()
	for seed := range map[bool]uint64{false: 12, true: 3}[testing.Short()] {
		random := rand.New(rand.NewPCG(seed, 3))
		logs := [][]string{timedLog(random, 900), timedLog(random, 300)}
		since, until := start.Add(time.Duration(random.IntN(200))*time.Second), start.Add(400*time.Second)
		filter := Filter{Level: Level(seed % 3), Since: At(since), Until: At(until)}
		filter.Match, filter.Ignore = []*regexp.Regexp{regexp.MustCompile("[1g]")}, []*regexp.Regexp{regexp.MustCompile("net")}
		all, _ := shapeOfEachLine(t, readFiles(t, logs, 0, Options{}))
		want := map[filedLine]string{}
		for file, lines := range logs {
			var at time.Time
			for i, line := range lines {
				if own, err := time.Parse(time.RFC3339, strings.Split(line, " ")[0]); err == nil {
					at = own
				}
				place := filedLine{fmt.Sprint(file), int64(i + 1)}
				matches := filter.Match[0].MatchString(line) && !filter.Ignore[0].MatchString(line)
				if matches && all[place].Level >= filter.Level && !at.Before(since) && !at.After(until) {
					want[place] = all[place].ID
				}
			}
		}
		options := Options{Filter: filter, KeepValues: true}
		chosen, rows := shapeOfEachLine(t, readFiles(t, logs, 0, options))
		got := map[filedLine]string{}
		for place, shape := range chosen {
			got[place] = shape.ID
		}
		require.NotEmpty(t, want)
		require.Equal(t, want, got, "seed %d", seed)
		_, inSmallBlocks := shapeOfEachLine(t, readFiles(t, logs, smallBlocks, options))
		require.Equal(t, rows, inSmallBlocks, "seed %d", seed)
	}
}

func TestBytesAddUpAndNoBlockPartsAnEvent(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(4, 4))
	logs := map[string][]string{
		"parts":    slices.Repeat([]string{stamp + " stdout P a", stamp + " stderr F b", stamp + " stdout F c", stamp + " stdout F"}, 500),
		"objects":  slices.Concat([]string{"["}, slices.Repeat([]string{"{", `"msg":"a\nb"`, "},"}, 3000), []string{`{"msg":"c"}]`}),
		"messages": slices.Repeat([]string{`{"msg":"a\nb failed\n\nc"}`, `{"msg":""}`}, 2000),
	}
	for _, prefixes := range streamPrefixes {
		logs[prefixes[0]] = append([]string{prefixes[0] + "INFO up"}, eventLog(random, 2500, prefixes)...)
	}
	for kind, lines := range logs {
		for _, multiline := range []bool{false, true} {
			options, want, got := Options{Multiline: multiline}, int64(0), int64(0)
			for _, line := range lines {
				if line != "" {
					want += int64(len(line)) + 1
				}
			}
			log := readFiles(t, [][]string{lines}, smallBlocks, options)
			require.Greater(t, len(log.blocks), 2, kind)
			for shape, err := range log.Shapes(t.Context(), Query{}) {
				require.NoError(t, err)
				got += shape.Bytes
			}
			require.Equal(t, [2]int64{want, want}, [2]int64{got, log.Bytes()}, kind)
			_, inSmallBlocks := shapeOfEachLine(t, log)
			_, rows := shapeOfEachLine(t, readFiles(t, [][]string{lines}, 0, options))
			require.Equal(t, rows, inSmallBlocks, kind)
		}
	}
}

func TestAPlaceholderWithOneValueShowsIt(t *testing.T) {
	lines := []string{"port 8080 has 1 users", "port 8080 has 2 users"}
	for _, test := range []string{"Alpha", "Beta", "Gamma", "Delta"} {
		lines = append(lines, "--- FAIL: Test"+test+" (0.00s)")
	}
	var got []string
	for shape, err := range readFiles(t, [][]string{lines}, 0, Options{KeepValues: true}).Shapes(t.Context(), Query{}) {
		require.NoError(t, err)
		got = append(got, fmt.Sprint(string(shape.Filled), shape.Names))
	}
	require.Len(t, got, 2)
	assert.Regexp(t, `FAIL.*TestAlpha.*TestBeta.*TestDelta.*TestGamma`, got[0])
	assert.Equal(t, "port 8080 has <num> users[]", got[1])
}

func TestALineOfManyValuesTakesLinearRoom(t *testing.T) {
	const pairs = 5000
	line := strings.Repeat("k1=v0 ", pairs)
	options := Options{Options: dup.Options{Memory: 64 << 20, TempDir: "/no/room/to/spill"}}
	for shape, err := range readFiles(t, [][]string{{line}}, 0, options).Shapes(t.Context(), Query{Details: true}) {
		require.NoError(t, err)
		assert.Len(t, shape.Variables, 2*pairs)
		assert.Equal(t, strings.TrimSpace(strings.Repeat("k<num>=v<num> ", pairs)), string(shape.Text))
	}
}

func TestMoments(t *testing.T) {
	winter := []string{"Dec 31 23:00:00 a", "Jan  1 00:30:00 b", "Jan  1 02:00:00 c"}
	dated := []string{"2025-12-31T23:00:00Z a", "2026-01-01T01:30:00+01:00 b", "2026-01-01T02:00:00Z c"}
	for text, want := range map[string]int64{
		"2025-12-31": 3, "2026": 2, "2026-01-01 00:30": 2, "2026-01-01T01:31+01:00": 1, "2025-12-01": 3, "2026-02": 0,
		"90m": 2, "1d": 3, "Jan 1 00:31": 1, "23:30": 2, "02:00:00": 1,
	} {
		since, err := ParseMoment(text)
		require.NoError(t, err)
		for _, lines := range [][]string{winter, dated} {
			log := readFiles(t, [][]string{lines}, 0, Options{Filter: Filter{Since: since}})
			shapeOfEachLine(t, log)
			assert.Equal(t, want, log.Chosen(), "%s in %s", text, lines[0])
		}
	}
	_, err := ParseMoment("yesterday")
	assert.ErrorContains(t, err, "such as")
	_, err = Read(t.Context(), open(t, []string{"built on Oct 27 2016 14:16:18"}), Options{Filter: Filter{Since: BeforeEnd(time.Hour)}})
	assert.ErrorIs(t, err, ErrNoTimes)
}

// digestOf also checks that the lines are real and in order, and that they and the gaps add up to the log.
func digestOf(t *testing.T, log *Log, logs [][]string, budget int) (shown []filedLine) {
	last, total := map[string]int64{}, int64(0)
	for e, err := range log.Digest(t.Context(), budget) {
		require.NoError(t, err)
		total += max(e.Skipped, 1)
		if e.Skipped == 0 {
			require.Equal(t, logs[e.File[0]-'0'][e.Line-1], string(e.Text))
			require.Greater(t, e.Line, last[e.File])
			shown, last[e.File] = append(shown, filedLine{e.File, e.Line}), e.Line
		}
	}
	require.LessOrEqual(t, len(shown), budget)
	require.Len(t, slices.Concat(logs...), int(total))
	return shown
}

func TestLawsOfTheDigest(t *testing.T) {
	defer func(usual int64) { mostCandidates = usual }(mostCandidates)
	for seed := range map[bool]uint64{false: 12, true: 4}[testing.Short()] {
		mostCandidates = []int64{120_000, 240}[seed%2]
		random := rand.New(rand.NewPCG(seed, 5))
		logs := [][]string{timedLog(random, 800), timedLog(random, 200)}[:1+seed/2%2]
		options := Options{Multiline: seed%4 == 3}
		if seed%3 == 2 {
			options.Baseline = readBaseline(t, timedLog(random, 12), options.Multiline)
		}
		log, inSmallBlocks := readFiles(t, logs, 0, options), readFiles(t, logs, smallBlocks, options)
		shapes, _ := shapeOfEachLine(t, log)
		owed := map[filedLine]bool{}
		for _, shape := range shapes {
			if shape.Level == Error {
				owed[filedLine{shape.Earliest.File, shape.Earliest.Line}] = true
			}
		}
		var smaller []filedLine
		for _, budget := range slices.Sorted(slices.Values([]int{1, 5, max(4*len(owed), 1), 60, 700, 2000})) {
			shown := digestOf(t, log, logs, budget)
			require.Subset(t, shown, smaller, "seed %d, %d lines", seed, budget)
			require.Equal(t, shown, digestOf(t, inSmallBlocks, logs, budget))
			for line := range owed {
				require.True(t, budget < 4*len(owed) || slices.Contains(shown, line), "seed %d, %d lines", seed, budget)
			}
			smaller = shown
		}
		require.Len(t, smaller, len(slices.Concat(logs...)))
	}
}

func TestADigestShowsAFloodOnceAndTheNewFirst(t *testing.T) {
	lines := slices.Concat(slices.Repeat([]string{"ERROR db timed out", "tick"}, 200), []string{"cache is warm", "tick"})
	logs := [][]string{lines}
	assert.Equal(t, []filedLine{{"0", 1}, {"0", 401}, {"0", 402}}, digestOf(t, readFiles(t, logs, 0, Options{}), logs, 50))
	log := readFiles(t, logs, 0, Options{Baseline: baselineOf(t, lines[:2])})
	assert.Equal(t, []filedLine{{"0", 401}}, digestOf(t, log, logs, 1))
}

func TestADigestShowsAFailureBeforeTheFramesThatExplainIt(t *testing.T) {
	var lines []string
	for range 30 {
		lines = append(lines, "ERROR the order was not saved", "java.sql.SQLException: no connection")
		for _, class := range []string{"Pool", "Orders", "Checkout", "Router", "Server"} {
			lines = append(lines, "\tat shop."+class+".run("+class+".java:88)")
		}
	}
	logs := [][]string{append(lines, "INFO done")}
	var texts []string
	for _, shown := range digestOf(t, readFiles(t, logs, 0, Options{}), logs, 4) {
		texts = append(texts, logs[0][shown.line-1])
	}
	assert.Subset(t, texts, lines[:2])
}
