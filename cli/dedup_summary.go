package cli

import (
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/dedup"
	"github.com/reprise/reprise/internal/wording"
)

// summarize says what dedup did, and what it could not check.
func (j *dedupJob) summarize(r *run, s dedup.Summary) {
	noun, verb, unit := "record", "removed", r.reading.Unit.Symbol()
	if j.mates.hasMates() {
		noun = "pair"
	}
	if r.in != nil {
		unit = r.unit()
	}
	if isSequence(unit) {
		verb = "masked"
	}
	noteDropped := func(dropped, all int64) {
		r.note(fmt.Sprintf("dropped %s of %s (%s)",
			humanize.Comma(dropped), wording.Count(all, noun, noun+"s"), output.Share(dropped, all)))
	}
	switch share := output.Share(s.Removed, s.Total); {
	case j.dropsRecords():
		noteDropped(s.Removed, s.Total)
	case j.stages.stage.given:
		r.note(fmt.Sprintf("removed %s of this shard's files", share))
	default:
		r.note(fmt.Sprintf("%s %s of the input: %s of %s",
			verb, share, humanize.Comma(s.Removed), output.Quantity(s.Total, unit)))
	}
	if j.dropAbove.given || s.Dropped > 0 {
		noteDropped(s.Dropped, s.Records)
	}
	switch emptied := wording.Count(s.Emptied, "record was", "records were"); {
	case s.Emptied == 0:
	case isSequence(unit):
		r.note(emptied + " masked from end to end")
	default:
		r.note(emptied + " emptied" + j.gentlerWays(unit))
	}
	if s.TooShort > 0 {
		r.note(wording.Count(s.TooShort, "record was", "records were") + " too short to be checked" + j.whyTooShort())
	}
}

// noteStaleCopies tells of dropped files that an earlier run has left under --output-dir.
func (j *dedupJob) noteStaleCopies(r *run) {
	if r.dryRun.on {
		return
	}
	stale := slices.DeleteFunc(slices.Sorted(maps.Keys(j.unwritten)), func(target string) bool {
		_, err := os.Lstat(target)
		return err != nil
	})
	if len(stale) > 0 {
		r.note(fmt.Sprintf("%s there from an earlier run (first: %s); use an empty --output-dir",
			wording.Count(len(stale), "dropped file is still", "dropped files are still"), stale[0]))
	}
}

// gentlerWays names the flags that cut less.
func (j *dedupJob) gentlerWays(unit dup.Unit) (advice string) {
	if !j.minRecords.given {
		advice = "; --min-records M removes only the boilerplate that M records share"
	}
	if unit == dup.Chars || unit == dup.Bytes {
		advice += "; a cut may fall within a word, unless --unit word is given"
	}
	return advice
}

// onlyIfEqual follows "too short to be checked" where a record is still found if another equals it.
const onlyIfEqual = ", except for being an exact copy"

func (j *dedupJob) whyTooShort() string {
	switch {
	case j.minJaccard.given:
		return onlyIfEqual + "; -k sets the length"
	case j.against.given && j.minRecords.value < 2:
		return onlyIfEqual + "; --min-length sets the length"
	default:
		return "; --min-length sets the length"
	}
}
