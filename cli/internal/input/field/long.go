package field

import (
	"math/bits"

	"github.com/reprise/reprise/internal/kernel"
)

// A line that holds a whole document is mostly one string, which the libraries would each
// read byte by byte. It is checked here with vectors instead, and they get the line without it.
const longLine, longString = 2 << 10, 512

var notPlainInString = func() kernel.ASCIISet {
	members := []byte(`"\`)
	for c := range byte(' ') {
		members = append(members, c)
	}
	return kernel.NewASCIISet(string(members))
}()

var backslash, afterBackslash = kernel.NewASCIISet(`\`), kernel.NewASCIISet("/bfnrt")

// An omission is the content of a string, at an offset of the shortened line.
type omission struct{ at, size int }

// shorten empties the long strings of a line. It fails if any string is invalid.
func shorten(line []byte) (short []byte, omitted []omission, valid bool) {
	var marks, starts, seconds [64]uint64
	opened, copied, passed := -1, 0, 0
	for base := 0; base < len(line); base += 64 * len(marks) {
		part := line[base:min(base+64*len(marks), len(line))]
		notPlainInString.Mark(marks[:], part)
		backslash.Mark(starts[:], part)
		afterBackslash.Mark(seconds[:], part)
		for word, set := range marks[:(len(part)+63)/64] {
			// Most are such as \n, which is valid whether or not a backslash before it escapes its own.
			set &^= starts[word] & (seconds[word] >> 1)
			for ; set != 0; set &= set - 1 {
				at := base + word*64 + bits.TrailingZeros64(set)
				switch c := line[at]; {
				case at < passed || opened < 0 && c != '"':
				case c == '\\':
					size := jsonEscapeSize(line[at:])
					if size == 0 {
						return nil, nil, false
					}
					passed = at + size
				case c != '"':
					return nil, nil, false
				case opened < 0:
					opened = at + 1
				case at-opened >= longString:
					short, copied = append(short, line[copied:opened]...), at
					omitted, opened = append(omitted, omission{len(short), at - opened}), -1
				default:
					opened = -1
				}
			}
		}
	}
	return append(short, line[copied:]...), omitted, opened < 0
}

func findInLong(line []byte, name string) Value {
	short, omitted, valid := shorten(line)
	if !valid || !isValid(view(short), MaxDepth) {
		return Value{Syntax: Invalid}
	}
	found := findIn(short, Value{End: len(short)}, name)
	inLine := found
	for _, o := range omitted {
		if o.at < found.Start {
			inLine.Start += o.size
		}
		if o.at <= found.End {
			inLine.End += o.size
		}
	}
	return inLine
}
