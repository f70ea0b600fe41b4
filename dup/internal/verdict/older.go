package verdict

import (
	"slices"
	"strings"
	"sync"
)

// This file serves only the baselines that were saved with masks before version 4. A line must be read as it
// was then, or it would not fit its own shape. These lists are frozen, so that the table can grow.

// Older returns the Vocabulary of the masks before version 4.
var Older = sync.OnceValue(func() *Vocabulary {
	v := &Vocabulary{counted: map[string]Usage{}}
	v.addKeys(Tally, `exitcode exitstatus errors errorcount failures failurecount failedcount errno errs errored
		exceptions timeouts faults crashes restarts exit exited exitedwith exitvalue retval returnvalue rc ret`)
	v.addKeys(AssignedTally, `failed failure fails fail crashed corrupt corrupted invalid unhealthy unreachable
		lost dropped rejected signal`)
	v.addKeys(Code, "withcode status code error err returned result failedwith")
	v.addKeys(HTTPStatus, "res resp sc completed http response responded respondedwith replied answered")
	v.addKeys(AssignedStatus, "finished done")
	v.addKeys(LevelNumber, "level lvl severity levelno")
	v.addCounted(Noun, "errors failures exceptions timeouts crashes faults loss")
	v.addCounted(Participle, "failed failing errored lost dropped rejected crashed")
	v.addCounted(Adjective, "error failure fails bad corrupt corrupted invalid unhealthy unreachable")
	return v
})

var olderParts = strings.Fields(`fail failed failure fails failing denied rejected refused invalid unhealthy
	unavailable unreachable timeout timedout aborted kill killed lost error errored crash crashed dead died oom
	oomkilled corrupt corrupted broken degraded evicted forbidden unauthorized unsuccessful segfault deadlock
	exceeded exhausted`)

// HadFailurePart is HasFailurePart for an older baseline, which lists only such names among those that it saw.
func HadFailurePart(name string) bool {
	parts := strings.FieldsFunc(strings.ToLower(name), func(c rune) bool { return c == '-' || c == '_' })
	return slices.ContainsFunc(parts, func(part string) bool { return slices.Contains(olderParts, part) })
}
