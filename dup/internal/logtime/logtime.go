// Package logtime reads the time of a log line.
package logtime

import (
	"bytes"
	"cmp"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/input/field"
)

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

// Find returns the time that leads a line or stands in its time field, and never one within its message.
// A time needs a clock.
func Find(line []byte) Time {
	stamp, isStructured := field.FindTime(line)
	if at := ofStamp(line, stamp); at != 0 || isStructured {
		return at
	}
	return cmp.Or(Leading(line), Epoch(line))
}

func ofStamp(line []byte, stamp field.Stamp) Time {
	if !stamp.Value.Found() {
		return 0
	}
	value := line[stamp.Value.Start:stamp.Value.End]
	at := cmp.Or(parse(value), Epoch(value), Leading(value))
	if at > 0 && stamp.Nanoseconds.Found() {
		nanoseconds := reader{text: line[stamp.Nanoseconds.Start:stamp.Nanoseconds.End]}
		at += Time(uint(nanoseconds.number())/1e6%1000) << 1
	}
	return at
}

// Leading returns the time that stands before a line's message.
func Leading(line []byte) Time {
	const reach = 300
	for at := 0; at < min(len(line), reach); at++ {
		c := line[at]
		if c-'0' > 9 && c-'A' >= 26 || at > 0 && (line[at-1]-'0' <= 9 || line[at-1] == '.') {
			continue
		}
		t := cmp.Or(parseKlog(line[at:]), parse(line[at:]))
		if t != 0 && (at == 0 || isHeader(line[:at])) {
			return t
		}
		if t != 0 {
			return 0
		}
	}
	return 0
}

// parseKlog reads "E0311 10:00:01.5".
func parseKlog(text []byte) Time {
	const model = "?0000 00:00:00"
	if len(text) < len(model) || strings.IndexByte("IWEF", text[0]) < 0 ||
		!field.IsSpelledLike(string(text[:len(model)]), model) {
		return 0
	}
	pair := func(at int) int { return int(text[at]-'0')*10 + int(text[at+1]-'0') }
	r := reader{text: text, at: len("I0000 00")}
	return r.clock(pair(6), []int{pair(1), pair(3)}, 0, -1)
}

// A Finder is Find for one line after another. Most start in the same second as the one before.
type Finder struct {
	prefix []byte // of the last line, up to its seconds
	second Time
}

// Find is the package's Find. The line must stay as it is until the next.
func (f *Finder) Find(line []byte) Time {
	start := 0
	if len(line) > 0 && line[len(line)-1] == '}' {
		stamp, _ := field.FindTime(line)
		if stamp.Value.Syntax != field.Quoted {
			return Find(line)
		}
		start = stamp.Value.Start
	}
	if at := f.inISO(line[start:]); at != 0 {
		return at
	}
	return Find(line)
}

// inISO returns the time that a text starts with if that is spelled as most are, and otherwise zero.
func (f *Finder) inISO(line []byte) Time {
	const size = len("2016-12-19T16:31:47")
	at := 0
	if len(line) > 0 && line[0] == '[' {
		at++
	}
	r := reader{text: line, at: at + size}
	if len(line) <= r.at+len(".999Z") || line[at+4] != '-' || line[at+13] != ':' || line[at+16] != ':' || line[r.at]-'0' <= 9 {
		return 0
	}
	ms := r.fraction()
	offset, zoned := 0, Time(0)
	if r.peek()|0x20 == 'z' {
		zoned = 1
	} else if r.peek() != ']' {
		r.skip(' ')
		if c := r.peek() | 0x20; c == 'a' || c == 'p' || c >= utf8.RuneSelf {
			return 0
		}
		offset, zoned = r.zone()
	}
	if !bytes.Equal(line[at:at+size], f.prefix) {
		f.prefix, f.second = line[at:at+size], 0
		if field.IsSpelledLike(string(f.prefix), "0000-00-00?00:00:00") {
			f.second = parse(f.prefix)
		}
	}
	if f.second.Class() != Dated {
		return 0
	}
	return f.second + Time(ms-offset*60_000)<<1 | zoned
}

// Epoch reads seconds to nanoseconds since 1970, from 2001 to 2033, at the start of a text.
func Epoch(text []byte) Time {
	r := reader{text: text}
	r.number()
	if digits := r.at; digits < 10 || digits%3 != 1 || text[0] != '1' {
		return 0
	}
	r.at, r.text = 0, text[:min(r.at, 13)]
	ms := int64(r.number())
	r.text = text
	if r.at == 10 {
		ms = ms*1000 + int64(r.fraction())
	}
	return Time(ms+unixDays*day)<<1 | 1
}

type reader struct {
	text   []byte
	at     int
	digits int // of the last number
}

func (r *reader) peek() byte {
	if r.at < len(r.text) {
		return r.text[r.at]
	}
	return 0
}

func (r *reader) skip(c byte) bool {
	if r.peek() != c {
		return false
	}
	r.at++
	return true
}

func (r *reader) number() (n int) {
	at := r.at
	for ; at < len(r.text) && r.text[at]-'0' <= 9; at++ {
		n = n*10 + int(r.text[at]-'0')
	}
	r.digits, r.at = at-r.at, at
	return n
}

func (r *reader) fraction() (ms int) {
	if c := r.peek(); c != '.' && c != ',' && c != ':' || r.at+1 == len(r.text) || r.text[r.at+1]-'0' > 9 {
		return 0
	}
	r.at++
	for scale := 100; r.peek()-'0' <= 9; scale /= 10 {
		ms, r.at = ms+scale*int(r.peek()-'0'), r.at+1
	}
	return ms
}

