package shapes

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

func open(t testing.TB, lines []string) *read.Input {
	in, err := read.OpenFiles(t.Context(), read.Options{}, read.FromText("log", strings.Join(lines, "\n")+"\n"))
	require.NoError(t, err)
	t.Cleanup(in.Close)
	return in
}

func baselineOf(t testing.TB, lines []string) *Baseline {
	baseline, err := ReadBaseline(t.Context(), open(t, lines), Options{})
	require.NoError(t, err)
	return baseline
}

// newLines returns the numbers, from one, of the lines that a run over all of them finds new.
func newLines(t *testing.T, baseline *Baseline, lines []string) (numbers []int64) {
	log, err := Read(t.Context(), open(t, lines), Options{Baseline: baseline})
	require.NoError(t, err)
	defer log.Close()
	for _, err := range log.Shapes(t.Context(), Query{EachLine: func(p read.Place) error { numbers = append(numbers, p.Line); return nil }}) {
		require.NoError(t, err)
	}
	slices.Sort(numbers)
	return numbers
}

func name(random *rand.Rand) string {
	letters := make([]byte, 3+random.IntN(5))
	for i := range letters {
		letters[i] = "ghjkmpqvwxz"[random.IntN(11)]
	}
	return string(letters)
}

// filled gives a line a time, a fresh name for NAME, a number for #, and one of the words between bars.
func filled(random *rand.Rand, template string) string {
	words := strings.Split(template, " ")
	for i, word := range words {
		choices := strings.Split(word, "|")
		words[i] = strings.NewReplacer("NAME", name(random), "#", fmt.Sprint(1+random.IntN(90))).Replace(choices[random.IntN(len(choices))])
	}
	if template[0] == '{' || template[0] == '<' {
		return strings.Join(words, " ")
	}
	return fmt.Sprintf("2026-03-11 10:%02d:%02d %s", random.IntN(60), random.IntN(60), strings.Join(words, " "))
}

func TestFailuresAreNewAndHarmlessChangesAreNot(t *testing.T) {
	for _, c := range []struct {
		usual, line string
		isNew       bool
	}{
		{"node is idle|busy|warm", "node is dead", true},
		{"task # state=running", "task # state=crashed", true},
		{"NAME.service: Failed with result 'exit-code'", "NAME.service: Failed with result 'oom-kill'", true},
		{"call done (200) in # ms", "call done (500) in # ms", true},
		{"status: 200 len: #", "status: 500 len: #", true},
		{"worker NAME exited with code 0", "worker NAME exited with code 137", true},
		{"Tests run: #, Failures: 0", "Tests run: #, Failures: 3", true},
		{`{"level":"info","msg":"request","status":200}`, `{"level":"info","msg":"request","status":502,"error":"refused"}`, true},
		{`{"s":"I","msg":"checkpoint"}`, `{"s":"F","msg":"checkpoint"}`, true},
		{`{"record":{"error_severity":"LOG"},"msg":"record"}`, `{"record":{"error_severity":"FATAL"},"msg":"record"}`, true},
		{`{"msg":"batch","failed_items":0}`, `{"msg":"batch","failed_items":4}`, true},
		{"backup of NAME succeeded", "backup of NAME failed", true},
		{"stopped with exit code 0x0", "stopped with exit code 0xc0000005", true},
		{"build done: 0 Error(s)", "build done: 4 Error(s)", true},
		{"# sent, 0% packet loss", "# sent, 100% packet loss", true},
		{"0 of # jobs failed", "5 of # jobs failed", true},
		{"0/# checks failed", "5/# checks failed", true},
		{"read # blocks, 0 checksum errors", "read # blocks, 2 checksum errors", true},
		{"imported with 0 bad records", "imported with 7 bad records", true},
		{"batch failedItems=0 total=#", "batch failedItems=9 total=#", true},
		{"batch errors_total=0", "batch errors_total=9", true},
		{"Failed tasks: 0 of #", "Failed tasks: 3 of #", true},
		{"recap ok=# unreachable=0", "recap ok=# unreachable=1", true},
		{"got 200 from NAME", "got 502 from NAME", true},
		{"<14>1 2026-03-11T10:00:00Z host app - tick", "<10>1 2026-03-11T10:00:00Z host app - tick", true},
		{"NAME NAME", "kernel panic", true},
		{"user NAME logged in", "user ann lee logged in", false},
		{"GET /items/# 200 in # ms", "GET /items/# 201 in # ms", false},
		{"sent # bytes", "sent 503 bytes", false},
		{"<14>1 2026-03-11T10:00:00Z host app - tick", "<134>1 2026-03-11T10:00:00Z host app - tick", false},
		{"attempt 0 has failed", "attempt 4 has failed", false},
		{"worker 0 without errors", "worker 4 without errors", false},
		{"block part_0 dropped", "block part_4 dropped", false},
		{"shard 0 errors=none", "shard 4 errors=none", false},
		{"failed address: 0", "failed address: 4", false},
		{"restored defaults: 0", "restored defaults: 7", false},
	} {
		random, lines := rand.New(rand.NewPCG(1, 2)), make([]string, 40)
		for i := range lines {
			lines[i] = filled(random, c.usual)
		}
		assert.Equal(t, c.isNew, len(newLines(t, baselineOf(t, lines), []string{filled(random, c.line)})) > 0, c.line)
	}
}

