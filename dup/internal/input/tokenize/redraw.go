package tokenize

import (
	"bytes"
	"strconv"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/input/field"
)

// redrawLines makes of each line with carriage returns what a terminal would show at its end.
func redrawLines(r *rewriter) {
	var s screen
	for at := 0; at < len(r.text); {
		found := bytes.IndexByte(r.text[at:], '\r')
		if found < 0 {
			return
		}
		start := bytes.LastIndexByte(r.text[:at+found], '\n') + 1
		line := firstLine(r.text[start:])
		if isRedrawn(line) {
			r.replace(start, start+len(line), string(s.show(line)))
		}
		at = start + len(line) + 1
	}
}

// Shown returns a text as a terminal would show it.
func Shown(text []byte) []byte {
	for _, rewrite := range []func(*rewriter){redrawLines, dropTerminalCodes} {
		r := rewriter{text: text}
		rewrite(&r)
		if r.changed {
			text = append(r.out, text[r.copied:]...)
		}
	}
	return bytes.TrimRight(text, "\r")
}

func isRedrawn(line []byte) bool { return bytes.IndexByte(bytes.TrimRight(line, "\r"), '\r') >= 0 }

// A screen is one row of a terminal. A cell holds a character, or a stray byte as its negative.
type screen struct {
	cells  []rune
	cursor int
	// home is where a carriage return goes. A collector's prefix was never on the terminal, so it lies before that.
	home int
}

func (s *screen) show(line []byte) []byte {
	*s = screen{cells: s.cells[:0]}
	first, rest, _ := bytes.Cut(line, []byte("\r"))
	s.write(first)
	drawn := s.text()
	prefix := utf8.RuneCount(drawn[:field.PrefixOf(drawn).End])
	for pass := range bytes.SplitSeq(rest, []byte("\r")) {
		s.home = prefix
		if field.PrefixOf(pass).End > 0 { // so the program wrote it
			s.home = 0
		}
		s.cursor = s.home
		s.write(pass)
	}
	return s.text()
}

func (s *screen) write(text []byte) {
	for len(text) > 0 {
		char, size := utf8.DecodeRune(text)
		switch {
		case char == escape:
			size = codeSize(text)
			s.obey(text[:size])
		case char == '\b':
			s.cursor = max(s.cursor-1, s.home)
		case char == utf8.RuneError && size == 1:
			s.put(-rune(text[0]))
		case char >= ' ' || char == '\t':
			s.put(char)
		}
		text = text[size:]
	}
}

func (s *screen) put(char rune) {
	for len(s.cells) <= s.cursor {
		s.cells = append(s.cells, ' ')
	}
	s.cells[s.cursor] = char
	s.cursor++
}

// obey follows the codes that erase in the line, and the one that goes back to its start.
func (s *screen) obey(code []byte) {
	if len(code) < len("\x1b[K") || code[1] != '[' {
		return
	}
	argument, _ := strconv.Atoi(string(code[2 : len(code)-1])) // none is zero
	const toEnd, toStart, whole = 0, 1, 2
	switch final := code[len(code)-1]; {
	case final == 'G' && argument <= 1:
		s.cursor = s.home
	case (final == 'K' || final == 'J') && argument == toEnd:
		s.cells = s.cells[:min(s.cursor, len(s.cells))]
	case final == 'K' && argument == whole:
		s.cells = s.cells[:min(s.home, len(s.cells))]
	case final == 'K' && argument == toStart:
		for i := s.home; i < min(s.cursor+1, len(s.cells)); i++ {
			s.cells[i] = ' '
		}
	}
}

func (s *screen) text() (text []byte) {
	for _, char := range s.cells {
		if char < 0 {
			text = append(text, byte(-char))
		} else {
			text = utf8.AppendRune(text, char)
		}
	}
	return text
}

// unescapeMessage is unescape for a log. A message that was redrawn is settled here, before its level
// is put in front of it, where a later pass would overwrite that.
func unescapeMessage(r *rewriter, value field.Value, options Options) (lineFeeds int) {
	written := r.text[value.Start:value.End]
	var text string
	switch {
	case !options.redraws():
	case value.Syntax == field.Quoted && maySpellReturn(written):
		text = field.Unescaped(written)
	case value.Syntax == field.Octets:
		text = field.OctetsOf(written)
	}
	if text == "" {
		return unescape(r, value, options.Unit)
	}
	lines := bytes.Split(bytes.TrimSuffix([]byte(text), []byte("\n")), []byte("\n"))
	var s screen
	anyRedrawn := false
	for i, line := range lines {
		if isRedrawn(line) {
			lines[i], anyRedrawn = s.show(line), true
		}
	}
	if !anyRedrawn {
		return unescape(r, value, options.Unit)
	}
	r.replace(value.Start, value.End, string(bytes.Join(lines, []byte("\n"))))
	return len(lines) - 1
}

// maySpellReturn reports whether a string of JSON may hold an escaped carriage return.
func maySpellReturn(written []byte) bool {
	first := bytes.IndexByte(written, '\\')
	if first < 0 {
		return false
	}
	return bytes.Contains(written[first:], []byte(`\r`)) || bytes.Contains(written[first:], []byte(`\u000`))
}
