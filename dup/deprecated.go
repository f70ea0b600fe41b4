package dup

import (
	"context"
	"fmt"
	"iter"

	"github.com/reprise/reprise/dup/internal/reference"
)

// MinReferenceK and MaxReferenceK bound the K of a [Reference].
//
// Deprecated: Use [OpenScreener], which takes any K.
const (
	MinReferenceK = reference.MinK
	MaxReferenceK = reference.MaxK
)

// LoadReference reads linear DNA to its end, and indexes its k-mers. The caller must close the Reference.
//
// Deprecated: Use [OpenScreener], which returns a [*Reference] wherever one suits the source, and [*Sets] otherwise.
func LoadReference(ctx context.Context, source Source, k int, options Options) (*Reference, error) {
	if !fitsReference(source, k, options) {
		return nil, fmt.Errorf("dup: a Reference is linear DNA, with K from %d to %d", reference.MinK, reference.MaxK)
	}
	return loadReference(ctx, source, k, options)
}

// BridgedCopies is [Corpus.Copies] with bridge as its [CopyOptions.Bridge].
//
// Deprecated: Set [CopyOptions.Bridge], and use [Corpus.Copies].
func (c *Corpus) BridgedCopies(ctx context.Context, options CopyOptions, bridge int) iter.Seq2[Copy, error] {
	options.Bridge = bridge
	return c.Copies(ctx, options)
}
