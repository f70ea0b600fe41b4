package search

import "slices"

// A Rule says which fragments count as repeated. Adding occurrences never makes a
// fragment fail it, which is why a hash collision can only let too much through.
type Rule struct {
	MinCount   int // at least 2
	MinFiles   int
	MinRecords int
	NoOverlap  bool
	// Fields, if above one, is how many records of the text count as one for MinRecords.
	Fields int
}

// RecordOf returns the record that one of the text is a field of.
func (r Rule) RecordOf(field int) int { return field / max(r.Fields, 1) }

// asksForSpread reports whether occurrences must lie in several files or records.
func (r Rule) asksForSpread() bool { return r.MinFiles > 1 || r.MinRecords > 1 }

// A judge applies a rule to classes of positions. It belongs to one worker.
type judge struct {
	*Text
	Rule
	scratch []site
}

// sites returns the occurrences that the rule counts. The next call overwrites them.
func (j *judge) sites(class []int, length int) []site {
	j.scratch = slices.Grow(j.scratch[:0], len(class))
	for s := range j.eachSite(class, length) {
		j.scratch = append(j.scratch, s)
	}
	if !j.NoOverlap {
		return j.scratch
	}
	kept, end := j.scratch[:0], 0
	for _, s := range j.scratch {
		if s.start() >= end {
			kept, end = append(kept, s), s.start()+length
		}
	}
	return kept
}

// accepts reports whether the fragment of that length at the ascending positions qualifies.
func (j *judge) accepts(class []int, length int) bool {
	if len(class) < j.MinCount {
		return false
	}
	// Even a palindrome has a site for every two positions.
	mayBePalindrome := j.BothStrands() && length%2 == 0 && (len(class)/2 < j.MinCount || j.NoOverlap)
	if !mayBePalindrome && !j.asksForSpread() {
		if !j.NoOverlap {
			return true
		}
		if !j.BothStrands() && j.MinCount == 2 {
			return class[len(class)-1]-class[0] >= length
		}
	}
	sites := j.sites(class, length)
	if len(sites) < j.MinCount {
		return false
	}
	files, records, file, end := 0, 0, -1, 0
	for _, s := range sites {
		if files >= j.MinFiles && records >= j.MinRecords {
			break
		}
		if s.start() < end {
			continue
		}
		index := j.RecordAt(s.start())
		if records++; j.Records.Items[index].File != file {
			files, file = files+1, j.Records.Items[index].File
		}
		end = j.Forward
		if next := (j.RecordOf(index) + 1) * max(j.Fields, 1); next < len(j.Records.Items) {
			end = j.Records.Items[next].Start
		}
	}
	return files >= j.MinFiles && records >= j.MinRecords
}

// mayExtend reports whether a fragment that starts with this one could qualify.
func (j *judge) mayExtend(class []int, length int) bool {
	return j.accepts(class, max(1, j.monotone(length)))
}

// monotone rounds a length down to one at which success implies success at all
// shorter such lengths. On both strands those are the odd ones: only a fragment of
// even length can be its own reverse complement, which halves its count.
func (t *Text) monotone(length int) int {
	if t.BothStrands() && length%2 == 0 {
		return length - 1
	}
	return length
}
