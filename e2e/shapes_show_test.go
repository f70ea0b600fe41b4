package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// commonestID returns that of the first shape of a log.
func commonestID(t *testing.T, args ...string) string {
	type row struct{ ID string }
	return decodeLines[row](t, succeed(t, append([]string{"shapes", "--format", "json"}, args...)...))[0].ID
}

func TestShowPrintsWholeEventsOfTheirOwnStream(t *testing.T) {
	t.Parallel()
	lines, trace := []string{"web  | ERROR not saved"}, []string(nil)
	for i := range 30 {
		trace = append(trace, fmt.Sprintf("web  | \tat a.B.c(B.java:%d)", i))
	}
	lines = append(append(lines, "db  | INFO ready"), trace...)
	log := writeFile(t, "a.log", strings.Join(lines, "\r\n")+"\r\n")
	id := commonestID(t, "--multiline", "--level", "error", log)

	text := succeed(t, "shapes", "--multiline", "--show", id, log)
	assert.Regexp(t, `B.java:9\)\n +… 10 more lines …\n.*B.java:20\)`, text)
	assert.NotContains(t, text, "ready")

	type row struct {
		Occurrences []struct{ Text, Continuation string }
	}
	text = succeed(t, "shapes", "--multiline", "--show", id, "--format", "json", log)
	event := decodeLines[row](t, text)[0].Occurrences
	require.Len(t, event, 1)
	assert.Equal(t, lines[0], event[0].Text)
	assert.Equal(t, strings.Join(trace, "\n"), event[0].Continuation)
}

func TestShowHeadsEachListOfValuesAndNamesOtherMatches(t *testing.T) {
	t.Parallel()
	log := writeFile(t, "a.log", "app[7]: sent 1 2\napp[8]: sent 3 4\nnothing was sent today\n")
	r := run(t, "", "shapes", log, "--match", "sent", "--show", commonestID(t, log))
	for _, heading := range []string{"app[<num>]", "sent <num>", "<num>, placeholder 3"} {
		assert.Contains(t, r.stdout, "\n"+heading+"  (2 values)\n")
	}
	other := commonestID(t, log, "--match", "nothing")
	const note = "reprise: --match also chooses lines of 1 other shape, not counted here: "
	assert.Equal(t, note+other+" (1 line)\n", r.stderr)
}

func TestTheGateExplainsAnEmptyList(t *testing.T) {
	t.Parallel()
	good, today := writeFile(t, "good.log", "sent 1 mail\n"), writeFile(t, "today.log", "cache is warm\n")
	gate := []string{"shapes", today, "--baseline", good, "--fail-on-new"}
	const hidden = "reprise: 1 shape is new; --min-count leaves 1 out of the list, but --fail-on-new counts all\n"
	assert.Equal(t, result{"", hidden, 3}, run(t, "", append(gate, "--min-count", "2")...))
	const passed = "reprise: 0 shapes are new: the log has 1 line, and none is chosen by --level\n"
	assert.Equal(t, result{"", passed, 0}, run(t, "", append(gate, "--level", "error")...))
}

func TestANameWithACommaIsQuoted(t *testing.T) {
	t.Parallel()
	lines := []string{"ERROR could not fetch the partition [logs] from its leader\n"}
	for _, topic := range []string{"orders", "users", "carts", "mails"} {
		lines = append(lines, "ERROR could not fetch the partition ["+topic+",7] from its leader\n")
	}
	text := succeed(t, "shapes", "--level", "error", writeFile(t, "a.log", strings.Join(lines, "")))
	assert.Contains(t, text, `<*> is "carts,<num>", logs, "mails,<num>", "orders,<num>", "users,<num>"`)
}
