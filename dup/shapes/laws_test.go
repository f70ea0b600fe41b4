package shapes

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/verdict"
	"github.com/reprise/reprise/dup/read"
)

func quoted(text string) string {
	data, _ := json.Marshal(text) // a string always can be
	return string(data)
}

// A message is a line of some program, with fields beside it if its wrapping has room for them.
type message struct {
	text   string
	fields [][2]string // a key, and a value as JSON has it
}

func (m message) plain() string {
	text := m.text
	for _, f := range m.fields {
		text += " " + f[0] + "=" + f[1]
	}
	return text
}

func (m message) json() string {
	members := []string{`"msg":` + quoted(m.text)}
	for _, f := range m.fields {
		members = append(members, quoted(f[0])+":"+f[1])
	}
	return "{" + strings.Join(members, ",") + "}"
}

const stamp = "2026-03-11T10:00:01.1234567Z"

func behind(prefix string) func(message) string {
	return func(m message) string { return prefix + m.plain() }
}

var wrappings = map[string]func(message) string{
	"plain": behind(""), "syslog": behind("Mar 11 10:00:01 box app[7]: "), "compose": behind("web-1  | "),
	"kubectl": behind("[pod/web/app] " + stamp + " "), "actions": behind(stamp + " "), "cri": behind(stamp + " stderr F "),
	"json":          message.json,
	"prefixed json": func(m message) string { return stamp + " " + m.json() },
	"nested json":   func(m message) string { return `{"logEvent":` + m.json() + "}" },
	"indented json": func(m message) string { return "{\r\n  " + m.json()[1:] + "\r" },
	"logfmt":        func(m message) string { return message{"msg=" + quoted(m.text), m.fields}.plain() },
	"docker":        func(m message) string { return `{"log":` + quoted(m.plain()+"\n") + `,"stream":"stdout"}` },
	"docker json":   func(m message) string { return `{"log":` + quoted(m.json()+"\n") + `,"stream":"stdout"}` },
	"journald":      func(m message) string { return `{"PRIORITY":"6","_PID":"7","MESSAGE":` + quoted(m.plain()) + "}" },
	"opentelemetry": func(m message) string {
		var attributes []string
		for _, f := range m.fields {
			attributes = append(attributes, fmt.Sprintf(`{"key":%q,"value":{"stringValue":%q}}`, f[0], strings.Trim(f[1], `"`)))
		}
		return fmt.Sprintf(`{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"body":{"stringValue":%s},"attributes":[%s]}]}]}]}`,
			quoted(m.text), strings.Join(attributes, ","))
	},
}

// A turnForTheWorse makes a good message and a bad one, given a fresh name.
type turnForTheWorse struct {
	good, bad func(name string) message
	level     Level
}

// turnsOfTheTable has one or more for each alarming entry: as a word where names vary, in a field, and as a count.
func turnsOfTheTable() (turns []turnForTheWorse) {
	inField := func(key, good, bad string, level Level) {
		with := func(value string) func(string) message {
			return func(name string) message {
				return message{"job " + name + " ran", [][2]string{{key, strings.ReplaceAll(value, "NAME", name)}}}
			}
		}
		turns = append(turns, turnForTheWorse{with(good), with(bad), level})
	}
	for _, rule := range verdict.Rules {
		for word := range strings.FieldsSeq(rule.Words) {
			word = strings.ReplaceAll(word, "_", " ")
			if rule.Level == verdict.Info || rule.Usage == verdict.InField {
				continue
			}
			if rule.Usage >= verdict.Noun && rule.Usage <= verdict.OnlyCounted {
				inField(word, "0", "7", Error)
			}
			if rule.Kind == verdict.LevelName {
				inField("level", `"info"`, quoted(word), Level(rule.Level))
				word = strings.ToUpper(word)
			}
			if rule.Usage != verdict.OnlyCounted {
				inField("detail", `"NAME"`, quoted(word), Level(rule.Level))
				turns = append(turns, turnForTheWorse{
					func(name string) message { return message{text: "job " + name + " ran"} },
					func(string) message { return message{text: "job " + word + " ran"} }, Level(rule.Level),
				})
			}
		}
	}
	for _, key := range verdict.Keys {
		for ending := range strings.FieldsSeq(strings.ReplaceAll(key.Endings, "^", "")) {
			switch key.Number {
			case verdict.Code, verdict.Tally, verdict.AssignedTally:
				inField(ending, "0", "7", Error)
			case verdict.HTTPStatus, verdict.AssignedStatus:
				inField(ending, "200", "404", Warn)
			default:
			}
		}
	}
	inField("kind", `"NAME"`, `"java.lang.OutOfMemoryError"`, Error)
	inField("ok", "true", "false", Error)
	return turns
}