func randomLog(random *rand.Rand, size int) (lines []string) {
	templates := []string{
		"INFO|INFO|WARN user NAME logged in|out from 10.0.0.#", "node is idle|busy|warm|NAME", "GET /a/# 200|200|404|500 # ms", "NAME NAME", "NAME", "copied NAME to NAME NAME",
		"exit code 0|0|#", `{"level":"info","msg":"saved NAME","status":200}`, "odd \xff\xfe bytes <*> \"NAME\" \\ \t end", "k=a|k=b v=NAME [NAME,NAME] (#)",
	}
	for range size {
		lines = append(lines, filled(random, templates[random.IntN(1+random.IntN(len(templates)))]))
	}
	return lines
}

func saved(t testing.TB, baseline *Baseline) string {
	var out bytes.Buffer
	require.NoError(t, baseline.Save(&out))
	return out.String()
}

func TestAVerdictDependsOnTheLineAndTheBaselineAlone(t *testing.T) {
	fresh := 0
	for seed := range map[bool]uint64{false: 40, true: 8}[testing.Short()] {
		random := rand.New(rand.NewPCG(seed, 1))
		good, today := randomLog(random, 1+random.IntN(300)), randomLog(random, 100)
		baseline := baselineOf(t, good)
		require.Empty(t, newLines(t, baseline, good), "seed %d: against itself", seed)

		loaded, err := LoadBaseline(t.Context(), read.FromText("saved", saved(t, baseline)))
		require.NoError(t, err)
		var alone []int64
		for i, line := range today {
			reason := baseline.Judge([]byte(line))
			require.Equal(t, reason, loaded.Judge([]byte(line)), "seed %d: %q", seed, line)
			if reason.Why != NotNew {
				alone, fresh = append(alone, int64(i+1)), fresh+1
			}
		}
		require.Equal(t, alone, newLines(t, loaded, today), "seed %d", seed)

		random.Shuffle(len(good), func(i, j int) { good[i], good[j] = good[j], good[i] })
		require.Equal(t, saved(t, baseline), saved(t, baselineOf(t, good)), "seed %d: in another order", seed)
	}
	assert.Greater(t, fresh, 10)
}

func TestASavedBaselineHoldsNoOpenValue(t *testing.T) {
	random, lines, names := rand.New(rand.NewPCG(1, 2)), []string{}, []string{}
	for range 50 {
		names = append(names, name(random))
		lines = append(lines, "user "+names[len(names)-1]+" logged in")
	}
	file := saved(t, baselineOf(t, lines))
	for _, name := range names {
		assert.NotContains(t, file, name)
	}
}

func frozen(t testing.TB) string {
	data, err := os.ReadFile("../../testdata/baselines/v1-server.shapes")
	require.NoError(t, err)
	return string(data)
}

