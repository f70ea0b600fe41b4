package tokenize

import "unicode/utf8"

const escape = 0x1b

// dropTerminalCodes removes what a terminal obeys and does not show. The digits and
// letters of a code would otherwise join the next word. It never removes a line feed.
func dropTerminalCodes(r *rewriter) {
	text := r.text
	lineStart := 0 // or past it, while the line shows nothing
	for at := 0; at < len(text); at++ {
		if text[at] >= ' ' {
			continue
		}
		start, end := at, at+1
		switch text[at] {
		case '\n':
			lineStart = end
			continue
		case escape:
			end = at + codeSize(text[at:])
		case '\b':
			for end < len(text) && text[end] == '\b' {
				end++
			}
			for range end - at {
				_, size := utf8.DecodeLastRune(text[max(r.copied, lineStart):start])
				start -= size
			}
		case '\r':
			if at > lineStart {
				continue
			}
		case 0, '\a', '\x0e', '\x0f': // padding, the bell, and shifts of the character set
		default:
			continue
		}
		r.replace(start, end, "")
		if start == lineStart {
			lineStart = end
		}
		at = end - 1
	}
}

// codeSize follows ECMA-48. Of a code that is cut short, only the escape goes.
func codeSize(text []byte) int {
	skip := func(at int, low, high byte) int {
		for at < len(text) && text[at] >= low && text[at] <= high {
			at++
		}
		return at
	}
	final, least := skip(1, ' ', '/'), byte('0')
	if final == 1 && len(text) > 1 {
		switch text[1] {
		case '[':
			final, least = skip(skip(2, '0', '?'), ' ', '/'), '@'
		case ']', 'P', 'X', '^', '_': // a string, such as a title or the target of a link
			end := skip(2, ' ', 0xff)
			if end < len(text) && (text[end] == '\a' || text[end] == escape) {
				return end // the terminator is a code of its own
			}
			return 1
		}
	}
	if final < len(text) && text[final] >= least && text[final] <= '~' {
		return final + 1
	}
	return 1
}
