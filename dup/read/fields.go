package read

import (
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/input/tokenize"
)

// Fields returns the value of [Options.Field] that reads several fields as one record. No fragment spans two
// fields; see [dup.Source]. Where lines are masked, as in a log, the fields are joined into one line instead.
func Fields(names ...string) string {
	var distinct []string
	for _, name := range names {
		if !slices.Contains(distinct, name) {
			distinct = append(distinct, name)
		}
	}
	return strings.Join(distinct, tokenize.FieldSeparator)
}