func TestTheFrozenBaselineStillJudges(t *testing.T) {
	baseline, err := LoadBaseline(t.Context(), read.FromText("saved", frozen(t)))
	require.NoError(t, err)
	log, err := os.ReadFile("../../testdata/server.log")
	require.NoError(t, err)
	lines := strings.Split(strings.TrimSpace(string(log)), "\n")
	assert.Equal(t, []int64{int64(len(lines) + 1)}, newLines(t, baseline, append(lines, "2026-03-14 09:00:44,423 FATAL out of memory")))
}

func TestTheFrozenBaselineOfEventsStillJudges(t *testing.T) {
	data, err := os.ReadFile("../../testdata/baselines/v1-masks4.shapes")
	require.NoError(t, err)
	baseline, err := LoadBaseline(t.Context(), read.FromText("saved", string(data)))
	require.NoError(t, err)
	log, err := os.ReadFile("../../testdata/server.log")
	require.NoError(t, err)
	assert.Empty(t, newLines(t, baseline, []string{string(log)}))
	assert.NotEmpty(t, newLines(t, baseline, []string{strings.Replace(string(log), "no connection", "no table", 1)}))
}

func TestACutDamagedOrNewerBaselineIsRefused(t *testing.T) {
	file := frozen(t)
	load := func(text string) error {
		_, err := LoadBaseline(t.Context(), read.FromText("saved", text))
		return err
	}
	for at := 1; at < len(file)-2; at += 37 {
		assert.ErrorContains(t, load(file[:at]), "saved: ", "cut at %d", at)
		assert.ErrorContains(t, load(file[:at]+"~"+file[at+1:]), "saved: ", "damaged at %d", at)
	}
	assert.ErrorContains(t, load(strings.Replace(file, `"version":1`, `"version":2`, 1)), "newer")
	_, err := ReadBaseline(t.Context(), open(t, nil), Options{})
	assert.ErrorIs(t, err, ErrEmptyBaseline)
}

func TestABaselineThatCannotBeReadIsAnError(t *testing.T) {
	var zipped bytes.Buffer
	writer := gzip.NewWriter(&zipped)
	_, err := writer.Write([]byte(frozen(t)))
	require.NoError(t, cmp.Or(err, writer.Close()))
	for size := 2; size < zipped.Len(); size += 7 {
		_, err := LoadBaseline(t.Context(), read.FromReader("cut.gz", bytes.NewReader(zipped.Bytes()[:size])))
		assert.Error(t, err, "cut at %d", size)
	}
	_, err = LoadBaseline(t.Context(), read.FromReader("broken", iotest.ErrReader(io.ErrClosedPipe)))
	assert.ErrorIs(t, err, io.ErrClosedPipe)
}

func TestTheMemoryThatABaselineAsksForIsEnough(t *testing.T) {
	_, err := LoadBaselineWithin(t.Context(), read.FromText("saved", frozen(t)), 1000)
	need, refused := dup.MemoryNeeded(err)
	require.True(t, refused)
	_, err = LoadBaselineWithin(t.Context(), read.FromText("saved", frozen(t)), need)
	require.NoError(t, err)
}

func parseBaseline(data []byte) (*Baseline, error) {
	parser := baselineParser{limit: 1 << 30}
	if err := parser.write(data); err != nil {
		return nil, err
	}
	return parser.finish()
}

func FuzzParseBaseline(f *testing.F) {
	f.Add(frozen(f))
	f.Fuzz(func(t *testing.T, file string) {
		if baseline, err := parseBaseline([]byte(file)); err == nil {
			_, err = parseBaseline([]byte(saved(t, baseline)))
			require.NoError(t, err)
		}
	})
}

func TestFollowYieldsEachNewShapeOnce(t *testing.T) {
	var got []int64
	for event, err := range baselineOf(t, []string{"tick 1", "tick 2"}).Follow(t.Context(), strings.NewReader("tick 3\ndisk 1 full\ndisk 2 full\ntick 4\nno line feed"), 0) {
		require.NoError(t, err)
		got = append(got, event.Number)
	}
	assert.Equal(t, []int64{2, 5}, got)
}
