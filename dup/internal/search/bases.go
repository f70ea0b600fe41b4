package search

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/parallel"
)

// DNA takes two bits a base. A barrier is stored as some base, and lies in no segment.

func (t *Text) appendBases(bases []byte) error {
	if err := t.resize(t.size + len(bases)); err != nil {
		return err
	}
	for ; t.size%4 != 0 && len(bases) > 0; bases = bases[1:] {
		t.setBase(t.size, (bases[0]>>1^bases[0]>>2)&3)
		t.size++
	}
	if len(bases) > 0 {
		kernel.PackBases(t.data[t.size/4:], bases)
		t.size += len(bases)
	}
	return nil
}

func (t *Text) setBase(position int, code byte) {
	shift := 6 - 2*(position%4)
	t.data[position/4] = t.data[position/4]&^(3<<shift) | code<<shift
}

func (t *Text) spellBases(start, length int) []byte {
	packed := t.data[start/4 : (start+length+3)/4]
	letters := make([]byte, 4*len(packed))
	kernel.UnpackBases(letters, packed)
	return slices.Clip(letters[start%4:][:length])
}

// mirror appends the reverse complement of the text.
func (t *Text) mirror(ctx context.Context) error {
	const wordBases, share = 32, 1 << 21
	if err := t.resize(2 * t.forward); err != nil {
		return err
	}
	if err := t.segments.Grow(len(t.segments.Items)); err != nil {
		return err
	}
	t.size = 2 * t.forward
	for _, segment := range slices.Backward(t.segments.Items) {
		t.segments.Items = append(t.segments.Items, t.mirrored(segment))
	}
	// Whole words start far enough in that no worker reads a byte that another writes.
	first := min((t.forward/wordBases+2)*wordBases, t.size)
	last := first + (t.size-first)/wordBases*wordBases
	for _, edge := range []span{{t.forward, first}, {last, t.size}} {
		for position := edge.start; position < edge.end; position++ {
			t.setBase(position, 3-byte(t.symbol(t.size-1-position)))
		}
	}
	return parallel.For(ctx, t.env.Threads, (last-first+share-1)/share, func(_, task int) error {
		for position := first + task*share; position < min(first+(task+1)*share, last); position += wordBases {
			other := kernel.BasesAt(t.data, t.size-position-wordBases)
			binary.BigEndian.PutUint64(t.data[position/4:], kernel.ReverseComplement(other))
		}
		return nil
	})
}

// mirrored returns where positions lie on the other strand.
func (t *Text) mirrored(positions span) span {
	return span{t.size - positions.end, t.size - positions.start}
}