// newLevels returns those of the shapes that are new.
func newLevels(t *testing.T, baseline *Baseline, lines []string) (levels []Level) {
	log, err := Read(t.Context(), open(t, lines), Options{Baseline: baseline})
	require.NoError(t, err)
	defer log.Close()
	for shape, err := range log.Shapes(t.Context(), Query{}) {
		require.NoError(t, err)
		levels = append(levels, shape.Level)
	}
	return levels
}

func followed(t *testing.T, baseline *Baseline, lines []string) (levels []Level) {
	for event, err := range baseline.Follow(t.Context(), strings.NewReader(strings.Join(lines, "\n")+"\n"), 0) {
		require.NoError(t, err)
		levels = append(levels, event.Level)
	}
	return levels
}

func readBaseline(t *testing.T, lines []string, multiline bool) *Baseline {
	baseline, err := ReadBaseline(t.Context(), open(t, lines), Options{Multiline: multiline})
	require.NoError(t, err)
	return baseline
}

// otherFields must not erase a verdict, wherever they stand.
var otherFields = [][2]string{{"isolation_level", `"serializable"`}, {"type", `"log"`}, {"size", "12"}, {"state", `"idle"`}}

func TestEveryVerdictTripsTheGateInEveryWrapping(t *testing.T) {
	t.Parallel()
	turns := turnsOfTheTable()
	for wrapping, wrap := range wrappings {
		for _, multiline := range []bool{false, true} {
			random := rand.New(rand.NewPCG(uint64(len(wrapping)), 1))
			var good, today []string
			var wanted []Level
			for i, turn := range turns {
				if testing.Short() && random.IntN(10) > 0 {
					continue
				}
				before, after := otherFields[random.IntN(2):2], otherFields[2:2+random.IntN(3)]
				spell := func(m message) string {
					// Each turn has words of its own, so that one baseline serves them all.
					own := strings.Map(func(c rune) rune { return 'q' + c - '0' }, strconv.Itoa(1000+i))
					m.text, m.fields = own+" "+m.text+" "+own+" "+own, slices.Concat(before, m.fields, after)
					return wrap(m)
				}
				for range 5 {
					good = append(good, spell(turn.good(name(random))))
				}
				today, wanted = append(today, spell(turn.bad(name(random)))), append(wanted, turn.level)
			}
			baseline := readBaseline(t, good, multiline)
			loaded, err := LoadBaseline(t.Context(), read.FromText("saved", saved(t, baseline)))
			require.NoError(t, err)
			require.Empty(t, newLevels(t, loaded, good), wrapping)
			today = slices.Insert(today, 0, good[0])
			require.Equal(t, wanted, followed(t, loaded, today), wrapping)
			require.Len(t, newLines(t, baseline, today), len(wanted), wrapping)
		}
	}
}

var eventLines = []string{
	"INFO job # done", "ERROR save failed", "java.io.IOException: gone", "java.io.IOException: disk full", "\tat a.B.c(B.java:#)",
	"Caused by: a.TimeoutException: slow", "  error: no key", "  step # of #", "Killed", "make: *** [all] Error 2", "",
	"Traceback (most recent call last):", `  File "/a/b.py", line #`, `    raise Bad("failed")`, "panic: no memory", "--- FAIL: TestA",
}

func eventLog(random *rand.Rand, size int, prefixes []string) (lines []string) {
	for range size {
		line := strings.ReplaceAll(eventLines[random.IntN(len(eventLines))], "#", strconv.Itoa(1+random.IntN(99)))
		lines = append(lines, prefixes[random.IntN(len(prefixes))]+line)
	}
	return lines
}

var streamPrefixes = [][]string{
	{""}, {stamp + " "}, {"web-1  | ", "db-1   | "}, {stamp + " stdout F ", stamp + " stderr F "},
	{"Mar 11 10:00:01 box app[7]: ", "Mar 11 10:00:01 box cron[8]: "},
}

