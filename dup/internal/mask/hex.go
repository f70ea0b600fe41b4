package mask

var (
	// The least word sizes spare words such as "e2e" and "decade".
	hexRule      = rule{name: "hex", placeholder: "<hex>", starts: digits + letters, minWord: 3, mixed: true, match: matchHexButLevel, older: &olderHex, numeric: true}
	hexWordRule  = rule{name: "hex", placeholder: "<hex>", starts: "abcdefABCDEF", minWord: 8, match: matchHexWord, numeric: true}
	hardwareRule = rule{name: "hex", placeholder: "<hex>", starts: hexits, next: ":-", minWord: 2, maxWord: 2, match: matchHardwareAddress, numeric: true}
)

const (
	minHexits = 5
	// A word of this size that turns from letters to digits this often is a random identifier.
	minRandomWord, minDigitRuns = 8, 3
)

// matchHex matches 0x1f, hashes and random identifiers, in a word of letters and digits.
func matchHex(text []byte, start, wordEnd int) int {
	size := wordEnd - start
	if text[start] == '0' && text[start+1]|0x20 == 'x' && skip(text, start+2, hexit) == wordEnd ||
		size >= minHexits && skip(text, start, hexit) == wordEnd {
		return wordEnd
	}
	digitRuns := 0
	for i := start; i < wordEnd && size >= minRandomWord; i++ {
		if is(text, i, digit) && !is(text, i-1, digit) {
			digitRuns++
		}
	}
	if digitRuns >= minDigitRuns {
		return wordEnd
	}
	return start
}

// matchHexButLevel spares the level that klog and glog write before a date, as in E0311 10:00:01.
func matchHexButLevel(text []byte, start, wordEnd int) int {
	if (text[start] == 'E' || text[start] == 'F') && skip(text, start+1, digit) == wordEnd && clock(text, cursor(wordEnd).one(text, " ")) != failed {
		return start
	}
	return matchHex(text, start, wordEnd)
}

// matchHexWord matches a hash that by chance has no digit.
func matchHexWord(text []byte, start, wordEnd int) int {
	if skip(text, start, hexit) == wordEnd {
		return wordEnd
	}
	return start
}

func matchHardwareAddress(text []byte, start, _ int) int {
	const minGroups = 6
	end, groups := failed, 0
	for next := cursor(start).run(text, hexit, 2, 2); next != failed; groups++ {
		end, next = next, next.one(text, ":-").run(text, hexit, 2, 2)
	}
	if groups < minGroups {
		return start
	}
	return end.end(text, start)
}
