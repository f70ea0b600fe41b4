package shapes

import "github.com/reprise/reprise/cli/internal/logtime"

// A timeRange sums up the times of some lines, for each class.
type timeRange struct {
	lines       [logtime.Classes]int64
	first, last [logtime.Classes]logtime.Time
	// The months are those of times without a year, which may run over New Year.
	months [12]struct{ first, last logtime.Time }
}

func earlier(a, b logtime.Time) logtime.Time {
	if a == 0 || b != 0 && b < a {
		return b
	}
	return a
}

func (r *timeRange) add(at logtime.Time) {
	class := at.Class()
	r.lines[class]++
	r.first[class], r.last[class] = earlier(r.first[class], at), max(r.last[class], at)
	if class == logtime.Yearless {
		month := &r.months[at.Twelfth()]
		month.first, month.last = earlier(month.first, at), max(month.last, at)
	}
}

func (r *timeRange) addAll(other *timeRange) {
	for class := range other.lines {
		r.lines[class] += other.lines[class]
		r.first[class], r.last[class] = earlier(r.first[class], other.first[class]), max(r.last[class], other.last[class])
	}
	for i, month := range other.months {
		r.months[i].first, r.months[i].last = earlier(r.months[i].first, month.first), max(r.months[i].last, month.last)
	}
}

// An Axis is what a log's lines are spread over: time, or else their order.
type Axis struct {
	// From and To are zero if too few lines have a time.
	From, To logtime.Time
	Lines    int64
	// yearEnd is the time without a year before which one is in the next year.
	yearEnd logtime.Time
}

// minTimed is the share of the lines, as one in so many, that must have a time. Traces have none.
const minTimed = 5

func (r *timeRange) axis() (a Axis) {
	best := logtime.Clock
	for class, lines := range r.lines {
		a.Lines += lines
		if logtime.Class(class) > best && lines >= r.lines[best] {
			best = logtime.Class(class)
		}
	}
	// The log starts after its longest silence.
	first, last := r.first[logtime.Yearless], r.last[logtime.Yearless]
	silence := first + logtime.Year - last
	for _, month := range r.months {
		before := logtime.Time(0)
		for _, other := range r.months {
			if other.last < month.first {
				before = max(before, other.last)
			}
		}
		if before != 0 && month.first-before > silence {
			silence, a.yearEnd, first, last = month.first-before, month.first, month.first, before+logtime.Year
		}
	}
	if best != logtime.Yearless {
		first, last = r.first[best], r.last[best]
	}
	if r.lines[best]*minTimed >= a.Lines && first < last {
		a.From, a.To = first, last
	}
	return a
}

func (a *Axis) unwrap(at logtime.Time) logtime.Time {
	if at < a.yearEnd && at.Class() == logtime.Yearless {
		return at + logtime.Year
	}
	return at
}

// bin returns which of some equal parts holds a line, by its time or its number.
func (a *Axis) bin(at logtime.Time, line int64, bins int) int {
	if a.From == 0 {
		return int(line * int64(bins) / a.Lines)
	}
	return int(int64(min(max(at, a.From), a.To)-a.From) * int64(bins) / int64(a.To-a.From+1))
}
