package learn

import (
	"bytes"
	"strings"
	"unicode"
	"unsafe"
)

// Wildcard stands for what is learned to vary. In a pattern it matches any text, and
// between two spaces it also matches where there is only one.
const Wildcard = "<*>"

// A Span is a part of a line.
type Span struct{ Start, End int }

// match returns where the placeholders of a pattern stand in a text.
func match(pattern, text string) (_ []Span, matches bool) {
	return align(nil, pattern, text, true)
}

// wildcards appends where the wildcards alone stand.
func wildcards(slots []Span, pattern, text string) (_ []Span, matches bool) {
	return align(slots, pattern, text, false)
}

func align(slots []Span, pattern, text string, withMasked bool) (_ []Span, matches bool) {
	at := 0
	for first, more := true, true; more; first = false {
		var literal string
		literal, pattern, more = strings.Cut(pattern, Wildcard)
		from := at
		if at > 0 && text[at-1] == ' ' && strings.HasPrefix(literal, " ") {
			from--
		}
		start := 0
		switch {
		case first && !more && len(literal) != len(text):
			return slots, false
		case !more:
			start = len(text) - len(literal)
		case !first:
			start = from + strings.Index(text[from:], literal)
		}
		if start < from || !strings.HasPrefix(text[start:], literal) {
			return slots, false
		}
		if !first {
			slots = append(slots, Span{at, max(at, start)})
		}
		if at = start + len(literal); withMasked {
			slots = appendPlaceholders(slots, literal, start)
		}
	}
	return slots, true
}

func appendPlaceholders(slots []Span, text string, offset int) []Span {
	for at := 0; ; at++ {
		found := strings.IndexByte(text[at:], '<')
		if found < 0 {
			return slots
		}
		at += found
		if size := placeholderSize(text[at:]); size > 0 {
			slots = append(slots, Span{offset + at, offset + at + size})
		}
	}
}

// AppendPlaceholders is Placeholders for a caller that reuses its memory.
func AppendPlaceholders(slots []Span, line []byte) []Span {
	return appendPlaceholders(slots, unsafe.String(unsafe.SliceData(line), len(line)), 0) // which keeps none of it
}

// Placeholders returns where a shape has them.
func Placeholders(shape string) []Span { return appendPlaceholders(nil, shape, 0) }

// pieces cuts a gap into delimiters and values by turns, starting and ending with the former.
func pieces(gap string) (all []string) {
	from := 0
	for at := 0; at < len(gap); {
		start, end := at, tokenEnd(gap, at)
		next := max(end, at+1)
		if closing := quoteEnd(gap, at); closing > 0 {
			start, end, next = at+1, closing, closing+1
		} else if end == at && gap[at] != '=' || end == at && at+1 < len(gap) && gap[at+1] != ' ' {
			at++
			continue
		} else if end == at { // a value that is empty
			start, end = next, next
		}
		all, from, at = append(all, gap[from:start], gap[start:end]), end, next
	}
	return append(all, gap[from:])
}

// widen returns a pattern that matches all that two gaps do: value by value if they
// are laid out alike, and else by what they start and end with.
func widen(a, b string) string {
	if a == b {
		return a
	}
	if _, covered := match(a, b); covered {
		return a
	}
	mine, theirs := pieces(a), pieces(b)
	alike := len(mine) == len(theirs)
	for i := 0; i < len(mine) && alike; i += 2 {
		alike = mine[i] == theirs[i]
	}
	if alike {
		for i := range mine {
			if mine[i] != theirs[i] {
				mine[i] = Wildcard
			}
		}
		return strings.Join(mine, "")
	}
	head, tail := 0, 0
	for n := 0; n < min(len(a), len(b)) && a[n] == b[n] && !strings.HasPrefix(a[n:], Wildcard); n++ {
		if isDelimiter[a[n]] {
			head = n + 1
		}
	}
	room := min(len(a), len(b)) - head
	for n := 1; n <= min(room+1, len(a), len(b)) && a[len(a)-n] == b[len(b)-n] && !strings.HasSuffix(a[:len(a)-n+1], Wildcard); n++ {
		if c := a[len(a)-n]; isDelimiter[c] && (n <= room || c == ' ') {
			tail = n
		}
	}
	return a[:head] + Wildcard + a[len(a)-tail:]
}

// simplify shows a token of many numbers, such as a host's or a job's name, as one value.
func simplify(gap string) string {
	const many = 3
	if strings.Count(gap, "<num>") < many {
		return gap
	}
	all := pieces(gap)
	for i, piece := range all {
		if strings.Count(piece, "<num>") >= many && !strings.Contains(piece, " ") {
			all[i] = piece[:strings.IndexByte(piece, '<')] + Wildcard
		}
	}
	return strings.Join(all, "")
}

// values returns how many tokens of a gap are not mere punctuation.
func values(gap string) (n int) {
	for i, piece := range pieces(gap) {
		if i%2 == 1 && (piece == "" || piece == "-" || piece[0] == '*' || strings.ContainsFunc(piece, unicode.IsLetter) || strings.Contains(piece, Wildcard)) {
			n++
		}
	}
	return n
}

// squeeze returns a line between two spaces, with one blank for each run after the
// indentation, and where the blanks were that it dropped.
func squeeze(line []byte, dropped []int) (string, []int) {
	var out strings.Builder
	out.Grow(len(line) + 2)
	out.WriteByte(' ')
	from := 0
	for at := len(line) - len(bytes.TrimLeft(line, " \t")); ; {
		found := bytes.Index(line[at:], []byte("  "))
		if found < 0 {
			break
		}
		at += found + 1
		out.Write(line[from:at])
		from, dropped = at+1, append(dropped, out.Len())
	}
	out.Write(line[from:])
	out.WriteByte(' ')
	return out.String(), dropped
}
