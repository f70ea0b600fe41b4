// Package field finds one value in a line of JSON or logfmt, and keeps its offsets.
package field

import (
	"strings"
	"unsafe"

	"github.com/tidwall/gjson"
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

// A Finder looks for the field of one name.
type Finder struct {
	name  string
	paths []string
}

// NewFinder takes each dot of the name for a step into an object, or else for part of a key.
func NewFinder(name string) *Finder {
	const maxChoices = 4
	parts := strings.SplitN(name, ".", maxChoices+1)
	paths := []string{gjson.Escape(parts[0])}
	for _, part := range parts[1:] {
		var longer []string
		for _, path := range paths {
			longer = append(longer, path+"."+strings.ReplaceAll(gjson.Escape(part), `\.`, "."), path+`\.`+gjson.Escape(part))
		}
		paths = longer
	}
	return &Finder{name, paths}
}

// Find returns the value in a line without its ending.
func (f *Finder) Find(line []byte) Value {
	text := view(line)
	if !isObject(text) {
		for key, value := range pairs(text) {
			if key == f.name || value.Syntax == Invalid {
				return value
			}
		}
		return Value{}
	}
	if !isValid(text) {
		return Value{Syntax: Invalid}
	}
	for _, path := range f.paths {
		if found := gjson.Get(text, path); found.Type != gjson.Null {
			return valueOf(found)
		}
	}
	return Value{}
}

// view spares a copy of each line. Nothing that is made from it outlasts the call.
func view(line []byte) string { return unsafe.String(unsafe.SliceData(line), len(line)) }

func isObject(line string) bool { return strings.HasPrefix(strings.TrimLeft(line, " \t"), "{") }

func valueOf(found gjson.Result) Value {
	if found.Type == gjson.String {
		return Value{found.Index + 1, found.Index + len(found.Raw) - 1, Quoted}
	}
	return Value{found.Index, found.Index + len(found.Raw), Structured}
}

// isValid checks the depth first, since the library recurses without limit.
func isValid(line string) bool {
	if len(line) > MaxDepth && strings.Count(line, "{")+strings.Count(line, "[") > MaxDepth {
		for i, depth := 0, 0; i < len(line); i++ {
			switch line[i] {
			case '"':
				i = closingQuote(line, i+1)
			case '{', '[':
				depth++
			case '}', ']':
				depth--
			}
			if depth > MaxDepth {
				return false
			}
		}
	}
	return gjson.Valid(line)
}

// Names returns the fields that a line has, and those one level down.
func Names(line []byte) (names []string) {
	text := string(line)
	if !isObject(text) || !isValid(text) {
		for key := range pairs(text) {
			names = append(names, key)
		}
		return names
	}
	for key, value := range gjson.Parse(text).ForEach {
		if !value.IsObject() {
			names = append(names, key.Str)
			continue
		}
		for inner := range value.ForEach {
			names = append(names, key.Str+"."+inner.Str)
		}
	}
	return names
}
