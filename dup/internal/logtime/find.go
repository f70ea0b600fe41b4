package logtime

import (
	"bytes"
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/input/field"
)

// This file finds where a line has its time.

// Find returns the time that leads a line or stands in its time field, and never one within its message.
// A time needs a clock.
func Find(line []byte) Time {
	stamp, isStructured := field.FindTime(line)
	if at := ofStamp(line, stamp); at != 0 || isStructured {
		return at
	}
	if at := Leading(line); at != 0 {
		return at
	}
	return Epoch(line)
}

func ofStamp(line []byte, stamp field.Stamp) Time {
	if !stamp.Value.Found() {
		return 0
	}
	value := line[stamp.Value.Start:stamp.Value.End]
	at := cmp.Or(parse(value), Epoch(value))
	if at == 0 {
		at = Leading(value)
	}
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
	if len(line) <= r.at+len(".999Z") || line[at+4] != '-' || line[at+13] != ':' || line[at+16] != ':' ||
		line[r.at]-'0' <= 9 {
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
