package mask

import "strings"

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
	for ; inPath[byteAt(text, end)]; end++ {
		// In JSON a backslash starts an escape, which ends a Unix path or precedes a quote.
		if text[end] == '\\' && (byteAt(text, end+1) == '"' || text[c-1] == '/') {
			break
		}
	}
	for end > int(c) && strings.IndexByte(".:?!*", text[end-1]) >= 0 { // the sentence's punctuation
		end--
	}
	if end == int(c) {
		return start
	}
	return end
}

var inPath = func() (table [256]bool) {
	for c := range table {
		table[c] = c > ' ' && !strings.ContainsRune("\"'`<>()[]{},;|\x7f", rune(c))
	}
	return table
}()
