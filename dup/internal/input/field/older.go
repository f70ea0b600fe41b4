package field

import (
	"slices"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// This file serves only the baselines that were saved with masks before version 4. A line must read as it did
// then, unless that hid a failure. Where Picker.Older is tested elsewhere, it is to the same end.

// olderScaleOf took every "level" for Bunyan's, and named no other numbers but journald's.
func olderScaleOf(key string) verdict.Scale {
	switch key {
	case "PRIORITY":
		return verdict.Syslog
	case "level":
		return verdict.Bunyan
	default:
		return verdict.UnknownScale
	}
}

// dropNewerVerdicts keeps of those that were judged as text the exceptions, and what makes the line worse.
func (p *Picker) dropNewerVerdicts() {
	shown := max(verdict.Of(p.message.Level), verdict.Of(masked(p.textOf(p.message.Value))))
	for _, v := range p.verdicts {
		if v.asText == verdict.Info {
			shown = max(shown, verdict.Of(masked(v.text)))
		}
	}
	p.verdicts = slices.DeleteFunc(p.verdicts, func(v shownVerdict) bool {
		return v.asText > verdict.Info && v.asText <= shown && !verdict.IsException(v.text)
	})
}
