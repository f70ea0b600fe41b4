package mask

var hexRule = rule{name: "hex", placeholder: "<hex>", starts: digits + letters, match: matchHex, numeric: true}

const (
	// minHexits spares words such as "e2e", and minHexLetters those such as "decade".
	minHexits     = 5
	minHexLetters = 8
	// A word that turns from letters to digits this often is a random identifier.
	minDigitRuns = 3
)

// matchHex matches 0x1f, hashes, hardware addresses and random identifiers.
func matchHex(text []byte, start, wordEnd int) int {
	size := wordEnd - start
	if size == 2 {
		end, groups := cursor(start).run(text, hexit, 2, 2), 1
		for next := end; next != failed; groups++ {
			end, next = next, next.one(text, ":-").run(text, hexit, 2, 2)
		}
		if groups > 6 {
			return end.end(text, start)
		}
		return start
	}
	if size > 2 && text[start] == '0' && text[start+1]|0x20 == 'x' && skip(text, start+2, hexit) == wordEnd {
		return wordEnd
	}
	if size < minHexits {
		return start
	}
	allHex, digitRuns := skip(text, start, hexit) == wordEnd, 0
	for i := start; i < wordEnd; i++ {
		if is(text, i, digit) && !is(text, i-1, digit) {
			digitRuns++
		}
	}
	switch {
	case skip(text, start, digit) == wordEnd:
		return start
	case allHex && digitRuns > 0, size >= minHexLetters && (allHex || digitRuns >= minDigitRuns):
		return wordEnd
	default:
		return start
	}
}
