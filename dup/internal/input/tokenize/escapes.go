package tokenize

import (
	"bytes"
	"math/bits"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// unescape returns the number of line feeds that it made. To words those are spaces, and
// a line has one ending whether or not its value holds one.
func unescape(r *rewriter, value field.Value, unit dup.Unit) (lineFeeds int) {
	if value.Syntax == field.Octets {
		text := field.OctetsOf(r.text[value.Start:value.End])
		switch unit {
		case dup.Words:
			text = strings.ReplaceAll(text, "\n", " ")
		case dup.Lines:
			text = strings.TrimSuffix(text, "\n")
		}
		r.replace(value.Start, value.End, text)
		return strings.Count(text, "\n")
	}
	// In an array or object, a backslash can only be in a string.
	for at := value.Start; value.Syntax == field.Quoted || value.Syntax == field.Structured; {
		if value.End-at > longValue {
			at, lineFeeds = unescapeRun(r, at, value.End, unit, lineFeeds)
		}
		if at == value.End || r.text[at] != '\\' { // escapes often come in runs
			found := bytes.IndexByte(r.text[at:value.End], '\\')
			if found < 0 {
				break
			}
			at += found
		}
		decoded, size := field.Escape(r.text[at:value.End])
		last := at+size == value.End
		switch {
		case size == 0:
			at++
			continue
		case decoded == "\n" && unit == dup.Words:
			decoded = " "
		case decoded == "\n" && unit == dup.Lines && last:
			decoded = ""
		case decoded == "\n":
			lineFeeds++
		}
		r.replace(at, at+size, decoded)
		at += size
	}
	return lineFeeds
}

// longValue is the size from which a value is a document, with an escape or more in each line.
const longValue, stride = 640, 64

var backslashes = kernel.NewASCIISet(`\`)

// unescapeRun does the work of unescape with vectors and copies of one size, which spare it most
// mispredicted branches. It returns at an escape of more than two bytes, or near the end.
func unescapeRun(r *rewriter, at, end int, unit dup.Unit, lineFeeds int) (int, int) {
	r.replace(at, at, "")
	var marks [8]uint64
	text, out, edits, copied := r.text[:end], memory.Grow(r.out, end-at+stride), r.edits, at
	lineFeed := byte('\n')
	if unit == dup.Words {
		lineFeed = ' '
	}
	for base := at; base+64*len(marks)+2*stride <= end; base += 64 * len(marks) {
		backslashes.Mark(marks[:], text[base:][:64*len(marks)])
		for word, set := range marks {
			for ; set != 0; set &= set - 1 {
				at := base + word*64 + bits.TrailingZeros64(set)
				if at < copied {
					continue
				}
				decoded := field.Short(text[at+1])
				if decoded == "" {
					r.out, r.edits, r.copied = out, edits, copied
					return at, lineFeeds
				}
				if at-copied <= stride {
					kept := [stride]byte(text[copied:])
					*(*[stride]byte)(out[len(out):cap(out)]), out = kept, out[:len(out)+at-copied]
				} else {
					out = append(out, text[copied:at]...)
				}
				c := decoded[0]
				if c == '\n' {
					c = lineFeed
				}
				if c == '\n' {
					lineFeeds++
				}
				if out, copied = append(out, c), at+2; r.traced {
					edits = append(edits, edit{at, copied, len(out) - 1, len(out)})
				}
			}
		}
		at = base + 64*len(marks)
	}
	r.out, r.edits, r.copied = out, edits, copied
	return max(at, copied), lineFeeds
}
