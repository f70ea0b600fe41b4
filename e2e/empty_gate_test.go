package e2e

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// A job that wrote nothing may well have failed, so the gate must not pass it in silence.
func TestAnEmptyLogPassesTheGateWithANote(t *testing.T) {
	t.Parallel()
	good := writeFile(t, "good.log", "sent 1 mail\n")
	const note = "reprise: the input has no line, so there was nothing to judge against the baseline\n"
	for _, log := range []string{"", "\n \t\n\r\n"} {
		for _, flag := range []string{"--multiline", "--level=error", "--format=json", "--follow"} {
			got := run(t, log, "shapes", "-", "--baseline", good, "--fail-on-new", flag)
			require.Equal(t, result{"", note, 0}, got, "%q with %s", log, flag)
		}
	}
	require.Equal(t, result{}, run(t, "\nsent 2 mail\n", "shapes", "-", "--baseline", good, "--fail-on-new", "--follow"))
}
