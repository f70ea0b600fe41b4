package fulltext

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math/bits"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// Load reads a source into memory. sizeHint, if not zero, is about its size in bytes.
func Load(ctx context.Context, env *engine.Env, source stream.Source, sizeHint int, bothStrands bool) (*Text, error) {
	if sizeHint > 0 { // on a small input, touching large buffers costs more than they save
		env.BatchBytes = min(env.BatchBytes, max(sizeHint/64, 32<<10))
	}
	return build(ctx, env, source.Unit, sizeHint, bothStrands, func(t *Text) error {
		return stream.Scan[struct{}]{Finish: func(batch *stream.Batch, _ *struct{}) error { return t.addBatch(batch) }}.Run(ctx, env, source)
	})
}

// Join is Load for records that are in memory already, whole and folded. Each comes with its file.
func Join(ctx context.Context, env *engine.Env, unit stream.Unit, count, size int, recordAt func(i int) (data []byte, file int)) (*Text, error) {
	return build(ctx, env, unit, size, false, func(t *Text) error {
		err := cmp.Or(t.Records.Grow(count), t.Segments.Grow(count))
		for i := 0; i < count && err == nil; i++ {
			data, file := recordAt(i)
			t.Records.Items = append(t.Records.Items, record{t.Size, file})
			err = t.addToRecord(data)
		}
		return err
	})
}

func build(ctx context.Context, env *engine.Env, unit stream.Unit, sizeHint int, bothStrands bool, addRecords func(*Text) error) (*Text, error) {
	t := &Text{
		Env:          env,
		Unit:         unit,
		Packed:       Packed{Packing: BytePacking},
		store:        memory.NewArray[byte](env.Budget),
		segmentMarks: memory.NewArray[int](env.Budget),
		Segments:     memory.NewArray[Span](env.Budget),
		Records:      memory.NewArray[record](env.Budget),
	}
	if t.Unit == stream.DNA {
		t.Packing = BasePacking
	} else if !stream.IsOneByte(t.Unit) {
		t.Lexicon = newLexicon(env, t.Unit)
	}
	if _, separated := stream.SeparatorOf(t.Unit); separated {
		sizeHint = 0 // it says little about the number of words or lines
	}
	strands := 1
	if bothStrands {
		strands = 2
	}
	if err := t.load(ctx, addRecords, sizeHint, strands); err != nil {
		if limit, ok := errors.AsType[*memory.LimitError](err); ok && limit.Budget == memory.ForQuery {
			limit.Need = max(limit.Need, t.usualNeed(strands*max(t.Forward, sizeHint)))
		}
		t.Free()
		return nil, err
	}
	env.Tracef("loaded %d symbols in %d records, %d bits each", t.Forward, len(t.Records.Items), 1<<t.Packing)
	return t, nil
}

func (t *Text) load(ctx context.Context, addRecords func(*Text) error, sizeHint, strands int) error {
	if expected := t.ByteCount(strands*sizeHint) + kernel.Slack; expected < t.Env.Budget.Available()/2 {
		_ = t.store.Grow(expected) // if this fails, so will a later Grow
	}
	err := addRecords(t)
	t.Forward = t.Size
	if err != nil {
		return err
	}
	if strands == 2 {
		if err := t.mirror(ctx); err != nil {
			return err
		}
	}
	if err := t.resize(t.Size); err != nil {
		return err
	}
	if err := t.markSegments(); err != nil {
		return err
	}
	// The index is claimed now, and a text that leaves nothing for a search is refused now.
	if err := t.Env.Budget.Reserve(t.ByteCount(t.Size) / indexShare); err != nil {
		return err
	}
	t.claimed = t.ByteCount(t.Size) / indexShare
	return t.Afford(t.Size / leastSearchShare)
}

const (
	// indexShare is how many bytes of text take one of the index.
	indexShare = 4
	// leastSearchShare is how many symbols take one byte of the leanest search: a bitmap, and anchors in passes.
	leastSearchShare = 4
)

// usualNeed estimates the memory of a search of that many symbols on all strands.
func (t *Text) usualNeed(symbols int) int64 {
	return int64(t.ByteCount(symbols)*3/2+symbols/2) + engine.MinMemory
}

// resize makes room for count symbols.
func (t *Text) resize(count int) error {
	err := t.store.Resize(t.ByteCount(count) + kernel.Slack)
	t.Data = t.store.Items
	return err
}

