package search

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
		err := cmp.Or(t.records.Grow(count), t.segments.Grow(count))
		for i := 0; i < count && err == nil; i++ {
			data, file := recordAt(i)
			t.records.Items = append(t.records.Items, record{t.size, file})
			err = t.addToRecord(data)
		}
		return err
	})
}

func build(ctx context.Context, env *engine.Env, unit stream.Unit, sizeHint int, bothStrands bool, addRecords func(*Text) error) (*Text, error) {
	t := &Text{
		env:          env,
		unit:         unit,
		symbols:      symbols{packing: bytePacking},
		store:        memory.NewArray[byte](env.Budget),
		segmentMarks: memory.NewArray[int](env.Budget),
		segments:     memory.NewArray[span](env.Budget),
		records:      memory.NewArray[record](env.Budget),
	}
	if t.unit == stream.DNA {
		t.packing = basePacking
	} else if !t.unit.OneByte() {
		t.lexicon = newLexicon(env, t.unit)
	}
	if _, separated := t.unit.Separator(); separated {
		sizeHint = 0 // it says little about the number of words or lines
	}
	strands := 1
	if bothStrands {
		strands = 2
	}
	if err := t.load(ctx, addRecords, sizeHint, strands); err != nil {
		if limit, ok := errors.AsType[*memory.LimitError](err); ok && limit.Limit == env.Budget.Limit() { // not the source's own
			limit.Need = max(limit.Need, t.usualNeed(strands*max(t.forward, sizeHint)))
		}
		t.Free()
		return nil, err
	}
	env.Tracef("loaded %d symbols in %d records, %d bits each", t.forward, len(t.records.Items), 1<<t.packing)
	return t, nil
}

func (t *Text) load(ctx context.Context, addRecords func(*Text) error, sizeHint, strands int) error {
	if expected := t.bytes(strands*sizeHint) + kernel.Slack; expected < t.env.Budget.Available()/2 {
		_ = t.store.Grow(expected) // if this fails, so will a later Grow
	}
	err := addRecords(t)
	t.forward = t.size
	if err != nil {
		return err
	}
	if strands == 2 {
		if err := t.mirror(ctx); err != nil {
			return err
		}
	}
	if err := t.resize(t.size); err != nil {
		return err
	}
	if err := t.markSegments(); err != nil {
		return err
	}
	// The index is claimed now, and a text that leaves nothing for a search is refused now.
	if err := t.env.Budget.Reserve(t.bytes(t.size) / indexShare); err != nil {
		return err
	}
	t.claimed = t.bytes(t.size) / indexShare
	return t.Afford(t.size / leastSearchShare)
}

const (
	// indexShare is how many bytes of text take one of the index.
	indexShare = 4
	// leastSearchShare is how many symbols take one byte of the leanest search: a bitmap, and anchors in passes.
	leastSearchShare = 4
)

// usualNeed estimates the memory of a search of that many symbols on all strands.
func (t *Text) usualNeed(symbols int) int64 {
	return int64(t.bytes(symbols)*3/2+symbols/2) + engine.MinMemory
}

// resize makes room for count symbols.
func (t *Text) resize(count int) error {
	err := t.store.Resize(t.bytes(count) + kernel.Slack)
	t.data = t.store.Items
	return err
}

// markSegments leaves about one segment between two marks.
func (t *Text) markSegments() error {
	const finest = 8 // marks then take at most 1/32 byte a symbol
	segments, next := t.segments.Items, 0
	t.markShift = uint(max(bits.Len(uint(t.size/(16*len(segments)+1))), finest))
	if err := t.segmentMarks.Resize(t.size>>t.markShift + 2); err != nil {
		return err
	}
	for mark := range t.segmentMarks.Items {
		for next < len(segments) && segments[next].end <= mark<<t.markShift {
			next++
		}
		t.segmentMarks.Items[mark] = next
	}
	return nil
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
	add := t.appendBytes
	if t.packing == basePacking {
		add = t.appendBases
	}
	if err := add(data); err != nil {
		return err
	}
	for from, to := range t.unit.Stretches(data) {
		if err := t.addSegment(span{start + from, start + to}); err != nil {
			return err
		}
	}
	return nil
}

// appendBytes adds symbols that are packed already.
func (t *Text) appendBytes(data []byte) error {
	count := len(data) >> (t.packing - bytePacking)
	if err := t.resize(t.size + count); err != nil {
		return err
	}
	copy(t.window(t.size, count), data)
	t.size += count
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
	var ahead [32]struct { // the next symbols, whose cache misses overlap
		symbol []byte
		hash   uint64
	}
	for len(data) > 0 {
		isASCII := func() bool { return t.unit == stream.Chars && data[0] < utf8.RuneSelf }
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
			symbol := data[:t.unit.First(data)]
			ahead[count].symbol, ahead[count].hash, data = symbol, t.env.ScreenKey(symbol), data[len(symbol):]
		}
		for _, next := range ahead[:count] {
			t.lexicon.prefetch(next.hash)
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
	number, err := t.lexicon.add(symbol, hash, t.size)
	if err != nil {
		return err
	}
	if uint64(number)>>(1<<t.packing) != 0 {
		if err := t.widen(); err != nil {
			return err
		}
	}
	var encoded [4]byte
	binary.LittleEndian.PutUint32(encoded[:], number)
	return t.appendBytes(encoded[:t.bytes(1)])
}

// number returns the number in the lexicon of the symbol at a position.
func (t *Text) number(position int) uint32 {
	return binary.LittleEndian.Uint32(t.data[t.bytes(position):]) & uint32(1<<(1<<t.packing)-1)
}

// addASCII stores the leading ASCII characters, which are their own numbers.
func (t *Text) addASCII(data []byte) (int, error) {
	n := stream.ASCIIPrefix(data)
	if err := t.resize(t.size + n); err != nil {
		return 0, err
	}
	switch dst := t.window(t.size, n); t.packing - bytePacking {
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
	narrow := t.bytes(t.size)
	t.packing++
	if err := t.resize(t.size); err != nil {
		return err
	}
	spread(t.data, t.data[:narrow], uint(t.packing-1-bytePacking))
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
