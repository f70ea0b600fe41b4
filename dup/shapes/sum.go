package shapes

import (
	"cmp"
	"slices"

	"github.com/reprise/reprise/dup/internal/logtime"
)

// A sum is what is known of some lines of one shape. Sums can be added in any order.
type sum struct {
	count, bytes int64
	// rides counts the riders that were counted with their events, and not here.
	rides int64
	level Level
	// firstEntry and lastEntry are in input order, and earliest and latest in that of time.
	firstEntry, lastEntry int64
	earliest, latest      sighting
	// reason is why the first line is new: a learn.Why, and its words with line feeds between them.
	reason []byte
	bins   []int64 // those after the last that is used are left out
	files  []fileCount
	// openers are for a digest.
	openers []opener
	glimpse
	details
}

// details are what takes a second reading.
type details struct {
	first, last, earliestSpot, latestSpot spot
	example, earliestText                 []byte
}

// A sighting is when a line came: at its own time, or else at that of the line above.
type sighting struct {
	at    logtime.Time
	entry int64
	isOwn bool
}

// trust prefers a line's own time to one that it inherits, and that to none.
func (s sighting) trust() int {
	switch {
	case s.isOwn:
		return 2
	case s.at != 0:
		return 1
	default:
		return 0
	}
}

func (s sighting) compare(other sighting) int {
	return cmp.Or(cmp.Compare(s.at, other.at), cmp.Compare(s.entry, other.entry))
}

func (s sighting) isEarlier(than sighting) bool {
	return cmp.Or(than.trust()-s.trust(), s.compare(than)) < 0
}

func (s sighting) isLater(than sighting) bool {
	return cmp.Or(s.trust()-than.trust(), s.compare(than)) > 0
}

// ownTime returns zero for one that is inherited.
func (s sighting) ownTime() Time {
	if !s.isOwn {
		return 0
	}
	return Time(s.at)
}

type fileCount struct{ file, count int64 }

// An opener is the earliest line of a shape in one part of the axis.
type opener struct {
	bin int32
	sighting
}

// A spot is a line in a file.
type spot struct{ file, start, end, line, column int64 }

func (s *sum) add(other *sum) {
	s.rides += other.rides
	if other.count == 0 {
		return
	}
	if s.count == 0 || other.firstEntry < s.firstEntry {
		s.firstEntry, s.first = other.firstEntry, other.first
		s.example, s.reason = append(s.example[:0], other.example...), append(s.reason[:0], other.reason...)
	}
	if s.count == 0 || other.lastEntry > s.lastEntry {
		s.lastEntry, s.last = other.lastEntry, other.last
	}
	if s.count == 0 || other.earliest.isEarlier(s.earliest) {
		s.earliest, s.earliestSpot = other.earliest, other.earliestSpot
		s.earliestText = append(s.earliestText[:0], other.earliestText...)
	}
	if s.count == 0 || other.latest.isLater(s.latest) {
		s.latest, s.latestSpot = other.latest, other.latestSpot
	}
	s.count, s.bytes, s.level = s.count+other.count, s.bytes+other.bytes, max(s.level, other.level)
	for bin, n := range other.bins {
		s.addToBin(bin, n)
	}
	for _, f := range other.files {
		s.addToFile(f.file, f.count)
	}
	for _, o := range other.openers {
		s.addOpener(o)
	}
	s.glimpse.add(&other.glimpse)
}

func (s *sum) addToBin(bin int, n int64) {
	if bin >= len(s.bins) {
		s.bins = append(s.bins, make([]int64, bin+1-len(s.bins))...)
	}
	s.bins[bin] += n
}

func (s *sum) addToFile(file, n int64) {
	at, found := slices.BinarySearchFunc(s.files, file, func(f fileCount, file int64) int { return int(f.file - file) })
	if !found {
		s.files = slices.Insert(s.files, at, fileCount{file: file})
	}
	s.files[at].count += n
}

func (s *sum) addOpener(o opener) {
	at, found := len(s.openers)-1, len(s.openers) > 0
	if !found || s.openers[at].bin != o.bin {
		at, found = slices.BinarySearchFunc(s.openers, o.bin, func(o opener, bin int32) int { return int(o.bin - bin) })
	}
	switch {
	case !found:
		s.openers = slices.Insert(s.openers, at, o)
	case o.at <= s.openers[at].at && o.compare(s.openers[at].sighting) < 0:
		s.openers[at] = o
	}
}

func (s *sum) reset() {
	*s = sum{
		reason: s.reason[:0], bins: s.bins[:0], files: s.files[:0], openers: s.openers[:0],
		glimpse: glimpse{only: s.only[:0], names: s.names[:0]},
		details: details{example: s.example[:0], earliestText: s.earliestText[:0]},
	}
}
