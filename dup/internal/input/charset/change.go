package charset

import (
	"bytes"
	"unicode/utf8"
)

// A Change is where a file stops being in its encoding, as when a second program appends to a log.
type Change struct {
	// Offset is in the bytes that were searched.
	Offset int
	// To is what follows, or empty if nothing changes.
	To string
}

// FindChange searches whole lines as they are stored; last is set if the file ends with them.
// UTF-32 needs no search, since nothing else is valid in it.
func (c *Coding) FindChange(stored []byte, last bool) Change {
	switch {
	case c == nil || c.unit == 1:
		return findWide(stored)
	case c.unit == 2:
		return findNarrow(stored, bytes.IndexByte(c.Encode("a"), 0), last)
	default:
		return Change{}
	}
}

func isTextByte(c byte) bool { return c >= ' ' && c < 0x7f || c == '\t' || c == '\n' || c == '\r' }

// latinPairs returns how many ASCII characters in little-endian UTF-16 data starts with.
func latinPairs(data []byte) (n int) {
	for 2*n+1 < len(data) && isTextByte(data[2*n]) && data[2*n+1] == 0 {
		n++
	}
	return n
}

func startsWithMark(data []byte) bool {
	return bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff"))
}

// findWide looks at the first zero that is not in a hole, and at how lines start before it.
func findWide(stored []byte) Change {
	const surePairs = 8
	zero := bytes.IndexByte(stored, 0)
	for zero >= 0 && bytes.HasPrefix(stored[zero:], make([]byte, minHole)) {
		rest := bytes.TrimLeft(stored[zero:], "\x00")
		zero = bytes.IndexByte(rest, 0)
		if zero >= 0 {
			zero += len(stored) - len(rest)
		}
	}
	if zero < 0 {
		return Change{}
	}
	line := bytes.LastIndexByte(stored[:zero], '\n') + 1
	if IsBinary(stored[:line][max(bytes.LastIndexByte(stored[:line], 0)+1, line-headBytes):]) {
		return Change{}
	}
	start := max(zero-1, 0)
	pairs := max(latinPairs(stored[start:]), latinPairs(stored[zero+1:]))
	switch rest := stored[line:]; {
	case bytes.HasPrefix(rest, []byte("\x1f\x8b\x08")):
		return Change{line, "gzip"}
	case bytes.HasPrefix(rest, []byte("\x28\xb5\x2f\xfd")):
		return Change{line, "zstd"}
	case startsWithMark(rest) || guessWide(rest[:min(len(rest), headBytes)&^1]) != nil && (bytes.Contains(rest, []byte("\n\x00")) || bytes.Contains(rest, []byte("\x00\n"))):
		return Change{line, "UTF-16 or UTF-32"}
	case pairs >= surePairs || pairs > 2 && start == line && bytes.Contains(rest, []byte("\n\x00")) || pairs > 1 && bytes.IndexByte(stored[start:start+2*pairs], '\n') >= 0:
		return Change{start, "UTF-16"}
	default:
		return Change{}
	}
}

// findNarrow searches UTF-16 whose high bytes are at the given parity. Any two bytes are
// a character there, so only a stretch that reads as lines of 8-bit text gives them away.
func findNarrow(stored []byte, high int, last bool) Change {
	for start := 0; start+1 < len(stored); start += 2 {
		if stored[start+high] == 0 {
			continue
		}
		// These are a mark and a line feed with their bytes swapped. Neither is a character.
		if char := uint16(stored[start+high])<<8 | uint16(stored[start+1-high]); char == 0xfffe || char == 0x0a00 {
			return Change{start, "the other byte order"}
		}
		end := start + textPrefix(stored[start:])
		if isNarrow(stored, start, end, high, last) {
			return Change{start, "UTF-8 or a code page"}
		}
		start = max(start, end&^1-2)
	}
	return Change{}
}

// textPrefix returns how many leading bytes are text in UTF-8.
func textPrefix(data []byte) (n int) {
	for n < len(data) {
		char, size := utf8.DecodeRune(data[n:])
		if char == utf8.RuneError || size == 1 && !isTextByte(data[n]) {
			break
		}
		n += size
	}
	return n
}

func isNarrow(stored []byte, start, end, high int, last bool) bool {
	// By chance, so many Chinese characters in a row have such bytes once in 10^10 places.
	const sureBytes, likelyBytes = 32, 8
	stretch := stored[start:end]
	lines := stretch[:bytes.LastIndexByte(stretch, '\n')+1]
	// All of hiragana, and much of four Indian scripts, is made of such bytes.
	native := 0
	for i := 0; i+2 < len(stretch); i += 2 {
		block, low := stretch[i+high], stretch[i+1-high]
		if block == 0x30 && low > 0x40 || block < ' ' && low != '\r' && low != '\n' {
			native++
		}
	}
	if len(stretch) < 3 || native*8 >= len(stretch) {
		return false
	}
	atEnd := last && end == len(stored)
	if len(stretch) >= sureBytes && (len(lines) > 0 || bytes.Count(stretch, []byte(" ")) > 2 || atEnd) {
		return true
	}
	startsLine := start == 0 || stored[start-2+high] == 0 && stored[start-1-high] == '\n'
	rest := stored[start+len(lines):]
	resumes := last && len(rest) == 0 || startsWithMark(rest) || len(rest) > 1 && latinPairs(rest[1-high:]) > 1 ||
		startsLine && bytes.HasSuffix(lines, []byte("\r\n")) && !bytes.HasPrefix(rest, []byte{0}) && bytes.IndexByte(lines, ' ') >= 0
	spaced := len(stretch) >= likelyBytes && bytes.IndexByte(stretch, ' ') >= 0
	// In big-endian a line may well end in U+4E0A, whose last byte is a line feed.
	ended := len(lines) > 2 && resumes && (high == 1 && startsLine || spaced || bytes.HasSuffix(lines, []byte("\r\n")))
	return ended || startsLine && atEnd && spaced
}