func (r *reader) month() int {
	const names = "JanFebMarAprMayJunJulAugSepOctNovDec"
	if r.peek()-'A' >= 26 || r.at+3 > len(r.text) {
		return 0
	}
	found := strings.Index(names, string(r.text[r.at:r.at+3]))
	if found < 0 {
		return 0
	}
	for r.peek()|0x20-'a' < 26 {
		r.at++
	}
	return found/3 + 1
}

// parse reads up to three parts of a date, and then a clock.
func parse(text []byte) Time {
	r := reader{text: text}
	var parts [3]int
	count, named, wide := 0, -1, -1 // which part is a month's name, and which has four digits or more
	for {
		start := r.at
		n := r.month()
		if n > 0 {
			named = count
		} else {
			n = r.number()
		}
		if r.at == start {
			return 0
		}
		if named != count && r.digits <= 2 && r.peek() == ':' {
			return r.clock(n, parts[:count], named, wide)
		}
		if count == len(parts) {
			return 0
		}
		if named != count && r.digits >= 4 {
			wide = count
		}
		parts[count], count = n, count+1
		r.skip(',')
		if c := r.peek(); c != '-' && c != ' ' && c|0x20 != 't' && c != '/' && c != '.' && c != ':' && c != '_' {
			return 0
		}
		r.at++
		r.skip(' ')
	}
}

func (r *reader) clock(hour int, date []int, named, wide int) Time {
	r.at++
	minute, second := r.number(), 0
	if r.digits == 0 || r.digits > 2 || r.digits == 1 && len(date) == 0 {
		return 0
	}
	if r.skip(':') {
		second = r.number()
	} else if len(date) == 0 { // more likely a duration or a ratio
		return 0
	}
	if hour > 23 || minute > 59 || uint(second) > 60 {
		return 0
	}
	ms := r.fraction()
	r.skip(' ')
	if hour <= 12 {
		hour = r.halfDay(hour)
	}
	offset, zoned := r.zone()
	clock := int64(((hour*60+minute-offset)*60+second)*1000 + ms)
	if len(date) > 1 && named < 0 && wide != 0 {
		return unordered(date, clock, zoned)
	}
	year, month, dayOfMonth := order(date, named, wide)
	if year == noYear && named >= 0 { // as date(1) writes it, the year comes last
		r.skip(' ')
		if n := r.number(); r.digits == 4 && n > 1970 && n < 2100 && r.peek()|0x20-'a' >= 26 {
			year = n
		}
	}
	if month < 1 || month > 12 || dayOfMonth < 1 || dayOfMonth > 31 || year > noYear && (year < 1900 || year > 2200) {
		return 0
	}
	return Time(days(year, month, dayOfMonth)*day+clock)<<1 | zoned
}

// halfDay passes AM or PM, in either case, if it stands as a word, and returns the hour from 0 to 23.
func (r *reader) halfDay(hour int) int {
	rest := r.text[r.at:]
	rest = bytes.TrimPrefix(bytes.TrimPrefix(rest, []byte("\u202f")), []byte("\u00a0"))
	for _, spelling := range []string{"am", "pm", "a.m.", "p.m."} {
		size := len(spelling)
		if len(rest) < size || !bytes.EqualFold(rest[:size], []byte(spelling)) || len(rest) > size && strings.IndexByte(" \t\r,;:|])\"+-", rest[size]) < 0 {
			continue
		}
		r.at = len(r.text) - len(rest) + size
		r.skip(' ')
		return hour%12 + int(spelling[0]-'a')/('p'-'a')*12
	}
	return hour
}

// zone returns minutes east of UTC, and one if there is a zone.
func (r *reader) zone() (int, Time) {
	rest, spaced, named := r.text[r.at:], r.text[r.at-1] == ' ', Time(0)
	switch {
	case len(rest) > 0 && rest[0]|0x20 == 'z' && !spaced:
		return 0, 1
	case bytes.HasPrefix(rest, []byte("UTC")) || bytes.HasPrefix(rest, []byte("GMT")):
		r.at, rest, named = r.at+len("UTC"), rest[len("UTC"):], 1
	}
	if len(rest) < 2 || rest[0] != '+' && rest[0] != '-' {
		return 0, named
	}
	r.at++
	hours, minutes := r.number(), 0
	switch digits := r.digits; {
	case digits == 4:
		hours, minutes = hours/100, hours%100
	case digits == 0 || digits > 2 || digits == 1 && named == 0:
		return 0, named
	case r.peek() == ':' && r.at+2 < len(r.text) && r.text[r.at+1]-'0' <= 9:
		r.at++
		minutes = r.number()
	case named == 0 && (r.peek()|0x20-'a' < 26 || r.peek() == '.'): // more likely a quantity
		return 0, 0
	}
	if uint(hours) > 14 || uint(minutes) > 59 {
		return 0, named
	}
	return (hours*60 + minutes) * (',' - int(rest[0])), 1 // the comma lies between the two signs
}

// order finds which part is which, in a date that shows it by a name or by a year in front.
func order(date []int, named, wide int) (year, month, dayOfMonth int) {
	switch {
	case len(date) == 0:
		return noDate, 1, 1
	case len(date) == 1:
		return max(date[0]/10000, noYear+1), date[0] / 100 % 100, date[0] % 100
	case len(date) == 2:
		year = noYear
	case wide == 0:
		year, date, named = fullYear(date[0]), date[1:], named-1
	default:
		year = fullYear(date[2])
	}
	if named == 1 {
		return year, date[1], date[0]
	}
	return year, date[0], date[1]
}

func fullYear(year int) int {
	if uint(year) < 100 {
		return year + 2000
	}
	return max(year, noYear+1)
}
