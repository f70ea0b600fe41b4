package tablefile

import (
	"encoding/binary"
	"errors"
	"math/bits"
)

// ErrMalformed is for contents that pass their checksum but not the format.
var ErrMalformed = errors.New("the table is damaged: its contents are malformed")

// A Decoder reads varints and sized byte strings. After a fault it returns zeros.
type Decoder struct {
	Data   []byte
	failed bool
}

// Number reads a varint.
func (d *Decoder) Number() uint64 {
	value, size := binary.Uvarint(d.Data)
	if size <= 0 {
		d.Data, d.failed = nil, true
		return 0
	}
	d.Data = d.Data[size:]
	return value
}

func (d *Decoder) upTo(limit int) int {
	if value := d.Number(); value <= uint64(limit) {
		return int(value)
	}
	d.Data, d.failed = nil, true
	return 0
}

// Bytes reads a string after its size.
func (d *Decoder) Bytes() []byte {
	size := d.Number()
	if size > uint64(len(d.Data)) {
		d.Data, d.failed = nil, true
		return nil
	}
	value := d.Data[:size]
	d.Data = d.Data[size:]
	return value
}

// AppendNumbers adds varints.
func AppendNumbers(data []byte, values ...uint64) []byte {
	for _, value := range values {
		data = binary.AppendUvarint(data, value)
	}
	return data
}

// A bitWriter writes bits, filling each byte from its lowest. Its data must have
// room for them and for eight bytes more.
type bitWriter struct {
	data     []byte
	position uint
	pending  uint64 // the word that position is in
}

// write adds a value below 2^width, for a width up to 64.
func (w *bitWriter) write(value uint64, width uint) {
	at, used := w.position>>6*8, w.position&63
	word, carry := w.pending|value<<used, value>>1>>(63-used)
	binary.LittleEndian.PutUint64(w.data[at:at+8:at+8], word)
	if used+width >= 64 { // with carry at hand, this needs no branch
		word = carry
	}
	w.position, w.pending = w.position+width, word
}

// unary adds n zeros and a one.
func (w *bitWriter) unary(n uint64) {
	for ; n >= 64; n -= 64 {
		w.write(0, 64)
	}
	w.write(1<<n, uint(n)+1)
}

// finish returns the bytes written.
func (w *bitWriter) finish() int {
	w.write(0, 0)
	return int(w.position+7) / 8
}

// A bitReader undoes a bitWriter. Its data needs nine bytes of spare capacity, and
// what it returns once overrun is meaningless.
type bitReader struct {
	data     []byte
	position uint
}

func (r *bitReader) overrun() bool { return r.position > 8*uint(len(r.data)) }

// wordAt returns the 64 bits from a position. It reads nine bytes.
func wordAt(data []byte, position uint) uint64 {
	at, shift := position/8, position&7
	bytes := data[at : at+9 : at+9]
	return binary.LittleEndian.Uint64(bytes)>>shift | uint64(bytes[8])<<1<<((63-shift)&63)
}

func (r *bitReader) peek() uint64 { return wordAt(r.data, min(r.position, 8*uint(len(r.data)))) }

func (r *bitReader) read(width uint) uint64 {
	value := r.peek() & (1<<width - 1)
	r.position += width
	return value
}

func (r *bitReader) unary() (n uint64) {
	for !r.overrun() {
		if word := r.peek(); word != 0 {
			zeros := uint(bits.TrailingZeros64(word))
			r.position += zeros + 1
			return n + uint64(zeros)
		}
		n, r.position = n+64, r.position+64
	}
	return n
}