func TestMultilineHidesNoNewFailure(t *testing.T) {
	t.Parallel()
	tripped := 0
	for seed := range map[bool]uint64{false: 60, true: 25}[testing.Short()] {
		random := rand.New(rand.NewPCG(seed, 2))
		prefixes := streamPrefixes[seed%uint64(len(streamPrefixes))]
		good := append([]string{prefixes[0] + "INFO up"}, eventLog(random, 40, prefixes)...)
		today := slices.Insert(slices.Clone(good), 1+random.IntN(len(good)), eventLog(random, 1, prefixes)...)
		events := readBaseline(t, good, true)
		require.Empty(t, newLevels(t, events, good), "seed %d", seed)
		if slices.Contains(newLevels(t, readBaseline(t, good, false), today), Error) {
			tripped++
			require.Contains(t, newLevels(t, events, today), Error, "seed %d", seed)
			require.Contains(t, followed(t, events, today), Error, "seed %d", seed)
		}
	}
	assert.Positive(t, tripped)
}

// listed returns the count and text of each shape, in order of appearance.
func listed(t *testing.T, lines []string, options Options) (rows []string) {
	log, err := Read(t.Context(), open(t, lines), options)
	require.NoError(t, err)
	defer log.Close()
	for shape, err := range log.Shapes(t.Context(), Query{Order: FirstSeen}) {
		require.NoError(t, err)
		rows = append(rows, fmt.Sprintf("%d %s", shape.Count, shape.Text))
	}
	return rows
}

func TestEventsAreFoundBehindPrefixesAndWithinStreams(t *testing.T) {
	const syslog, journal = "Mar 11 10:00:01 box app[7]: ", `{"PRIORITY":"6","_PID":"7","MESSAGE":`
	for want, lines := range map[string][]string{
		"1 <time> box app[<num>]: ERROR save failed [java.io.IOException]": {
			syslog + "ERROR save failed", syslog + "java.io.IOException: gone", syslog + "\tat a.B.c(B.java:1)",
		},
		"1 ERROR job crashed [java.io.IOException]|1 INFO served": {
			stamp + " stderr F ERROR job crashed", stamp + " stdout F INFO served", stamp + " stderr F java.io.IOException: gone",
		},
		"1 info lost it [KeyError]":                  {journal + `"lost it"}`, journal + `"KeyError: a"}`, journal + `"  more"}`},
		"1 <time> INFO a|1 <time> WARN b":            {stamp + " INFO a", stamp + "  WARN b"},
		"1 INFO up|1 panic: no memory":               {"INFO up", "panic: no memory", "", "goroutine 1 [running]:", "main.main()", "\t/a/b.go:7"},
		"1 a | up|1 b | step":                        {"a | up", "b |   step"},
		"1 ERROR x [raised shop.DoesNotExist]|1 bye": {"ERROR x", "Traceback (last):", `  File "a.py", line 1`, "shop.DoesNotExist: no", "bye"},
	} {
		assert.Equal(t, want, strings.Join(listed(t, lines, Options{Multiline: true}), "|"))
	}
}

func TestStructuredAndRedrawnLines(t *testing.T) {
	for line, want := range map[string]string{
		`{"level":"error","msg":"commit","isolation_level":"serializable"}`:     "error commit",
		`{"level":"error","msg":"a","level":"info"}`:                            "info a [level=error]",
		`{"level":"INFO","logEvent":{"message":"Config reloaded"}}`:             "INFO Config reloaded",
		`{"level":40,"message":"a"}`:                                            "level=40 a",
		`{"level":40,"msg":"a","pid":1,"hostname":"h"}`:                         "warn a",
		`{"msg":"a","thrown":{"name":"java.io.IOException"}}`:                   "a [error] [java.io.IOException]",
		`{"severityNumber":"SEVERITY_NUMBER_ERROR","body":{"stringValue":"a"}}`: "ERROR a",
		`{"PRIORITY":"3","MESSAGE":["a","b"]}`:                                  `err ["a","b"]`,
		`{"severityNumber":17,"body":{"kvlistValue":{"values":[]}}}`:            `error {"kvlistValue":{"values":[]}}`,
		`{"level":"error","msg":"get 10%\rget 100%"}`:                           "error get <num>%",
		`{"msg":"a","error":{"message":"no table\nit failed"},"err":"x"}`:       "a [error] [failed] no table x",
		"msg=disk failed":            "disk [failed]",
		"get 10%\rget 60%\rget 100%": "get <num>%", "loading all\r\x1b[Kdone": "done", "abcdef\rXY": "XYcdef",
		stamp + " get 1%\rgot all": "<time> got all",
	} {
		assert.Equal(t, []string{"1 " + want}, listed(t, []string{line}, Options{}), line)
	}
}

