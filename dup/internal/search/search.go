// Package search answers the questions that need the whole input in memory: the
// longest duplicate, maximal repeats, repeated regions and tandem repeats. All but the
// last rest on one step, the probe, which groups the equal windows of one length among
// sampled positions. docs/search.md explains the method and why it is exact.
package search

import (
	"context"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// A Text is a loaded text, and the fingerprints that its searches share.
type Text struct {
	*fulltext.Text
	index fingerprints // built by the first probe that needs it
	// hashedWhole is the bytes that probes have hashed to put that off.
	hashedWhole int
}

// Free releases the text's memory.
func (t *Text) Free() {
	t.Text.Free()
	t.index = nil
}

// Load is fulltext.Load for a search.
func Load(ctx context.Context, env *engine.Env, source stream.Source, sizeHint int, bothStrands bool) (*Text, error) {
	text, err := fulltext.Load(ctx, env, source, sizeHint, bothStrands)
	if err != nil {
		return nil, err
	}
	return &Text{Text: text}, nil
}

// Join is fulltext.Join for a search.
func Join(ctx context.Context, env *engine.Env, unit stream.Unit, count, size int, recordAt func(i int) (data []byte, file int)) (*Text, error) {
	text, err := fulltext.Join(ctx, env, unit, count, size, recordAt)
	if err != nil {
		return nil, err
	}
	return &Text{Text: text}, nil
}

type span = fulltext.Span
