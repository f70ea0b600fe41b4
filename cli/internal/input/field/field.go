// Package field finds one value in a line of JSON or logfmt, and keeps its offsets.
package field

import (
	"errors"
	"strings"
	"unsafe"

	"github.com/buger/jsonparser"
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
)

// Found reports whether there is a value.
func (v Value) Found() bool { return v.Syntax > Invalid }

// Find returns a value in a line without its ending. Each dot of the name is a step into an
// object, or part of a key.
func Find(line []byte, name string) Value {
	text := view(line)
	switch {
	case !isObject(text):
		for key, value := range pairs(text) {
			if key == name || value.Syntax == Invalid {
				return value
			}
		}
		return Value{}
	case len(line) >= longLine:
		return findInLong(line, name)
	}
	var found Value
	valid := checkMembers(line, 0, func(key string, value Value) {
		if !found.Found() {
			found = findAt(line, key, value, name)
		}
	})
	if !valid {
		return Value{Syntax: Invalid}
	}
	return found
}

func findIn(line []byte, object Value, name string) (found Value) {
	members(line, object, func(key string, value Value) bool {
		found = findAt(line, key, value, name)
		return !found.Found()
	})
	return found
}

// findAt returns a member's value if the name is its key, or the part of it that the name leads to.
func findAt(line []byte, key string, value Value, name string) Value {
	switch {
	case key == name:
		return value
	case len(name) > len(key) && name[len(key)] == '.' && name[:len(key)] == key && value.isObject(line):
		return findIn(line, value, name[len(key)+1:])
	default:
		return Value{}
	}
}

var errEnough = errors.New("no more members are wanted")

// members yields those of a valid object, less the nulls. It takes a second library,
// since gjson unescapes each string that it passes, at three times the cost.
func members(line []byte, object Value, yield func(key string, value Value) bool) {
	_ = jsonparser.ObjectEach(line[object.Start:object.End], func(key, text []byte, kind jsonparser.ValueType, end int) error {
		if kind != jsonparser.Null && !yield(view(key), valueBefore(object.Start+end, text, kind)) {
			return errEnough
		}
		return nil
	})
}

func valueBefore(end int, text []byte, kind jsonparser.ValueType) Value {
	if kind == jsonparser.String {
		return Value{end - len(text) - 1, end - 1, Quoted}
	}
	return Value{end - len(text), end, Structured}
}

func (v Value) isObject(line []byte) bool { return v.Syntax == Structured && line[v.Start] == '{' }

// view spares a copy of each line. Nothing that is made from it outlasts the call.
func view(line []byte) string { return unsafe.String(unsafe.SliceData(line), len(line)) }

func isObject(line string) bool {
	return line != "" && (line[0] == '{' || line[0] <= ' ' && strings.HasPrefix(strings.TrimLeft(line, " \t"), "{"))
}

// Names returns the fields that a line has, and those one level down.
func Names(line []byte) (names []string) {
	text := string(line)
	if !isObject(text) || !isValid(text, MaxDepth) {
		for key := range pairs(text) {
			names = append(names, key)
		}
		return names
	}
	members(line, Value{End: len(line)}, func(key string, value Value) bool {
		if !value.isObject(line) {
			names = append(names, strings.Clone(key))
			return true
		}
		members(line, value, func(inner string, _ Value) bool {
			names = append(names, key+"."+inner)
			return true
		})
		return true
	})
	return names
}
