package logtime

import (
	"bytes"
	"strings"
	"unicode/utf8"
)

// This file reads the spellings of a date, a clock and a zone.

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
	start := r.at + 1
	end := start
	for end < len(r.text) && r.text[end]-'0' <= 9 {
		end++
	}
	for at := start; at < start+len("999"); at++ {
		ms *= 10
		if at < end {
			ms += int(r.text[at] - '0')
		}
	}
	r.at = end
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
	if c := r.peek() | 0x20; c != 'a' && c != 'p' && c < utf8.RuneSelf {
		return hour
	}
	rest := r.text[r.at:]
	rest = bytes.TrimPrefix(bytes.TrimPrefix(rest, []byte("\u202f")), []byte("\u00a0"))
	for _, spelling := range []string{"am", "pm", "a.m.", "p.m."} {
		size := len(spelling)
		if len(rest) < size || !bytes.EqualFold(rest[:size], []byte(spelling)) ||
			len(rest) > size && strings.IndexByte(" \t\r,;:|])\"+-", rest[size]) < 0 {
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
