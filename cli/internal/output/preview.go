package output

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/shapes"
)

// previewedBytes is how much of a fragment a preview is chosen from.
const previewedBytes = 16 << 10

// Previews returns one escaped line of about width bytes to stand for each repeat.
// A row that would look like a better one shows where it differs instead.
func Previews(repeats []dup.Repeat, unit dup.Unit, width int) []string {
	previews, shownFor := make([]string, len(repeats)), map[string][]byte{}
	for i, r := range repeats {
		text := oneLine(r.Text)
		if previews[i] = Shorten(text, width); unit == dup.Lines {
			text, previews[i] = tellingLines(r.Text, width)
		}
		other, taken := shownFor[previews[i]]
		if !taken {
			shownFor[previews[i]] = text
			continue
		}
		same := 0
		for same < min(len(text), len(other)) && text[same] == other[same] {
			same++
		}
		if head, from := charsWithin(text, width/4), len(charsWithin(text, max(same-width/4, 0))); from > len(head) {
			previews[i] = Escape(head) + " … " + Escape(charsWithin(text[from:], width*3/4))
		}
	}
	return previews
}

func oneLine(text []byte) []byte {
	if len(text) > 2*previewedBytes {
		text = bytes.Join([][]byte{text[:previewedBytes], text[len(text)-previewedBytes:]}, nil)
	}
	return bytes.Join(bytes.Fields(text), []byte(" "))
}

// charsWithin returns the whole characters in the first size bytes.
func charsWithin(text []byte, size int) []byte {
	for size = min(size, len(text)); size > 0 && size < len(text) && !utf8.RuneStart(text[size]); {
		size--
	}
	return text[:size]
}

// tellingLines returns a block's distinct lines as one, less the placeholders that
// each starts with, and a preview: the last line that names a failure, or else the first.
func tellingLines(block []byte, width int) (joined []byte, preview string) {
	var lines [][]byte
	var telling []byte
	for line := range bytes.SplitSeq(charsWithin(block, previewedBytes), []byte("\n")) {
		line = bytes.Join(withoutLeadingPlaceholders(line), []byte(" "))
		if len(lines) == 0 || namesFailure(line) {
			telling = line
		}
		if len(lines) == 0 || !bytes.Equal(line, lines[len(lines)-1]) {
			lines = append(lines, line)
		}
	}
	if preview = Shorten(telling, width); len(lines) > 1 {
		preview += " ⏎ …"
	}
	return bytes.Join(lines, []byte(" ⏎ ")), preview
}

// withoutLeadingPlaceholders returns the words of a masked line, from the first that says anything.
func withoutLeadingPlaceholders(line []byte) [][]byte {
	words := bytes.Fields(line)
	for len(words) > 1 && isPlaceholder(words[0]) {
		words = words[1:]
	}
	return words
}

func isPlaceholder(word []byte) bool {
	word = bytes.Trim(word, "[]:,")
	return slices.Contains([]string{"<time>", "<num>", "<ip>", "<uuid>", "<hex>", "<id>", "<path>", "<masked>"}, string(word))
}

// namesFailure leaves out the frames of a trace, whose functions may have any name.
func namesFailure(line []byte) bool {
	return shapes.LevelOf(line) == shapes.Error && !bytes.HasPrefix(line, []byte("at "))
}
