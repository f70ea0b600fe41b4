package mask

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"
)

var pathRule = rule{name: "path", placeholder: "<path>", starts: letters + `/\.~`, next: `/\.~:`, match: matchPath}

// matchPath matches a URL or a Unix or Windows path that shows where it starts.
func matchPath(text []byte, start, wordEnd int) int {
	c := cursor(start)
	switch first := text[start]; {
	case first == '/':
		// Not the slash of a closing tag or a ratio, or the one before an address in Java's logs.
		if before := byteAt(text, start-1); before == '<' || before == ')' || before == ']' || before == '/' || ipv4(text, c+1) != failed {
			return start
		}
		c++
	case first == '\\':
		c = c.one(text, `\`).one(text, `\`)
	case first == '.' || first == '~':
		c = (c+1).one(text, ".").or(c+1).one(text, "/")
	case text[wordEnd] != ':':
		return start
	case wordEnd == start+1: // a drive
		c = cursor(wordEnd+1).one(text, `\/`)
	default:
		c = cursor(wordEnd+1).one(text, "/").one(text, "/")
	}
	if c == failed {
		return start
	}
	end := int(c)
	for alwaysInPath[byteAt(text, end)] || inPath[byteAt(text, end)] && !endsPath(text, int(c), end) {
		end++
	}
	for end > int(c) && strings.IndexByte(".:?!*", text[end-1]) >= 0 { // the sentence's punctuation
		end--
	}
	if end == int(c) {
		return start
	}
	return beforeFrame(text, int(c), end)
}

// endsPath judges the bytes that only some paths hold. The path's first name starts at from.
func endsPath(text []byte, from, at int) bool {
	switch c := text[at]; {
	case c == '\\': // in JSON it starts an escape, which ends a Unix path or precedes a quote
		return byteAt(text, at+1) == '"' || text[from-1] == '/'
	case c == ':': // a word after it is the message going on, unless this is a URL
		word := skip(text, at+1, letter)
		return word > at+1 && !inPath[byteAt(text, word)] && byteAt(text, from-2) != '/'
	case c >= utf8.RuneSelf && utf8.RuneStart(c):
		char, size := utf8.DecodeRune(text[at:])
		return size > 1 && (!unicode.In(char, unicode.L, unicode.M, unicode.N) || startsProse(text, at))
	default:
		return false
	}
}

// startsProse reports whether a script without spaces starts within the last name of a
// path, as in /api/cart失败. A name that has an extension or leads on is part of the path.
func startsProse(text []byte, at int) bool {
	char, size := utf8.DecodeRune(text[at:])
	if !IsUnspaced(char) || !is(text, at-1, alphanumeric) {
		return false
	}
	for IsUnspaced(char) {
		at += size
		char, size = utf8.DecodeRune(text[at:])
	}
	return char != '/' && char != '\\' && (char != '.' || !is(text, at+1, alphanumeric))
}

// IsUnspaced reports whether a character is in a script that puts no spaces between words:
// Thai, Lao, Tibetan, Burmese, Khmer, Japanese or Chinese.
func IsUnspaced(char rune) bool {
	return char >= 0xe00 && (char < 0x10a0 || char >= 0x1780 && char < 0x1800 || char >= 0x3041 && char < 0x3100 ||
		char >= 0x3400 && char < 0xa000 || char >= 0x20000 && char < 0x32400)
}

// lineNumberLeads stand between a source file and its line in the traces of Python, C#, PHP, Perl and the rest.
var lineNumberLeads = []string{":", `", line `, `\", line `, "(", ":line ", ": line ", ", line ", " line ", " on line "}

func mayLeadToLine(text []byte, at int) bool {
	c, next := byteAt(text, at), byteAt(text, at+1)
	return c == ':' || c == '(' || (c == '"' || c == '\\' || c == ',' || c == ' ') && (next == ',' || next == '"' || next == ' ' || next == 'l' || next == 'o')
}

// beforeFrame leaves out of a path the base name of a source file that a line number
// follows, since that is what tells one frame of a trace from another.
func beforeFrame(text []byte, from, end int) int {
	const longestExtension = 6
	if !is(text, end-1, digit) && !mayLeadToLine(text, end) {
		return end
	}
	if text[from-1] == '/' && byteAt(text, from-2) == '/' && bytes.IndexByte(text[from:end], '/') < 0 { // a host and its port
		return end
	}
	name := end
	for name > from && text[name-1] != '/' && text[name-1] != '\\' {
		name--
	}
	nameEnd := name
	for nameEnd < end && text[nameEnd] != ':' {
		nameEnd++
	}
	dot := nameEnd - 1
	for dot > name && is(text, dot, letter) {
		dot--
	}
	if dot <= name || text[dot] != '.' || dot+1 == nameEnd || nameEnd-dot > longestExtension+1 {
		return end
	}
	for _, lead := range lineNumberLeads {
		if is(text, nameEnd+len(lead), digit) && string(text[nameEnd:nameEnd+len(lead)]) == lead {
			return max(name-1, from)
		}
	}
	return end
}

// inPath are the bytes that a path may hold, and alwaysInPath those that endsPath need not judge.
var inPath, alwaysInPath = func() (may, always [256]bool) {
	for c := range may {
		may[c] = c > ' ' && !strings.ContainsRune("\"'`<>()[]{},;|\x7f", rune(c))
		always[c] = may[c] && c != '\\' && c != ':' && c < utf8.RuneSelf
	}
	return may, always
}()