// markSegments leaves about one segment between two marks.
func (t *Text) markSegments() error {
	const finest = 8 // marks then take at most 1/32 byte a symbol
	segments, next := t.Segments.Items, 0
	t.markShift = uint(max(bits.Len(uint(t.Size/(16*len(segments)+1))), finest))
	if err := t.segmentMarks.Resize(t.Size>>t.markShift + 2); err != nil {
		return err
	}
	for mark := range t.segmentMarks.Items {
		for next < len(segments) && segments[next].End <= mark<<t.markShift {
			next++
		}
		t.segmentMarks.Items[mark] = next
	}
	return nil
}

func (t *Text) addBatch(batch *stream.Batch) error {
	for _, part := range batch.Spans {
		if part.Record == int64(len(t.Records.Items)) {
			if err := t.Records.Append(record{t.Size, part.File}); err != nil {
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
	start := t.Size
	if t.Lexicon != nil {
		if err := t.addNumbered(data); err != nil {
			return err
		}
		return t.addSegment(Span{start, t.Size})
	}
	add := t.appendBytes
	if t.Packing == BasePacking {
		add = t.appendBases
	}
	if err := add(data); err != nil {
		return err
	}
	for from, to := range stream.Stretches(t.Unit, data) {
		if err := t.addSegment(Span{start + from, start + to}); err != nil {
			return err
		}
	}
	return nil
}

// appendBytes adds symbols that are packed already.
func (t *Text) appendBytes(data []byte) error {
	count := len(data) >> (t.Packing - BytePacking)
	if err := t.resize(t.Size + count); err != nil {
		return err
	}
	copy(t.Window(t.Size, count), data)
	t.Size += count
	return nil
}

// addSegment joins a segment to the one before if only a batch boundary parts them.
func (t *Text) addSegment(segment Span) error {
	segments, recordStart := t.Segments.Items, t.Records.Items[len(t.Records.Items)-1].Start
	if last := len(segments) - 1; last >= 0 && segments[last].End == segment.Start && segment.Start > recordStart {
		segments[last].End = segment.End
		return nil
	}
	if segment.Start == segment.End {
		return nil
	}
	return t.Segments.Append(segment)
}

// addNumbered stores each symbol as its number in the lexicon.
func (t *Text) addNumbered(data []byte) error {
	var ahead [32]struct { // the next symbols, whose cache misses overlap
		symbol []byte
		hash   uint64
	}
	for len(data) > 0 {
		isASCII := func() bool { return t.Unit == stream.Chars && data[0] < utf8.RuneSelf }
		if isASCII() {
			n, err := t.addASCII(data)
			if err != nil {
				return err
			}
			data = data[n:]
			continue
		}
		count := 0
		for ; count < len(ahead) && len(data) > 0 && !isASCII(); count++ {
			symbol := data[:stream.FirstSize(t.Unit, data)]
			ahead[count].symbol, ahead[count].hash, data = symbol, t.Env.ScreenKey(symbol), data[len(symbol):]
		}
		for _, next := range ahead[:count] {
			t.Lexicon.prefetch(next.hash)
		}
		for _, next := range ahead[:count] {
			if err := t.addSymbol(next.symbol, next.hash); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *Text) addSymbol(symbol []byte, hash uint64) error {
	number, err := t.Lexicon.add(symbol, hash, t.Size)
	if err != nil {
		return err
	}
	if uint64(number)>>(1<<t.Packing) != 0 {
		if err := t.widen(); err != nil {
			return err
		}
	}
	var encoded [4]byte
	binary.LittleEndian.PutUint32(encoded[:], number)
	return t.appendBytes(encoded[:t.ByteCount(1)])
}

// Number returns the number in the lexicon of the symbol at a position.
func (t *Text) Number(position int) uint32 {
	return binary.LittleEndian.Uint32(t.Data[t.ByteCount(position):]) & uint32(1<<(1<<t.Packing)-1)
}

// addASCII stores the leading ASCII characters, which are their own numbers.
func (t *Text) addASCII(data []byte) (int, error) {
	n := stream.ASCIIPrefix(data)
	if err := t.resize(t.Size + n); err != nil {
		return 0, err
	}
	switch dst := t.Window(t.Size, n); t.Packing - BytePacking {
	case 0:
		copy(dst, data)
	case 1:
		spread(dst, data[:n], 0)
	default:
		for i, c := range data[:n] {
			binary.LittleEndian.PutUint32(dst[4*i:], uint32(c))
		}
	}
	t.Size += n
	return n, nil
}

// widen doubles the width of every symbol.
func (t *Text) widen() error {
	narrow := t.ByteCount(t.Size)
	t.Packing++
	if err := t.resize(t.Size); err != nil {
		return err
	}
	spread(t.Data, t.Data[:narrow], uint(t.Packing-1-BytePacking))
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
