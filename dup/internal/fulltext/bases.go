package fulltext

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/parallel"
)

// DNA takes two bits a base. A barrier is stored as some base, and lies in no segment.

func (t *Text) appendBases(bases []byte) error {
	if err := t.resize(t.Size + len(bases)); err != nil {
		return err
	}
	for ; t.Size%4 != 0 && len(bases) > 0; bases = bases[1:] {
		t.setBase(t.Size, (bases[0]>>1^bases[0]>>2)&3)
		t.Size++
	}
	if len(bases) > 0 {
		kernel.PackBases(t.Data[t.Size/4:], bases)
		t.Size += len(bases)
	}
	return nil
}

func (t *Text) setBase(position int, code byte) {
	shift := 6 - 2*(position%4)
	t.Data[position/4] = t.Data[position/4]&^(3<<shift) | code<<shift
}

func (t *Text) spellBases(start, length int) []byte {
	packed := t.Data[start/4 : (start+length+3)/4]
	letters := make([]byte, 4*len(packed))
	kernel.UnpackBases(letters, packed)
	return slices.Clip(letters[start%4:][:length])
}

// mirror appends the reverse complement of the text.
func (t *Text) mirror(ctx context.Context) error {
	const wordBases, share = 32, 1 << 21
	if err := t.resize(2 * t.Forward); err != nil {
		return err
	}
	if err := t.Segments.Grow(len(t.Segments.Items)); err != nil {
		return err
	}
	t.Size = 2 * t.Forward
	for _, segment := range slices.Backward(t.Segments.Items) {
		t.Segments.Items = append(t.Segments.Items, t.Mirrored(segment))
	}
	// Whole words start far enough in that no worker reads a byte that another writes.
	first := min((t.Forward/wordBases+2)*wordBases, t.Size)
	last := first + (t.Size-first)/wordBases*wordBases
	for _, edge := range []Span{{t.Forward, first}, {last, t.Size}} {
		for position := edge.Start; position < edge.End; position++ {
			t.setBase(position, 3-byte(t.Symbol(t.Size-1-position)))
		}
	}
	return parallel.For(ctx, t.Env.Threads, (last-first+share-1)/share, func(_, task int) error {
		for position := first + task*share; position < min(first+(task+1)*share, last); position += wordBases {
			other := kernel.BasesAt(t.Data, t.Size-position-wordBases)
			binary.BigEndian.PutUint64(t.Data[position/4:], kernel.ReverseComplement(other))
		}
		return nil
	})
}

// Mirrored returns where positions lie on the other strand.
func (t *Text) Mirrored(positions Span) Span {
	return Span{t.Size - positions.End, t.Size - positions.Start}
}
