package shapes

import (
	"slices"
	"time"

	"github.com/reprise/reprise/dup/internal/logtime"
)

// A timeRange sums up the times of some lines, for each class.
type timeRange struct {
	lines       [logtime.Classes]int64
	first, last [logtime.Classes]logtime.Time
	// zones has a bit for times without one, and one for those with.
	zones uint8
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
	if at != 0 {
		r.zones |= 1 << (at & 1)
	}
	r.first[class], r.last[class] = earlier(r.first[class], at), max(r.last[class], at)
	if class == logtime.Yearless {
		month := &r.months[at.Twelfth()]
		month.first, month.last = earlier(month.first, at), max(month.last, at)
	}
}

func (r *timeRange) addAll(other *timeRange) {
	r.zones |= other.zones
	for class := range other.lines {
		r.lines[class] += other.lines[class]
		r.first[class], r.last[class] = earlier(r.first[class], other.first[class]), max(r.last[class], other.last[class])
	}
	for i, month := range other.months {
		r.months[i].first, r.months[i].last = earlier(r.months[i].first, month.first), max(r.months[i].last, month.last)
	}
}

// fileTimes sums up the times of a file, whose dates may be in an order that only all of them show.
type fileTimes struct {
	any   bool
	plain timeRange
	// ordered has the other times as each order reads them, unless one of them rules it out.
	ordered  *[logtime.Orders]timeRange
	ruledOut [logtime.Orders]bool
}

func (f *fileTimes) add(at logtime.Time) {
	if f.any = true; at >= 0 {
		f.plain.add(at)
		return
	}
	if f.ordered == nil {
		f.ordered = new([logtime.Orders]timeRange)
	}
	for order := range logtime.Orders {
		read := at.In(order)
		f.ordered[order].add(read)
		f.ruledOut[order] = f.ruledOut[order] || read == 0
	}
}

func (f *fileTimes) addAll(other *fileTimes) {
	f.any = f.any || other.any
	if f.plain.addAll(&other.plain); other.ordered == nil {
		return
	}
	if f.ordered == nil {
		f.ordered = new([logtime.Orders]timeRange)
	}
	for order := range logtime.Orders {
		f.ordered[order].addAll(&other.ordered[order])
		f.ruledOut[order] = f.ruledOut[order] || other.ruledOut[order]
	}
}

// settle adds the times to a range, in the one order that suits them all. If several do, the
// dates are left out, and the clocks too unless they are of one day.
func (f *fileTimes) settle(all *timeRange) logtime.Order {
	if all.addAll(&f.plain); f.ordered == nil {
		return logtime.NoTime
	}
	chosen, undecided := logtime.NoTime, false
	for _, order := range []logtime.Order{logtime.MonthFirst, logtime.DayFirst, logtime.YearFirst} {
		if f.ruledOut[order] {
			continue
		}
		undecided = undecided || chosen != logtime.NoTime && f.ordered[order].first != f.ordered[chosen].first || chosen != logtime.NoTime && f.ordered[order].last != f.ordered[chosen].last
		chosen = order
	}
	if undecided {
		first, last := slices.Max(f.ordered[chosen].first[:]), slices.Max(f.ordered[chosen].last[:])
		if chosen = logtime.NoTime; first.UTC().YearDay() == last.UTC().YearDay() && last-first < logtime.Year {
			chosen = logtime.ClockOnly
		}
	}
	all.addAll(&f.ordered[chosen])
	return chosen
}

// A Time is the time of a line, with as much of a date as the line gave. Zero means that there is no time.
type Time int64

// UTC converts the Time, and takes one without a zone for UTC. If the line gave no year, the result lies in the first
// century.
func (t Time) UTC() time.Time { return logtime.Time(t).UTC() }

// Parts reports whether the line gave a date, a year and a zone.
func (t Time) Parts() (date, year, zone bool) {
	at := logtime.Time(t)
	return at.Class() > logtime.Clock, at.Class() == logtime.Dated, at.HasZone()
}

// String spells the Time as RFC 3339 does, less any zone that the line did not give. Without a year it is such as "Mar
// 14 09:05:00", and without a date such as "09:05:00".
func (t Time) String() string { return logtime.Time(t).String() }

// An axis is what a log's lines are spread over: time, or else their order.
type axis struct {
	// From and To are zero if too few lines have a time.
	From, To logtime.Time
	Lines    int64
	// yearEnd is the time without a year before which one is in the next year.
	yearEnd logtime.Time
	// class is that of most times. first and last are those of each class, however few lines have one.
	class       logtime.Class
	first, last [logtime.Classes]logtime.Time
	mixesZones  bool
}

// minTimed is the share of the lines, as one in so many, that must have a time. Traces have none.
const minTimed = 5

func (r *timeRange) axis() (a axis) {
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
	a.mixesZones = r.zones == 0b11
	a.class, a.first, a.last = best, r.first, r.last
	a.first[logtime.Yearless], a.last[logtime.Yearless] = first, last
	if r.lines[best]*minTimed >= a.Lines && a.first[best] < a.last[best] {
		a.From, a.To = a.first[best], a.last[best]
	}
	return a
}

// narrow makes the axis cover only the times that are chosen, if any are.
func (a *axis) narrow(w *window) {
	zone := a.From & 1
	from, to := max(a.From, w.since[a.class]|zone), min(a.To, w.until[a.class]&^1|zone)
	if w.isSet && a.From != 0 && from < to {
		a.From, a.To = from, to
	}
}

func (a *axis) unwrap(at logtime.Time) logtime.Time {
	if at < a.yearEnd && at.Class() == logtime.Yearless {
		return at + logtime.Year
	}
	return at
}

// bin returns which of some equal parts holds a line, by its time or its number.
func (a *axis) bin(at logtime.Time, line int64, bins int) int {
	if a.From == 0 {
		return int(line * int64(bins) / a.Lines)
	}
	return int(int64(min(max(at, a.From), a.To)-a.From) * int64(bins) / int64(a.To-a.From+1))
}
