package shapes

import (
	"bytes"
	"maps"

	"github.com/reprise/reprise/dup"
)

// Spare is how many times the wanted rows Distinct should get to choose from.
const Spare = 3

// Distinct returns the first of some ranked blocks of lines that each tell something new: a
// flood of a line, or lines of which over a third are in no better block. The same few lines in
// another order, or a known trace under another message, do not.
func Distinct(ranked []dup.Repeat, top int) (kept []dup.Repeat) {
	shown := map[string]bool{}
	for _, repeat := range ranked {
		own, fresh := map[string]bool{}, 0
		for line := range bytes.SplitSeq(repeat.Text, []byte("\n")) {
			if !own[string(line)] && !shown[string(line)] {
				fresh++
			}
			own[string(line)] = true
		}
		if len(kept) < top && (len(own) == 1 || 3*fresh > len(own)) {
			kept = append(kept, repeat)
			maps.Copy(shown, own)
		}
	}
	return kept
}
