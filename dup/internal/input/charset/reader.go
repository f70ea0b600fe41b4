package charset

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/transform"

	"github.com/reprise/reprise/dup/internal/fault"
)

// stepBytes is how much is decoded at once, and so at most decoded again to find an offset.
const stepBytes = 16 << 10

// A decodingReader fails where the library would put a replacement character, which would
// make different bytes equal. It holds the stored bytes until they are taken.
type decodingReader struct {
	source  io.Reader
	coding  *Coding
	decoder transform.Transformer
	stored  bytes.Buffer
	steps   []step // of the stored bytes that are decoded
	pending int    // the last stored bytes, which are not
	offset  int64  // of those in the file
	buffer  []byte
	unread  []byte
	err     error
}

type step struct{ stored, text int }

func (r *decodingReader) Read(buffer []byte) (int, error) {
	for len(r.unread) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.decodeStep()
	}
	n := copy(buffer, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *decodingReader) decodeStep() {
	r.stored.Grow(stepBytes)
	fresh := r.stored.AvailableBuffer()[:stepBytes]
	n, err := r.source.Read(fresh)
	r.stored.Write(fresh[:n])
	src := r.stored.Bytes()[r.stored.Len()-r.pending-n:]
	r.buffer = slices.Grow(r.buffer, utf8.UTFMax*len(src))
	// With that much room it stops only at a character that is not whole yet.
	written, read, _ := r.decoder.Transform(r.buffer[:cap(r.buffer)], src, errors.Is(err, io.EOF))
	r.unread, r.err = r.buffer[:written], err
	if valid := r.validPrefix(src[:read]); valid < written {
		r.unread, read = r.unread[:valid], r.coding.StoredSize(src, valid)
		r.err = fault.WrongEncoding.Errorf("not valid %s at byte %d: the file is damaged or cut, changes its encoding, or is in another", r.coding.name, r.offset+int64(read))
	}
	r.steps = append(r.steps, step{read, len(r.unread)})
	r.pending, r.offset = len(src)-read, r.offset+int64(read)
}

// validPrefix returns how much of the unread text precedes a replacement character that src does not hold.
func (r *decodingReader) validPrefix(src []byte) (valid int) {
	for text := r.unread; ; {
		found := bytes.Index(text, []byte(replacementChar))
		if found < 0 {
			return len(r.unread)
		}
		src = src[r.coding.StoredSize(src, found):]
		if len(r.coding.replacement) == 0 || !bytes.HasPrefix(src, r.coding.replacement) {
			return valid + found
		}
		found += len(replacementChar)
		src, text, valid = src[len(r.coding.replacement):], text[found:], valid+found
	}
}

func (r *decodingReader) take(out []byte, n int) []byte {
	size := 0
	for len(r.steps) > 0 && r.steps[0].text <= n {
		size, n, r.steps = size+r.steps[0].stored, n-r.steps[0].text, r.steps[1:]
	}
	if n > 0 {
		part := r.coding.StoredSize(r.stored.Bytes()[size:], n)
		size, r.steps[0] = size+part, step{r.steps[0].stored - part, r.steps[0].text - n}
	}
	return append(out, r.stored.Next(size)...)
}
