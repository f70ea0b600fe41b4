package field

import (
	"iter"
	"strings"
)

// pairs yields the key=value pairs of a line of logfmt, and passes over other words.
func pairs(line string) iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		for at := 0; at < len(line); at++ {
			start := at
			for at < len(line) && line[at] > ' ' && line[at] != '=' && line[at] != '"' {
				at++
			}
			if at == len(line) || line[at] <= ' ' {
				continue
			}
			key := line[start:at]
			if line[at] == '"' { // a key with a space in it, or some other quotation
				opening := at
				if at = closingQuote(line, at+1); opening > start || !strings.HasPrefix(line[at:], `"=`) {
					continue
				}
				key, at = Unescaped([]byte(line[opening+1:at])), at+1
			}
			value := valueAt(line, at+1)
			if key != "" && !yield(key, value) {
				return
			}
			at = value.End
		}
	}
}

func valueAt(line string, start int) Value {
	if !strings.HasPrefix(line[start:], `"`) {
		end := start
		for end < len(line) && line[end] > ' ' {
			end++
		}
		return Value{start, end, Bare}
	}
	end := closingQuote(line, start+1)
	if end == len(line) {
		return Value{start + 1, end, Invalid}
	}
	return Value{start + 1, end, Quoted}
}

// closingQuote returns the end of the line if there is none.
func closingQuote(line string, at int) int {
	for ; at < len(line) && line[at] != '"'; at++ {
		if line[at] == '\\' {
			at++
		}
	}
	return min(at, len(line))
}