func TestReasonsAreTrueOfAKnownLine(t *testing.T) {
	baseline := baselineOf(t, []string{
		"INFO charge handled", "a.c:7:5: warning: x", "using java 11.0.9", "Mar 11 10:00:01 alpha app[7]: cache is warm",
		"node a1 state=idle", "node a2 state=busy", "node a3 state=idle",
	})
	for line, want := range map[string]string{
		"ERROR charge handled": "new verdict ERROR, not INFO", "ERROR charge lost": "no shape fits",
		"node a1 state=stuck": "new value stuck, not busy or idle", "node a1 state=": "a value is missing",
		"a.c:12:34: warning: x": "", "using java 11.0.9.1": "", "Mar 11 10:00:01 beta app[7]: cache is warm": "",
	} {
		assert.Equal(t, want, baseline.Judge([]byte(line)).String(), line)
	}
}

func TestALineWithoutTheFieldIsJudgedAsPlainText(t *testing.T) {
	withField := func(text string) *read.Input {
		in, err := read.OpenFiles(t.Context(), read.Options{Field: "msg"}, read.FromText("log", text))
		require.NoError(t, err)
		t.Cleanup(in.Close)
		return in
	}
	baseline, err := ReadBaseline(t.Context(), withField(stamp+` {"msg":"up"}`), Options{})
	require.NoError(t, err)
	for line, want := range map[string]int64{`{"msg":"up"}`: 0, "panic: runtime error": 1, `{"msg":"up`: 1, `{"msg":"up","timeouts":7}`: 1} {
		log, err := Read(t.Context(), withField(line), Options{Baseline: baseline})
		require.NoError(t, err)
		for _, err := range log.Shapes(t.Context(), Query{}) {
			require.NoError(t, err)
		}
		assert.Equal(t, want, log.NewShapes(), line)
		log.Close()
	}
}

func TestTheClassOfATraceIsAVerdictWhateverItsName(t *testing.T) {
	const head = "10:00:01 INFO app: request ended"
	const python = head + "|Traceback (most recent call last):|  File \"a.py\", line 3, in f|    run()"
	for kind, trace := range map[string]string{
		"python":         python + "|db2.errors.%s: x",
		"python, bare":   python + "|%s",
		"java":           head + "|com.shop.%s: x|\tat a.B.c(B.java:1)",
		"java, cause":    head + "|java.io.IOException: x|\tat a.B.c(B.java:1)|Caused by: com.shop.%s: x",
		"java, uncaught": head + "|Exception in thread \"main\" com.shop.%s: x|\tat a.B.c(B.java:1)",
	} {
		random := rand.New(rand.NewPCG(1, 2))
		event := func() []string { return strings.Split(fmt.Sprintf(trace, "No"+name(random)), "|") }
		const classes = 30
		var lines []string
		for range classes {
			lines = append(lines, event()...)
		}
		rows := listed(t, lines, Options{Multiline: true})
		assert.GreaterOrEqual(t, len(rows), classes, kind)
		assert.NotContains(t, strings.Join(rows, "\n"), "<*>", kind)
		baseline := readBaseline(t, lines, true)
		assert.Empty(t, newLevels(t, baseline, lines), kind)
		assert.Contains(t, newLevels(t, baseline, event()), Error, kind)
		assert.Contains(t, followed(t, baseline, event()), Error, kind)
	}
}

func TestWithoutMultilineAQualifiedClassIsNotLearned(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var lines []string
	for range 30 {
		lines = append(lines, "shop.models.No"+name(random)+": see the log")
	}
	baseline := readBaseline(t, lines, false)
	assert.Equal(t, []Level{Info}, newLevels(t, baseline, []string{"shop.models.Gone: see the log"}))
	assert.Equal(t, []Level{Error}, newLevels(t, baseline, []string{"psycopg2.errors.DiskFull: see the log"}))
}

func TestADottedNameHeadsATraceOnlyAboveAFrame(t *testing.T) {
	var lines []string
	for range 3000 {
		lines = append(lines, "INFO a", "com.shop.Rejected: x", "\tat a.B.c(B.java:1)", "INFO b", "com.shop.Logger: y")
	}
	for _, memory := range []int64{0, smallBlocks} {
		counts := map[string]int64{}
		log := readFiles(t, [][]string{lines}, memory, Options{Multiline: true})
		for shape, err := range log.Shapes(t.Context(), Query{}) {
			require.NoError(t, err)
			counts[string(shape.Text)] = shape.Count
		}
		want := map[string]int64{"INFO a [raised com.shop.Rejected]": 3000, "INFO b": 3000, "com.shop.Logger: y": 3000}
		assert.Equal(t, want, counts)
	}
}
