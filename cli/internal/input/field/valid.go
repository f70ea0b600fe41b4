package field

import (
	"bytes"
	"encoding/binary"
	"strings"

	"github.com/buger/jsonparser"
	"github.com/tidwall/gjson"
)

// isValid checks the depth first, since the library recurses without limit.
func isValid(line string, maxDepth int) bool {
	if len(line) > maxDepth && strings.Count(line, "{")+strings.Count(line, "[") > maxDepth {
		for i, depth := 0, 0; i < len(line); i++ {
			switch line[i] {
			case '"':
				i = closingQuote(line, i+1)
			case '{', '[':
				depth++
			case '}', ']':
				depth--
			}
			if depth > maxDepth {
				return false
			}
		}
	}
	return gjson.Valid(line)
}

// checkMembers reports whether the object from an offset to the line's end is valid, and
// visits its members, less the nulls, some of them perhaps twice. On a usual line one walk does
// both, which is a quarter faster: the library checks what lies between the values, and only
// those that are not strings need a validator.
func checkMembers(line []byte, from int, visit func(key string, value Value)) bool {
	if object, last := line[from:], 0; hasOnlyStringBytes(object) {
		err := jsonparser.ObjectEach(object, func(key, text []byte, kind jsonparser.ValueType, end int) error {
			if kind != jsonparser.String && !isValid(view(text), MaxDepth-1) {
				return errEnough
			}
			if last = end; kind != jsonparser.Null {
				visit(view(key), valueBefore(from+end, text, kind))
			}
			return nil
		})
		if err == nil && last == len(object)-1 {
			return true
		}
	}
	if !isValid(view(line[from:]), MaxDepth) {
		return false
	}
	members(line, Value{Start: from, End: len(line)}, func(key string, value Value) bool {
		visit(key, value)
		return true
	})
	return true
}

// hasOnlyStringBytes reports whether a text of some length has no control character and no bad escape.
func hasOnlyStringBytes(text []byte) bool {
	const spaces, tops = 0x2020202020202020, 0x8080808080808080
	if len(text) < 8 {
		return false
	}
	word := binary.LittleEndian.Uint64(text[len(text)-8:])
	controls := (word - spaces) &^ word
	for rest := text; len(rest) > 8; rest = rest[8:] {
		word = binary.LittleEndian.Uint64(rest)
		controls |= (word - spaces) &^ word
	}
	for at := bytes.IndexByte(text, '\\'); at >= 0; at = bytes.IndexByte(text, '\\') {
		size := jsonEscapeSize(text[at:])
		if size == 0 {
			return false
		}
		text = text[at+size:]
	}
	return controls&tops == 0
}

// jsonEscapeSize returns zero for an escape that JSON does not have.
func jsonEscapeSize(text []byte) int {
	if _, size := Escape(text); size > 0 && text[1] != 'x' {
		return size
	}
	return 0
}
