package mask

import "bytes"

var identifierRule = rule{name: "hex", placeholder: "<id>", starts: digits + letters, next: "-_.~", match: matchIdentifier}

const (
	minIdentifierParts = 4
	minHashHexits      = 8
)

// matchIdentifier matches a generated name: many parts, of which one is a hash, as
// pods, packages and build products have. The other parts vary with the hash.
func matchIdentifier(text []byte, start, _ int) int {
	const shortest = minHashHexits + 2*(minIdentifierParts-1)
	if joins(byteAt(text, start-1)) || start+shortest > len(text) || bytes.IndexByte(text[start:start+shortest], ' ') >= 0 {
		return start
	}
	end, parts, hashed := start, 0, false
	for next := start; is(text, next, alphanumeric); parts++ {
		if end = skip(text, next, alphanumeric); end-next == 8 && matchUUID(text, next, end) > next {
			return start
		}
		hashed = hashed || end-next >= minHashHexits && skip(text, next, hexit) == end && skip(text, next, digit) < end
		for next = end; joins(byteAt(text, next)); {
			next++
		}
	}
	if !hashed || parts < minIdentifierParts {
		return start
	}
	return end
}

func joins(c byte) bool { return c == '-' || c == '_' || c == '.' || c == '~' }
