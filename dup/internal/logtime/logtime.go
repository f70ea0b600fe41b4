// Package logtime reads the time of a log line.
package logtime

import "time"

// A Time is milliseconds, doubled, plus one if its zone was given. Times that lack a year,
// or a date, lie in years of their own long ago. Zero is no time. One is negative if its date
// is numbers in an order that the line does not show; see In.
type Time int64

// A Class is how much of a date a Time has.
type Class int

// The classes.
const (
	None Class = iota
	Clock
	Yearless
	Dated
	Classes
)

const (
	day = 24 * 3600 * 1000
	// noYear is a leap year, as its dates need. Days count from the year zero.
	noYear, noDate = 8, 2
	unixDays       = 719_468
	// Year is what turns a Time without one into the same date a year later.
	Year Time = 2 * 366 * day
)

// days counts from the first of March of the year zero.
func days(year, month, dayOfMonth int) int64 {
	if month <= 2 {
		year, month = year-1, month+12
	}
	return int64(365*year + year/4 - year/100 + year/400 + (153*(month-3)+2)/5 + dayOfMonth - 1)
}

// Class returns how much of a date the line gave.
func (t Time) Class() Class {
	switch {
	case t == 0:
		return None
	case t < 5*Year:
		return Clock
	case t < 100*Year:
		return Yearless
	default:
		return Dated
	}
}

// HasZone reports whether the line gave one, so that the Time is in UTC.
func (t Time) HasZone() bool { return t&1 != 0 }

// Twelfth returns which of twelve parts of its year a Time without one is in.
func (t Time) Twelfth() int { return int(min(max(int64(t>>1)/day-days(noYear, 1, 1), 0)/31, 11)) }

// UTC takes a Time without a zone as it stands.
func (t Time) UTC() time.Time { return time.UnixMilli(int64(t>>1) - unixDays*day).UTC() }

// Of is the inverse of UTC, for a Time without a zone.
func Of(t time.Time) Time { return Time(t.UnixMilli()+unixDays*day) << 1 }

// String is RFC 3339, as far as the line gave its parts.
func (t Time) String() string {
	if t.Class() == Yearless && t.UTC().Year() > noYear {
		t -= Year
	}
	layout := [...]string{"", "15:04:05.999", "Jan _2 15:04:05.999", "2006-01-02T15:04:05.999"}[t.Class()]
	if t.HasZone() && t.Class() == Dated {
		layout += "Z"
	}
	return t.UTC().Format(layout)
}
