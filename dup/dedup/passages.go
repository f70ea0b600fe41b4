package dedup

import "github.com/reprise/reprise/dup/internal/search"

// This file finds the record that a dropped one has copied most from. It needs no text: two windows
// are equal if they first stand at the same place, which the links tell.

// holderOfLongestPassage follows the windows of a record to the earliest records that stay and
// hold them, and extends each such match both ways. It returns the record of the longest, or the first of several.
func (j *shareJudge) holderOfLongestPassage(record int) (holder int) {
	start, longest := j.startOf(record), 0
	// reached has, for each field that holds some of it, where the last passage from there ends.
	reached := map[int]int{}
	try := func(position, end, heldAt int) {
		for position < end {
			field := j.fieldAt(heldAt)
			if reached[field] <= position {
				before, after := j.matchAround(position, heldAt)
				reached[field] = position + after
				if before+after > longest {
					longest, holder = before+after, field/j.fields
				}
			}
			step := max(min(reached[field]-position, j.starts.At(field+1)-heldAt), 1)
			position, heldAt = position+step, heldAt+step
		}
	}
	for position, end := start, j.startOf(record+1); position < end && j.failure() == nil; {
		first, _, after := j.firstOf(position)
		after = min(after, end-position)
		j.eachHolding(first, min(first+after, start), func(h holding) {
			if h.at != nowhere {
				try(position+h.start-first, position+h.end-first, h.at)
			}
		})
		position += after
	}
	return holder
}

// matchAround returns how many windows are equal before two positions, and from them on, within their fields.
func (j *shareJudge) matchAround(a, b int) (before, after int) {
	fieldA, fieldB := j.fieldAt(a), j.fieldAt(b)
	roomBefore := min(a-j.starts.At(fieldA), b-j.starts.At(fieldB))
	roomAfter := min(j.starts.At(fieldA+1)-a, j.starts.At(fieldB+1)-b)
	for after < roomAfter {
		firstA, _, aheadA := j.firstOf(a + after)
		firstB, _, aheadB := j.firstOf(b + after)
		if firstA != firstB {
			break
		}
		after += min(aheadA, aheadB)
	}
	for before < roomBefore {
		firstA, behindA, _ := j.firstOf(a - before - 1)
		firstB, behindB, _ := j.firstOf(b - before - 1)
		if firstA != firstB {
			break
		}
		before += min(behindA, behindB) + 1
	}
	return min(before, roomBefore), min(after, roomAfter)
}

// firstOf returns where the window at a position first stands. So many positions before
// it, and from it on, are as far from their own first places.
func (j *shareJudge) firstOf(position int) (first, before, after int) {
	next := j.links.Search(func(link search.Link) bool { return link.Start > position })
	var link search.Link
	if next > 0 {
		link = j.links.At(next - 1)
	}
	switch period := link.Period(); {
	case position >= link.End() && next == j.links.Len():
		return position, position - link.End(), j.end() - position
	case position >= link.End():
		return position, position - link.End(), j.links.At(next).Start - position
	case period > 0:
		first, _, _ = j.firstOf(link.Start - period + (position-link.Start)%period)
		return first, 0, 1
	default:
		return link.First + position - link.Start, position - link.Start, link.End() - position
	}
}
