package read

import (
	"context"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input"
)

// Again returns the records of a text once more, after its Source has ended. The input must keep
// all places, and may be a pipe.
func (in *Input) Again(ctx context.Context) dup.Source { return in.labelled(in.inner().Again(ctx)) }

// AsWords returns the records of a Source of text as [Words], with the same numbers.
func AsWords(source dup.Source) dup.Source {
	if source.Unit == dup.Words {
		return source
	}
	return input.AsWords(source)
}
