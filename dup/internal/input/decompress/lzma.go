package decompress

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/bits"

	"github.com/ulikunitz/xz/lzma"
)

// isLZMA knows the format before xz, which has no magic, by the values that encoders
// put in its header: a dictionary of 2^n or 3*2^n bytes, a size that is unknown or
// believable, and the zero that starts every range coder.
func isLZMA(head []byte) bool {
	const maxProperties, leastDictionary, greatestSize = (4*5+4)*9 + 8, 1 << 12, 1 << 38
	if len(head) <= lzma.HeaderLen || head[0] > maxProperties || head[lzma.HeaderLen] != 0 {
		return false
	}
	dictionary, size := binary.LittleEndian.Uint32(head[1:]), binary.LittleEndian.Uint64(head[5:])
	round := dictionary>>bits.TrailingZeros32(dictionary) <= 3 || dictionary%(1<<20) == 0
	return dictionary >= leastDictionary && round && (size == math.MaxUint64 || size < greatestSize && head[0] == usualLZMAProperties)
}

const usualLZMAProperties = 0x5d

func unpackLZMA(u *unpacker) error {
	header, _ := u.source.Peek(lzma.HeaderLen) // isLZMA saw it
	window := int64(binary.LittleEndian.Uint32(header[1:]))
	if err := u.checkWindow(window); err != nil {
		return err
	}
	reader, err := lzma.ReaderConfig{DictCap: int(window)}.NewReader(u.source)
	if err != nil {
		return err
	}
	if _, err := io.Copy(u.out, reader); err != nil {
		return err
	}
	if _, err := u.source.Peek(1); !errors.Is(err, io.EOF) {
		return errors.Join(errTrailing, err)
	}
	return nil
}
