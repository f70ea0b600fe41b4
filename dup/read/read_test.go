package read

import (
	"context"
	"errors"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
)

func TestALabelGivesItsPreparationBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	some := func() Preparation {
		p := Preparation{Unit: As(dup.Unit(random.IntN(4))), IgnoreCase: random.IntN(2) == 0,
			Normalize: random.IntN(2) == 0, PerLine: random.IntN(2) == 0}
		if random.IntN(2) == 0 {
			p.Masks, p.MaskVersion = 1+Masks(random.IntN(int(AllMasks))), 1+random.IntN(3)
		}
		for range random.IntN(3) {
			p.Patterns = append(p.Patterns, regexp.MustCompile([]string{`a b`, `"x",`, `\d+; masks`}[random.IntN(3)]))
		}
		return p
	}
	for range 2000 {
		p, other := some(), some()
		require.Nil(t, p.Differs(PreparationOf(dup.TableSettings{Unit: p.Unit.Symbol(), Label: p.Label()})), p.Label())
		require.Equal(t, p.Unit == other.Unit && p.Label() == other.Label(), p.Differs(other) == nil, "%q and %q", p.Label(), other.Label())
	}
}

func records(ctx context.Context, in *Input) (all []string, err error) {
	for piece, err := range in.Source(ctx).Pieces {
		if err != nil {
			return nil, err
		}
		if piece.NewRecord {
			all = append(all, "")
		}
		all[len(all)-1] += string(piece.Data)
	}
	return all, nil
}

func open(t *testing.T, options Options, text string) *Input {
	in, err := OpenFiles(t.Context(), options, FromReader("input", strings.NewReader(text)))
	require.NoError(t, err)
	t.Cleanup(in.Close)
	return in
}

func TestAFaultHasItsCause(t *testing.T) {
	_, err := OpenFiles(t.Context(), Options{Preparation: Preparation{Unit: As(dup.Words)}},
		FromText("a.fa", ">a\nACGT\n"))
	fault, ok := errors.AsType[*Error](err)
	require.True(t, ok, err)
	assert.Equal(t, NotText, fault.Cause)
	assert.ErrorContains(t, err, "a.fa")
	assert.NotContains(t, err.Error(), "--")
}

func TestMisuseIsAnError(t *testing.T) {
	in := open(t, Options{}, ">a\nACGT\n>b\nGG\n")
	all, err := records(t.Context(), in)
	require.NoError(t, err)
	assert.Equal(t, []string{"ACGT", "GG"}, all)
	_, err = records(t.Context(), in)
	assert.Error(t, err, "a second reading")
	_, err = in.Places(t.Context(), []dup.Occurrence{{Record: 7, End: 1}})
	assert.Error(t, err, "no such record")
	_, err = in.Record(-1)
	assert.Error(t, err)
	in.Close()
	_, err = in.Places(t.Context(), []dup.Occurrence{{End: 1}})
	assert.Error(t, err, "closed")

	for _, options := range []Options{{Format: 9}, {Preparation: Preparation{Unit: 99}}, {Keep: 9}, {Threads: -1}} {
		_, err = OpenFiles(t.Context(), options, FromText("a", "a"))
		assert.Error(t, err, "%+v", options)
	}
	_, err = OpenFiles(t.Context(), Options{}, File{})
	assert.Error(t, err)
}

func TestReadingEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := records(ctx, open(t, Options{}, strings.Repeat("a line\n", 1000)))
	assert.ErrorIs(t, err, context.Canceled)
}
