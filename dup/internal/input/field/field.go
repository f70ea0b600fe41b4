// Package field finds values in records of JSON or logfmt, and keeps their offsets.
package field

import (
	"slices"
	"strconv"
	"strings"
	"unsafe"
)

// MaxDepth is how deep JSON may nest. A deeper line counts as invalid.
const MaxDepth = 1000

// A Value is a part of a line, less any quotes.
type Value struct {
	Start, End int
	Syntax     Syntax
}

// A Syntax is how a value is written.
type Syntax uint8

// The syntaxes, after the two reasons for having no value.
const (
	Missing Syntax = iota
	Invalid
	// Quoted is a string with escapes.
	Quoted
	// Bare is a word of logfmt.
	Bare
	// Structured is any JSON but a string.
	Structured
	// Octets is an array of numbers that journald writes for a text that is not printable.
	Octets
)

// Found reports whether there is a value.
func (v Value) Found() bool { return v.Syntax > Invalid }

func (v Value) isObject(line []byte) bool { return v.Syntax == Structured && line[v.Start] == '{' }
func (v Value) isArray(line []byte) bool  { return v.Syntax == Structured && line[v.Start] == '[' }

// Find appends the values that a name leads to in a line without its ending, and reports whether the
// line is valid. Its JSON may follow a prefix. Each dot is a step into an object or array, or part of a key.
// In an array a number takes one entry, and a star all. Of a key that comes twice, the last counts.
func Find(found []Value, line []byte, name string) (_ []Value, valid bool) {
	f := finder{line, found, len(found)}
	if isObject(view(line)) {
		if !f.inObject(0, name) {
			return found, false
		}
		return f.found, true
	}
	if from := objectStart(view(line)); from > 0 && f.inObject(from, name) && len(f.found) > f.first {
		return f.found, true
	}
	f.found = found
	for key, value := range pairs(view(line)) {
		if value.Syntax == Invalid {
			return f.found, len(f.found) > f.first
		}
		if key == name {
			f.found = append(f.found[:f.first], value)
		}
	}
	return f.found, true
}

// FindOne is Find for the first value.
func FindOne(line []byte, name string) Value {
	var room [1]Value
	switch found, valid := Find(room[:0], line, name); {
	case !valid:
		return Value{Syntax: Invalid}
	case len(found) == 0:
		return Value{}
	default:
		return found[0]
	}
}

type finder struct {
	line  []byte
	found []Value
	first int
}

// A step is the search of one object. What it has found so far came from the key of that size.
type step struct {
	name          string
	from, keySize int
}

// inObject searches the object from an offset to the line's end, and reports whether that is valid.
func (f *finder) inObject(from int, name string) bool {
	step := step{name: name, from: f.first}
	return checkMembers(f.line, from, func(key []byte, value Value) { f.member(&step, key, value) })
}

func (f *finder) member(s *step, written []byte, value Value) {
	key := keyOf(written)
	rest, starts := strings.CutPrefix(s.name, key)
	// Where both a.b and b within a are there, the first counts.
	if !starts || rest != "" && rest[0] != '.' || len(f.found) > s.from && len(key) != s.keySize {
		return
	}
	f.found, s.keySize = f.found[:s.from], len(key)
	f.follow(rest, key, value)
}

// follow takes what is left of the name: nothing, or a dot and more.
func (f *finder) follow(rest, key string, value Value) {
	switch {
	case !value.Found():
	case rest == "":
		f.found = append(f.found, unwrapped(f.line, key, value))
	case value.isObject(f.line):
		step := step{name: rest[1:], from: len(f.found)}
		entries(f.line, value, func(key []byte, value Value) { f.member(&step, key, value) })
	case value.isArray(f.line):
		f.index(rest[1:], value)
	}
}

func (f *finder) index(name string, array Value) {
	index, _, _ := strings.Cut(name, ".")
	wanted, err := strconv.Atoi(index)
	number := 0
	entries(f.line, array, func(_ []byte, entry Value) {
		if index == "*" || err == nil && number == wanted {
			f.follow(name[len(index):], "", entry)
		} else if key, value := attribute(f.line, entry); err != nil && key == name && value.Found() {
			f.found = append(f.found, value)
		}
		number++
	})
}

// attribute reads an entry of a list of OpenTelemetry's: {"key":K,"value":{"stringValue":V}}.
func attribute(line []byte, entry Value) (key string, value Value) {
	if !entry.isObject(line) {
		return "", Value{}
	}
	entries(line, entry, func(name []byte, inner Value) {
		if string(name) == "key" && inner.Syntax == Quoted {
			key = keyOf(line[inner.Start:inner.End])
		} else if string(name) == "value" {
			value = unwrapped(line, "value", inner)
		}
	})
	return key, value
}

// unwrapped looks through the ways in which OpenTelemetry and journald wrap a text.
func unwrapped(line []byte, key string, value Value) Value {
	result, count := value, 0
	switch {
	case value.isObject(line) && (key == "body" || key == "value"):
		entries(line, value, func(name []byte, inner Value) {
			if count++; inner.Found() && slices.Contains([]string{"stringValue", "intValue", "boolValue", "doubleValue"}, view(name)) {
				result = inner
			}
		})
		if count != 1 {
			return value
		}
	case value.isArray(line) && key == "MESSAGE":
		result.Syntax = Octets
		entries(line, value, func(_ []byte, entry Value) {
			if _, err := strconv.ParseUint(view(line[entry.Start:entry.End]), 10, 8); err != nil || entry.Syntax != Structured {
				result.Syntax = Structured
			}
		})
	}
	return result
}

// keyOf decodes a key. Nothing that is made from the result may outlast the line.
func keyOf(written []byte) string {
	for _, c := range written {
		if c == '\\' {
			return Unescaped(written)
		}
	}
	return view(written)
}

// view spares a copy of each line. Nothing that is made from it outlasts the call.
func view(line []byte) string { return unsafe.String(unsafe.SliceData(line), len(line)) }

func isObject(line string) bool {
	return line != "" && (line[0] == '{' || line[0] <= ' ' && strings.HasPrefix(strings.TrimLeft(line, " \t"), "{"))
}

// Names returns the fields that a line has, and those one level down.
func Names(line []byte) (names []string) {
	from := max(objectStart(view(line)), 0)
	isValid := isObject(view(line[from:])) && checkMembers(line, from, func(key []byte, value Value) {
		if value.isObject(line) {
			entries(line, value, func(inner []byte, _ Value) { names = append(names, Unescaped(key)+"."+Unescaped(inner)) })
		} else if value.Found() {
			names = append(names, Unescaped(key))
		}
	})
	if isValid {
		return names
	}
	names = nil
	for key := range pairs(string(line)) {
		names = append(names, key)
	}
	return names
}
