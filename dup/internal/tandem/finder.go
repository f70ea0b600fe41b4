package tandem

import (
	"bytes"
	"math"
	"slices"

	"github.com/reprise/reprise/internal/kernel"
)

// A finder searches one tile at a time. Its positions count from the start of the tile's window.
type finder struct {
	Criteria
	wrapper
	seeder
	tile   tile
	chance chance
	// offered are the fits to choose from.
	offered []fit
	// taken marks the bases that have a row.
	taken bitset
}

// search returns the rows of a tile, by their offsets in its contig.
func (f *finder) search(t tile, criteria Criteria) (rows []row) {
	f.Criteria = criteria
	f.load(t)
	f.seedAll()
	for _, chosen := range f.choose() {
		where := span{Start: t.window.Start + chosen.Start, End: t.window.Start + chosen.End}
		if where.End > t.core.Start && where.Start < t.core.End {
			endColumn := (chosen.columnAt(chosen.End) + chosen.period() - chosen.column) % chosen.period()
			block := rotated(chosen.block, chosen.column)
			rows = append(rows, row{where, chosen.tally(), block, endColumn, t.core.Start})
		}
	}
	return rows
}

// alignmentBytes is about the memory that the longest extension and the fits of the last tile have taken.
func (f *finder) alignmentBytes() int {
	const cellBytes, editBytes, waveBytes = 4, 16, 16
	size := cellBytes*cap(f.cells) + waveBytes*cap(f.waves) + editBytes*cap(f.found)
	for i := range f.offered {
		size += editBytes*len(f.offered[i].edits) + f.offered[i].period()
	}
	return size
}

func (f *finder) load(t tile) {
	f.tile, f.offered = t, f.offered[:0]
	f.bases = t.contig.read(f.bases, t.window)
	size := len(f.bases)
	f.backward = append(slices.Grow(f.backward[:0], size+kernel.Slack), f.bases...)
	slices.Reverse(f.backward)
	f.claimed, f.flawed, f.taken = f.claimed.cleared(size), f.flawed.cleared(size), f.taken.cleared(size)
	f.chance = chanceIn(f.bases)
}

// fitSeed fits the copy at a seed, and returns up to where its period needs no other seed.
func (f *finder) fitSeed(own span) (end int) {
	trial := f.trial(own)
	end = trial.End
	const leastScore = 18
	if trial.score() < leastScore || !trial.hasNearlyTwoCopies() {
		return end - own.Length()
	}
	if !f.gainsOnClaims(&trial, own) {
		return own.End // the next copy may be of a variant that does
	}
	found := f.settled(trial, anyLength)
	if found.period() == own.Length() {
		end = max(end, found.End)
	}
	f.keep(f.atUsualPeriod(found))
	return end - own.Length()
}

// trial takes one copy for the block. Only the nearest copies are aligned with it, so that a variant of the motif
// can win their vote.
func (f *finder) trial(own span) fit {
	block := f.bases[own.Start:own.End]
	if bytes.IndexByte(block, unknown) >= 0 {
		block = bytes.ReplaceAll(block, []byte{unknown}, []byte("A"))
	}
	const nearCopies, nearBases = 3, 40
	near := widened(own, max(nearCopies*own.Length(), nearBases), len(f.bases))
	return f.wrap(block, anchor{own.Start, 0}, near, differenceCost)
}

// gainsOnClaims reports whether a trial is better than the claims outside its own copy.
func (f *finder) gainsOnClaims(trial *fit, own span) bool {
	const leastGain = 10
	_, gain := f.bestGain(trial)
	ownGain := baseScore*own.Length() - f.worth(own)
	return gain-ownGain >= leastGain
}

// voters returns the copies of a fit that are better than their claims. If all voted, a variant would be outvoted
// by the array that it lies in.
func (f *finder) voters(whole *fit) fit {
	better, _ := f.bestGain(whole)
	return whole.part(better)
}

// settled votes and aligns in turn, until the block stays as it is.
func (f *finder) settled(current fit, rule lengthRule) fit {
	const mostRounds = 6
	for range mostRounds {
		voters := f.voters(&current)
		block, sure := f.consensus(&voters, rule)
		if !current.isCutShort && bytes.Equal(block, current.block) {
			break
		}
		current = f.wrap(block, sure, span{End: len(f.bases)}, differenceCost)
	}
	current.edits = slices.Clone(current.edits)
	if current.hasNearlyTwoCopies() {
		return f.withTwoCopies(current)
	}
	return current
}

// atUsualPeriod fits the copies again at the distance that most of their matches have, if their block has another
// length: that of the seed, or one that a vote on gaps gave by a narrow margin. Few copies take the new period if
// it gives a row, and many if it fits as well.
func (f *finder) atUsualPeriod(found fit) fit {
	voters, hasMany := found, found.Length() >= gapVoters*found.period()
	if hasMany {
		voters = f.voters(&found)
	}
	if !slices.ContainsFunc(voters.edits, func(e edit) bool { return e.shift() != 0 }) {
		return found
	}
	usual := voters.usualCopy()
	if usual.Length() == found.period() || usual.Length() == 0 {
		return found
	}
	again := f.settled(f.trial(usual), anyLength)
	isWorse := hasMany && again.score() < found.score()
	if isWorse || len(f.acceptable(&again)) == 0 {
		return found
	}
	return again
}

// keep notes a fit's claim whatever the criteria, and offers it for the choice.
func (f *finder) keep(found fit) {
	const leastGain = 16 // beyond the first copy
	if found.Length() < 2*found.period() || !f.counts(&found) {
		return
	}
	better, gain := f.bestGain(&found)
	if gain > baseScore*found.period()+leastGain {
		part := found.part(better)
		f.claim(&part)
	}
	f.offered = append(f.offered, f.offer(&found)...)
}

// offer returns the parts of a fit that pass the criteria. A satellite that just misses the identity is offered
// whole and cut after the choice, or its weaker stretches would be filled with multiples of its period.
func (f *finder) offer(whole *fit) []fit {
	const satelliteCopies, nearMiss = 50, 0.04
	period := whole.period()
	isSatellite := whole.Length() >= satelliteCopies*period && f.admits(f.possibleLength(whole), period)
	if isSatellite && whole.tally().identity(period) >= f.Identity-nearMiss {
		return []fit{*whole}
	}
	return f.acceptable(whole)
}

// acceptable returns the parts of a fit that could be rows.
func (f *finder) acceptable(whole *fit) []fit {
	return slices.DeleteFunc(whole.passing(f.Identity), func(part fit) bool {
		return !f.admits(f.possibleLength(&part), part.period()) || !f.counts(&part)
	})
}

// counts reports whether chance would not give a fit, or it holds an exact array, which is listed in any case.
func (f *finder) counts(found *fit) bool {
	if f.chance.isBeatenBy(found) {
		return true
	}
	for _, run := range found.matches() {
		if f.admits(run.Length(), found.period()) {
			return true
		}
	}
	return false
}

// possibleLength has no bound for a fit of two copies that may go on in another tile.
func (f *finder) possibleLength(part *fit) int {
	t := f.tile
	crossesStart := t.core.Start > 0 && t.window.Start+part.Start < t.core.Start
	crossesEnd := t.core.End < t.contig.Length() && t.window.Start+part.End > t.core.End
	if (crossesStart || crossesEnd) && part.Length() >= 2*part.period() {
		return math.MaxInt
	}
	return part.Length()
}
