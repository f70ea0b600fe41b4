package search

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/engine"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// Load reads a source into memory. sizeHint, if not zero, is about its size in bytes.
func Load(ctx context.Context, env *engine.Env, source stream.Source, sizeHint int, bothStrands bool) (*Text, error) {
	t := &Text{
		env:      env,
		unit:     source.Unit,
		data:     memory.NewArray[byte](env.Budget),
		segments: memory.NewArray[span](env.Budget),
		records:  memory.NewArray[record](env.Budget),
	}
	if sizeHint > 0 { // on a small input, touching large buffers costs more than they save
		env.BatchBytes = min(env.BatchBytes, max(sizeHint/64, 32<<10))
	}
	if !t.unit.OneByte() {
		t.lexicon = newLexicon(env, t.unit)
	}
	if _, separated := t.unit.Separator(); !separated && sizeHint < env.Budget.Available()/2 {
		_ = t.data.Grow(sizeHint) // if this fails, so will a later Grow
	}
	err := stream.Scan[struct{}]{
		Finish: func(batch *stream.Batch, _ *struct{}) error { return t.addBatch(batch) },
	}.Run(ctx, env, source)
	t.forward = t.size
	if err == nil && bothStrands {
		err = t.mirror(ctx)
	}
	if err == nil {
		err = t.data.Grow(kernel.Slack)
	}
	if err == nil {
		err = t.reserveIndex()
	}
	if err != nil {
		if limit, ok := errors.AsType[*memory.LimitError](err); ok {
			limit.Need = max(limit.Need, t.usualNeed(sizeHint, bothStrands))
		}
		t.Free()
		return nil, err
	}
	env.Tracef("loaded %d symbols in %d records, %d bytes each", t.forward, len(t.records.Items), 1<<t.shift)
	return t, nil
}

// reserveIndex claims the index's memory, and refuses now a text that leaves none for a search.
func (t *Text) reserveIndex() error {
	if err := t.env.Budget.Reserve(len(t.data.Items)/4 + t.size/2); err != nil {
		return err
	}
	t.env.Budget.Release(t.size / 2) // four sets of positions
	return nil
}

// usualNeed estimates the memory of a whole search, from what is known when loading stops.
func (t *Text) usualNeed(sizeHint int, bothStrands bool) int64 {
	symbols := t.forward
	if _, separated := t.unit.Separator(); !separated {
		symbols = max(symbols, sizeHint)
	}
	if bothStrands {
		symbols *= 2
	}
	return int64(symbols<<t.shift)*3/2 + int64(symbols) + engine.MinMemory
}

func (t *Text) addBatch(batch *stream.Batch) error {
	for _, part := range batch.Spans {
		if part.Record == int64(len(t.records.Items)) {
			if err := t.records.Append(record{t.size, part.File}); err != nil {
				return err
			}
		}
		if err := t.addToRecord(batch.Data[part.From:part.To]); err != nil {
			return err
		}
	}
	return nil
}

func (t *Text) addToRecord(data []byte) error {
	start := t.size
	if t.lexicon != nil {
		if err := t.addNumbered(data); err != nil {
			return err
		}
		return t.addSegment(span{start, t.size})
	}
	if err := t.data.Append(data...); err != nil {
		return err
	}
	t.size += len(data)
	for from, to := range t.unit.Stretches(data) {
		if err := t.addSegment(span{start + from, start + to}); err != nil {
			return err
		}
	}
	return nil
}

// addSegment joins a segment to the one before if only a batch boundary parts them.
func (t *Text) addSegment(segment span) error {
	segments, recordStart := t.segments.Items, t.records.Items[len(t.records.Items)-1].start
	if last := len(segments) - 1; last >= 0 && segments[last].end == segment.start && segment.start > recordStart {
		segments[last].end = segment.end
		return nil
	}
	if segment.start == segment.end {
		return nil
	}
	return t.segments.Append(segment)
}

// addNumbered stores each symbol as its number in the lexicon.
func (t *Text) addNumbered(data []byte) error {
	for len(data) > 0 {
		if t.unit == stream.Chars && data[0] < utf8.RuneSelf {
			n, err := t.addASCII(data)
			if err != nil {
				return err
			}
			data = data[n:]
			continue
		}
		size := t.unit.First(data)
		number, err := t.lexicon.add(data[:size], t.size)
		if err == nil && uint64(number)>>(8<<t.shift) != 0 {
			err = t.widen()
		}
		if err == nil {
			var encoded [4]byte
			binary.LittleEndian.PutUint32(encoded[:], number)
			err = t.data.Append(encoded[:1<<t.shift]...)
		}
		if err != nil {
			return err
		}
		data, t.size = data[size:], t.size+1
	}
	return nil
}

// addASCII stores the leading ASCII characters, which are their own numbers.
func (t *Text) addASCII(data []byte) (int, error) {
	n := 0
	for n+16 <= len(data) && (binary.LittleEndian.Uint64(data[n:])|binary.LittleEndian.Uint64(data[n+8:]))&0x8080808080808080 == 0 {
		n += 16
	}
	for n < len(data) && data[n] < utf8.RuneSelf {
		n++
	}
	if err := t.data.Resize((t.size + n) << t.shift); err != nil {
		return 0, err
	}
	switch dst := t.window(t.size, n); t.shift {
	case 0:
		copy(dst, data)
	case 1:
		spread(dst, data[:n], 0)
	default:
		for i, c := range data[:n] {
			binary.LittleEndian.PutUint32(dst[4*i:], uint32(c))
		}
	}
	t.size += n
	return n, nil
}

// widen doubles the width of every symbol.
func (t *Text) widen() error {
	narrow := len(t.data.Items)
	if err := t.data.Resize(2 * narrow); err != nil {
		return err
	}
	spread(t.data.Items, t.data.Items[:narrow], t.shift)
	t.shift++
	return nil
}

// spread copies symbols of 1<<shift bytes to twice that width. It works from the
// end, so dst and src may start at the same place.
func spread(dst, src []byte, shift uint) {
	doubled := func(four uint32) uint64 {
		w := (uint64(four) | uint64(four)<<16) & 0x0000ffff0000ffff
		if shift == 0 {
			w = (w | w<<8) & 0x00ff00ff00ff00ff
		}
		return w
	}
	whole := len(src) &^ 3
	var rest [8]byte
	copy(rest[:], src[whole:])
	binary.LittleEndian.PutUint64(rest[:], doubled(binary.LittleEndian.Uint32(rest[:])))
	copy(dst[2*whole:2*len(src)], rest[:])
	for i := whole - 4; i >= 0; i -= 4 {
		binary.LittleEndian.PutUint64(dst[2*i:2*i+8], doubled(binary.LittleEndian.Uint32(src[i:i+4])))
	}
}

// mirror appends the reverse complement of the text.
func (t *Text) mirror(ctx context.Context) error {
	const share = 1 << 20
	n, segments := t.forward, len(t.segments.Items)
	if err := t.data.Grow(n + kernel.Slack); err != nil {
		return err
	}
	if err := t.segments.Grow(segments); err != nil {
		return err
	}
	t.size, t.data.Items = 2*n, t.data.Items[:2*n]
	for _, segment := range slices.Backward(t.segments.Items) {
		t.segments.Items = append(t.segments.Items, span{t.size - segment.end, t.size - segment.start})
	}
	return parallel.For(ctx, t.env.Threads, (n+share-1)/share, func(_, task int) error {
		from, to := task*share, min((task+1)*share, n)
		stream.ReverseComplement(t.data.Items[t.size-to:], t.data.Items[from:to])
		return nil
	})
}
