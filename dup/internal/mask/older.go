package mask

import "github.com/reprise/reprise/dup/internal/verdict"

// This file serves only the tables and baselines that were saved with earlier masks.

// olderMatches are by version, from OldestVersion on.
type olderMatches [Version - OldestVersion]matcher

var (
	olderTime = olderMatches{matchTime, matchAnyTime}
	olderIP   = olderMatches{matchAddress, matchAnyAddress}
	olderHex  = olderMatches{matchHex, matchHexButLevel}
)

func (r *rule) matchOf(version int) matcher {
	if r.older == nil || version >= Version {
		return r.match
	}
	return r.older[max(version-OldestVersion, 0)]
}

// IsOlder reports whether a version of the masks predates the table of verdicts. Zero is the latest.
func IsOlder(version int) bool { return version != 0 && version < 4 }

func vocabularyOf(version int) *verdict.Vocabulary {
	if IsOlder(version) {
		return verdict.Older()
	}
	return verdict.Today()
}
