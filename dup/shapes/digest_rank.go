package shapes

import (
	"cmp"
	"math"
	"slices"
)

// A line's score is the sum of three: how near it is to failures, how rare it is, and how near the end. Their scales
// put them in that order. The figures were chosen on real build logs, where any within a factor of two do about as well.

// alarmWeights are by alarm.
var alarmWeights = [...]float64{noAlarm: 0, warning: 0.05, passing: 0.1, mention: 0.5, outcry: 1}

const (
	// A failure weighs its shape's count to the power of minus floodExponent, so that a flood is not all that is seen.
	floodExponent = 0.4
	// What ended a build is mostly near its last outcry. A failure weighs farWeight, and up to one more for that;
	// half of it at nearLines away.
	farWeight, nearLines = 0.8, 400
	// A flood is shown by its earliest line, so what explains that should come before what is around later ones.
	laterFloodWeight = 0.25
	// knownWeight is for a failure that the baseline has too, when anything is new.
	knownWeight = 0.05
	// A failure lends contextWeight of its own weight to the lines around it, and less with each line.
	// What explains it stands below more often than above.
	contextWeight, keptBelow, keptAbove = 0.4, 0.85, 0.85
	// What many failures lend to one line adds up to less than its sum, or one thicket of them would take all.
	crowdExponent = 0.7
	// A line that names a place in a source file explains more than others do, and one without a word less.
	positionFactor, emptyFactor = 2.5, 0.7
	// Still it scores at most contextShare of the best failure within contextReach lines.
	contextShare, contextReach = 0.9, 30
	// A line that is a flood itself explains little, and must not come before the failure that it stands under.
	commonFactor = 0.25

	// rareWeight is that of a shape's first line, if it is the only one. It shrinks with the count.
	rareWeight, rareExponent = 0.02, 0.25
	// The end of a silence is more telling, and so is the start or stop of a program. A part of some dump is less so.
	comebackFactor, lifecycleFactor, indentedFactor = 1.5, 4, 0.2
	// Rare lines come in runs, as when a program starts. Each counts for so much of itself a line later.
	runMemory = 0.95

	// The last line tells how a log ends. Those before it weigh endWeight, over their distance from it.
	lastWeight, endWeight = 1, 0.05

	// floodLines is the count from which a shape is shown once, and smallFlood that from which a line is shown only
	// fewRepeats times. Any other line loses repeatFactor of its score after that.
	floodLines, smallFlood, fewRepeats, repeatFactor = 100, 50, 3, 0.4
	// Before that, each repeat of a line loses a little.
	repeatExponent = 0.2
)

// rank returns the entries of the candidates that are worth showing, the best first.
func rank(candidates []candidate) []int64 {
	scoreFailures(candidates)
	capContext(candidates)
	scoreRarities(candidates)
	scoreEnd(candidates)
	candidates = withoutRepeats(candidates)
	entries := make([]int64, len(candidates))
	for i, c := range candidates {
		entries[i] = c.entry
	}
	return entries
}

// failureWeights returns what each candidate weighs as a failure.
func failureWeights(candidates []candidate) []float64 {
	hasNew := slices.ContainsFunc(candidates, func(c candidate) bool { return c.isNew })
	last := len(candidates) - 1
	for last > 0 && candidates[last].alarm != outcry {
		last--
	}
	weights := make([]float64, len(candidates))
	for i := range candidates {
		c := &candidates[i]
		if c.alarm == noAlarm {
			continue
		}
		nearness := farWeight + 1/(1+math.Abs(float64(last-i))/nearLines)
		weights[i] = alarmWeights[c.alarm] * nearness / math.Pow(float64(c.count()), floodExponent)
		if c.count() >= floodLines && c.entry != c.kind.earliest {
			weights[i] *= laterFloodWeight
		}
		if hasNew && !c.isNew {
			weights[i] *= knownWeight
		}
	}
	return weights
}

func scoreFailures(candidates []candidate) {
	weights, lent := failureWeights(candidates), make([]float64, len(candidates))
	for i := 1; i < len(candidates); i++ {
		if candidates[i].follows {
			lent[i] = (lent[i-1] + weights[i-1]) * keptBelow
		}
	}
	fromBelow := 0.0
	for i := len(candidates) - 1; i >= 0; i-- {
		c := &candidates[i]
		score := weights[i] + contextWeight*math.Pow(lent[i]+fromBelow, crowdExponent)
		if c.hasPosition {
			score *= positionFactor
		}
		if c.count() >= floodLines && c.alarm == noAlarm {
			score *= commonFactor
		}
		if c.isEmpty {
			score *= emptyFactor
		}
		c.score = float32(score)
		fromBelow = (fromBelow + weights[i]) * keptAbove
		if !c.follows {
			fromBelow = 0
		}
	}
}

