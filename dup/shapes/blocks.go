package shapes

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"math"

	"github.com/reprise/reprise/dup"
)

// Blocks returns the best repeated runs of lines in a corpus that was loaded from [Log.Source]: up to options.Top, or
// 20 if that is zero. It leaves out a run that mostly has the lines of better ones, such as the same stack trace under
// another message.
func Blocks(ctx context.Context, corpus *dup.Corpus, options dup.RepeatOptions) ([]dup.Repeat, error) {
	const spare, defaultTop = 3, 20
	top := cmp.Or(options.Top, defaultTop)
	options.Top, options.All = min(top, math.MaxInt/spare)*spare, false
	var ranked []dup.Repeat
	for repeat, err := range corpus.Repeats(ctx, options) {
		if err != nil {
			return nil, err
		}
		ranked = append(ranked, repeat)
	}
	return distinct(ranked, top), nil
}

// distinct keeps a flood of one line, and blocks of whose lines over a third are in no better one.
func distinct(ranked []dup.Repeat, top int) (kept []dup.Repeat) {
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
