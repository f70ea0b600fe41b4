package learn

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/memory"
)

func learnFrom(t *testing.T, lines []string) *Matcher {
	model, err := Learn(func(yield func([]byte, error) bool) {
		for _, line := range slices.Compact(slices.Sorted(slices.Values(lines))) {
			if !yield([]byte(line), nil) {
				return
			}
		}
	}, memory.NewBudget(1<<30))
	require.NoError(t, err)
	return model.NewMatcher()
}

// shapesOf also checks that each line is its shape with its values put back, but for blanks.
func shapesOf(t *testing.T, lines []string) []string {
	matcher, all := learnFrom(t, lines), map[string]bool{}
	for _, line := range lines {
		shape := matcher.Shape([]byte(line))
		all[shape.Text] = true
		placeholders, rebuilt, from := Placeholders(shape.Text), "", 0
		require.Len(t, shape.Slots, len(placeholders), "%q as %q", line, shape.Text)
		for i, at := range placeholders {
			rebuilt, from = rebuilt+shape.Text[from:at.Start]+line[shape.Slots[i].Start:shape.Slots[i].End], at.End
		}
		rebuilt += shape.Text[from:]
		if rebuilt != line {
			require.Equal(t, strings.ReplaceAll(line, " ", ""), strings.ReplaceAll(rebuilt, " ", ""), shape.Text)
		}
	}
	return slices.Sorted(maps.Keys(all))
}

// each fills the % of a line with each of some words.
func each(line, words string) (lines []string) {
	for _, word := range strings.Split(words, ",") {
		lines = append(lines, strings.ReplaceAll(line, "%", word))
	}
	return lines
}

func TestWhatVaries(t *testing.T) {
	for want, lines := range map[string][]string{
		"disk <*> is full":                       each("disk % is full", "ant,bee,cat,dog"),
		"job <*> done":                           each("job % done", "<num>,a<num>b,qwerty"),
		"login for user <*> from <ip>":           each("login for user % from <ip>", "ann,bob"),
		"op=read size=<*> mode=<*>":              {"op=read size=<num> mode=fast", "op=read size=big mode="},
		`sent "<*>" to <ip>`:                     each(`sent "%" to <ip>`, "Alpha/<num> (X; Y),-,beta"),
		"<time> INFO [<*>] app.Pool: got a lock": each("<time> INFO [%] app.Pool: got a lock", "main,event loop thread,worker-<num>"),
		"<time> <*> cron[<num>]: ran the job":    each("<time> % cron[<num>]: ran the job", "alpha,beta"),
		"closed, <num> bytes <*> sent":           {"closed, <num> bytes (<num>) sent", "closed, <num> bytes sent"},
		"the job loads <*> now":                  each("the job loads % now", "app.net.Pool,app.disk.Cache"),
		"the clock now follows <*> closely":      {"the clock now follows <ip> closely", "the clock now follows disk(<num>) closely"},
		"a=<num> ; cmd=<*>":                      each("a=<num> ; cmd=%", "ls -l,vi my notes"),
		"on host-<*> a b":                        {"on host-<num>-<num>-<num> a   b"},
		"用户<*>登录":                                each("用户%登录", "ant,bee,cat,dog"),
	} {
		assert.Equal(t, []string{want}, shapesOf(t, lines))
	}
}

func TestWhatAReaderMustSeeStaysApart(t *testing.T) {
	for _, lines := range [][]string{
		each("<time> % db.Pool: the link is slow", "INFO,WARN,ERROR,DEBUG,FATAL"),
		each("% password for ann from <ip>", "Accepted,Failed,Postponed,Rejected,Partial"),
		each("session % for user ann", "opened,closed,expired,resumed"),
		each("caught % in the loop", "a.IOException,a.S<num>Exception,KeyError,ValueError,TypeError"),
		each(`<ip> "% <path> HTTP/<num>" <2xx> <num>`, "GET,POST,PUT,HEAD"),
		each(`<ip> "GET <path> HTTP/<num>" % <num>`, "<2xx>,<3xx>,<4xx>,<5xx>"),
		each("level=% result=ok", "info,warn,error"),
		each(`level=info msg="%"`, "cache is warm,queue is long,disk is slow to answer"),
		each("\tat app.%(App.java:<num>)", "a,b,c,d,e"),
		each("<time> app.View: %", "onDraw,onTouch,onPause,onResume,onStop"),
		each("the job got % now", "app.event.WAKE,app.event.SLEEP"),
		each("%<num> <time> <num> main.go:<num>] the link is slow", "I,W,E"),
		{"}", "---", "<num>"},
	} {
		assert.Len(t, shapesOf(t, lines), len(lines), lines[0])
	}
}

func TestLearningGoesOnPastOneBatch(t *testing.T) {
	random, lines := rand.New(rand.NewPCG(1, 2)), []string(nil)
	word := func() string {
		letters := make([]byte, 9)
		for i := range letters {
			letters[i] = "hijklmnopqrstuvwxyz"[random.IntN(19)]
		}
		return string(letters)
	}
	for i := range 3 * batchBytes / (templateCost + 6*wordCost) {
		lines = append(lines, fmt.Sprintf("%s %s has read %s today", []string{"guest", "member"}[i%2], word(), word()))
	}
	lines = append(lines, each("zone % is down", "ant,bee,cat,dog")...)
	require.Equal(t, []string{"guest <*> has read <*> today", "member <*> has read <*> today", "zone <*> is down"}, shapesOf(t, lines))
}

func FuzzEveryLineFitsItsShape(f *testing.F) {
	f.Add("a=1 'x y' [b c] <*>\n\ta  \"q\" d: e\na= '' [] <num>", "x,y y,,\"z,<ip>")
	f.Fuzz(func(t *testing.T, text, words string) {
		var lines []string
		for line := range strings.SplitSeq(text, "\n") {
			lines = append(lines, each(strings.Replace(line, "a", "%", 1), strings.ReplaceAll(words, "\n", ""))...)
		}
		shapesOf(t, lines)
	})
}