// capContext keeps the lines that only explain failures behind the best of those failures. Otherwise the frames of a
// trace that recurs, which borrow from all its copies and name places too, would come before its message.
func capContext(candidates []candidate) {
	for i := range candidates {
		if candidates[i].alarm != noAlarm {
			continue
		}
		best := float32(0)
		for j := i - 1; j >= max(i-contextReach, 0) && candidates[j+1].follows; j-- {
			best = max(best, candidates[j].failureScore())
		}
		for j := i + 1; j < min(i+1+contextReach, len(candidates)) && candidates[j].follows; j++ {
			best = max(best, candidates[j].failureScore())
		}
		if best > 0 {
			candidates[i].score = min(candidates[i].score, contextShare*best)
		}
	}
}

func (c *candidate) failureScore() float32 {
	if c.alarm == noAlarm {
		return 0
	}
	return c.score
}

func scoreRarities(candidates []candidate) {
	run := 0.0
	for i := range candidates {
		c := &candidates[i]
		run *= runMemory
		if !c.follows {
			run = 0
		}
		if c.kind == nil || c.isEmpty || c.entry != c.kind.earliest && !c.isComeback() {
			continue
		}
		run++
		score := rareWeight / math.Pow(float64(c.count()), rareExponent) / math.Sqrt(run)
		if c.isComeback() {
			score *= comebackFactor
		}
		if c.isLifecycle {
			score *= lifecycleFactor
		}
		if c.isIndented {
			score *= indentedFactor
		}
		c.score += float32(score)
	}
}

func (c *candidate) isComeback() bool {
	return c.kind != nil && slices.Contains(c.kind.comebacks, c.entry)
}

// scoreEnd also sorts the candidates from the end.
func scoreEnd(candidates []candidate) {
	slices.SortFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.place, a.place), cmp.Compare(b.entry, a.entry))
	})
	for i := range candidates {
		weight := float32(lastWeight)
		if i > 0 {
			weight = endWeight / float32(i)
		}
		candidates[i].score += weight
	}
}

// withoutRepeats sorts the candidates, the best first, once those that repeat a better one have lost their score
// or their place. The first few lines of each new shape come before all that is known.
func withoutRepeats(candidates []candidate) []candidate {
	byScore := func(a, b candidate) int { return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(b.entry, a.entry)) }
	slices.SortFunc(candidates, byScore)
	ofShape, ofLine := map[uint64]int{}, map[uint64]int{}
	var fresh []candidate
	rest := candidates[:0]
	for _, c := range candidates {
		shown, repeats := ofShape[c.hash], ofLine[c.own]
		isFlood := c.count() >= floodLines && (!c.isIndented || c.level == Error)
		switch {
		case isFlood && shown == 0 && c.level == Error: // its earliest line may be owed, and one is enough
			c.entry = c.kind.earliest
		case c.isComeback():
		case isFlood && shown > 0, repeats >= fewRepeats && c.count() >= smallFlood && !c.isIndented:
			continue
		case repeats >= fewRepeats:
			c.score *= repeatFactor
		}
		ofShape[c.hash]++
		ofLine[c.own]++
		c.score /= float32(math.Pow(float64(repeats+1), repeatExponent))
		if c.isNew && shown < fewRepeats {
			fresh = append(fresh, c)
		} else {
			rest = append(rest, c)
		}
	}
	slices.SortFunc(fresh, byScore)
	slices.SortFunc(rest, byScore)
	return append(fresh, rest...)
}

// withFailures returns the first few of some entries, with the earliest lines of the failures among them if those are
// at most a quarter as many. Any that rank lower take the last places before four times their number.
func withFailures(ranked, failures []int64, budget int) []int64 {
	const linesPerFailure = 4
	isOwed := map[int64]bool{}
	for _, entry := range failures {
		isOwed[entry] = true
	}
	deadline := linesPerFailure * len(failures)
	var chosen []int64
	for len(ranked) > 0 && len(chosen)+len(isOwed) < deadline {
		delete(isOwed, ranked[0])
		chosen, ranked = append(chosen, ranked[0]), ranked[1:]
	}
	for _, entry := range slices.Sorted(slices.Values(failures)) {
		if isOwed[entry] {
			chosen = append(chosen, entry)
		}
	}
	for _, entry := range ranked {
		if !isOwed[entry] {
			chosen = append(chosen, entry)
		}
	}
	return chosen[:min(len(chosen), budget)]
}
