package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

func isRepeatable(flag cli.Flag) bool {
	generic, ok := flag.(*cli.GenericFlag)
	if !ok {
		return false
	}
	switch generic.Value.(type) {
	case *list, patternValue:
		return true
	default:
		return false
	}
}

// noteOverridden names each flag that takes one value, but is given several.
func (r *run) noteOverridden(line commandLine) {
	for _, flag := range line.given {
		if isRepeatable(flag) {
			continue
		}
		name, _ := namesOf(flag)
		var values []string
		for _, arg := range line.args {
			if value, ok := strings.CutPrefix(arg, "--"+name+"="); ok {
				values = append(values, value)
			}
		}
		last := values[len(values)-1]
		if slices.ContainsFunc(values, func(value string) bool { return value != last }) {
			r.note(fmt.Sprintf("%s is given more than once, and the last one counts: %q", dashed(name), last))
		}
	}
}
