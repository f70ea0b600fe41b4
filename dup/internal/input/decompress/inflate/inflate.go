// Package inflate decodes DEFLATE (RFC 1951), several times as fast as the libraries.
//
// A fast loop, in assembly or in Go, decodes the usual symbols with one lookup each while
// both buffers have room to spare. It leaves all else to a careful step that checks
// every bit: long codes, the ends of blocks and buffers, and damage.
package inflate

import (
	"bufio"
	"errors"
	"io"
)

const (
	historyBytes = 32 << 10
	chunkBytes   = 128 << 10
	// The margins are more than one round of the fast loop reads and writes.
	inputMargin  = 32
	outputMargin = 320
)

// ErrCorrupt reports bits that are not DEFLATE.
var ErrCorrupt = errors.New("it is damaged")

// A Decoder decodes one stream after another. The zero value is ready for Reset.
type Decoder struct {
	fastState
	source    *bufio.Reader
	sourceErr error // that follows input
	err       error

	literalCode, distanceCode code
	block                     blockKind
	final                     bool
	storedLeft                int
}

// fastState is what the fast loop works on.
type fastState struct {
	input  []byte // peeked from the source
	window []byte // the history, and then the present chunk
	// bits holds count bits of input, the next one lowest. Those above may be set to what follows.
	bits          uint64
	count         uint
	read, written int
	// length is that of a match whose distance is still to be read, or zero.
	length    int
	literals  [1 << literalBits]entry
	distances [1 << distanceBits]entry
}

type blockKind uint8

const (
	noBlock blockKind = iota
	storedBlock
	codedBlock
)

// Reset starts a stream. Once that has ended, source is at the byte after it.
func (d *Decoder) Reset(source *bufio.Reader) {
	if d.window == nil {
		d.window = make([]byte, historyBytes+chunkBytes+outputMargin)
	}
	d.source, d.sourceErr, d.err, d.block, d.final = source, nil, nil, noBlock, false
	d.input, d.read, d.bits, d.count = nil, 0, 0, 0
	d.written, d.length = 0, 0
}

// Next returns the next bytes, which last until the next call, and with the last of
// them io.EOF. A stream that is cut short ends in io.ErrUnexpectedEOF.
func (d *Decoder) Next() ([]byte, error) {
	if d.written > historyBytes {
		d.written = copy(d.window, d.window[d.written-historyBytes:d.written])
	}
	start := d.written
	for d.err == nil && d.written < d.outputLimit() {
		switch {
		case d.block == codedBlock:
			d.decodeCoded()
		case d.block == storedBlock:
			d.copyStored()
		case d.final:
			d.release()
			d.fail(io.EOF)
		default:
			d.readBlockHeader()
		}
	}
	return d.window[start:d.written], d.err
}

func (s *fastState) outputLimit() int { return len(s.window) - outputMargin }

func (d *Decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

// release hands the bytes that are not begun back to the source.
func (d *Decoder) release() {
	_, _ = d.source.Discard(d.read - int(d.count/8)) // they were peeked
	d.count %= 8
	d.input, d.read, d.bits = nil, 0, d.bits&(1<<d.count-1)
}

// load fills the bit buffer, as far as the input goes.
func (d *Decoder) load() {
	if len(d.input)-d.read < inputMargin && d.sourceErr == nil {
		d.release()
		_, d.sourceErr = d.source.Peek(2 * inputMargin)
		d.input, _ = d.source.Peek(d.source.Buffered())
	}
	for ; d.count < 56 && d.read < len(d.input); d.count, d.read = d.count+8, d.read+1 {
		d.bits |= uint64(d.input[d.read]) << d.count
	}
}

func (d *Decoder) failAtEnd() {
	if errors.Is(d.sourceErr, io.EOF) {
		d.fail(io.ErrUnexpectedEOF)
	}
	d.fail(d.sourceErr)
}

// take returns the next bits, of which there are at most 32.
func (d *Decoder) take(width uint) int {
	if d.count < width {
		d.load()
	}
	if d.count < width {
		d.failAtEnd()
		return 0
	}
	value := d.bits & (1<<width - 1)
	d.bits, d.count = d.bits>>width, d.count-width
	return int(value)
}

// symbol decodes bit by bit.
func (d *Decoder) symbol(c *code) int {
	if d.count < maxCodeBits {
		d.load()
	}
	bits, value, first, index := d.bits, 0, 0, 0
	for length := uint(1); length <= maxCodeBits; length++ {
		value, bits = value<<1|int(bits&1), bits>>1
		count := int(c.counts[length])
		if value-first < count {
			d.take(length)
			return int(c.symbols[index+value-first])
		}
		index, first = index+count, (first+count)<<1
	}
	d.take(maxCodeBits) // a stream that ends here is cut, not corrupt
	d.fail(ErrCorrupt)
	return 0
}

func (d *Decoder) decodeCoded() {
	d.load()
	if d.length == 0 && d.read+inputMargin <= len(d.input) {
		decodeFast(&d.fastState)
	}
	if d.written >= d.outputLimit() {
		return
	}
	if d.length == 0 {
		switch symbol := d.symbol(&d.literalCode); {
		case d.err != nil:
			return
		case symbol < endOfBlock:
			d.window[d.written] = byte(symbol)
			d.written++
			return
		case symbol == endOfBlock:
			d.block = noBlock
			return
		case symbol >= literalSymbols:
			d.fail(ErrCorrupt)
			return
		default:
			base, extra := lengthOf(symbol)
			d.length = base + d.take(extra)
		}
	}
	symbol := d.symbol(&d.distanceCode)
	base, extra := distanceOf(symbol)
	distance := base + d.take(extra)
	if symbol >= distanceSymbols || distance > d.written {
		d.fail(ErrCorrupt)
	}
	for ; d.length > 0 && d.err == nil; d.length, d.written = d.length-1, d.written+1 {
		d.window[d.written] = d.window[d.written-distance]
	}
}

func (d *Decoder) copyStored() {
	d.release()
	n, err := io.ReadFull(d.source, d.window[d.written:min(d.written+d.storedLeft, d.outputLimit())])
	d.written, d.storedLeft, d.sourceErr = d.written+n, d.storedLeft-n, err
	if err != nil {
		d.failAtEnd()
	}
	if d.storedLeft == 0 {
		d.block = noBlock
	}
}
