package read

import (
	"context"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input"
)

// Again returns the records once more, for a second query after the Source has ended. The input must be text and
// keep [AllPlaces]. It may be a pipe, since the records come from what was kept.
func (in *Input) Again(ctx context.Context) dup.Source { return in.labelled(in.inner().Again(ctx)) }

// AsWords returns a Source of characters or lines with its records split into [dup.Words]. The records keep their
// numbers, but [Input.Places] does not know the new offsets.
func AsWords(source dup.Source) dup.Source {
	if source.Unit == dup.Words {
		return source
	}
	return input.AsWords(source)
}
