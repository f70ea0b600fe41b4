package read

import (
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/input/tokenize"
)

// Fields returns the [Options.Field] that makes a record of several fields together. No fragment spans
// two of them; see [dup.Source]. Where lines are masked, as in a log, they are joined into one line instead.
func Fields(names ...string) string {
	var distinct []string
	for _, name := range names {
		if !slices.Contains(distinct, name) {
			distinct = append(distinct, name)
		}
	}
	return strings.Join(distinct, tokenize.FieldSeparator)
}
