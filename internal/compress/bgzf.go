package compress

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"

	"github.com/klauspost/compress/flate"
)

// BGZF is gzip in small members that each state their size, so that tabix and samtools
// can seek in it. The SAM specification defines it, in section 4.1.
const (
	// bgzfData leaves room within 64 KiB for data that does not shrink.
	bgzfData   = 0xff00
	bgzfHeader = "\x1f\x8b\x08\x04\x00\x00\x00\x00\x00\xff\x06\x00BC\x02\x00"
	bgzfEnd    = bgzfHeader + "\x1b\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"
)

func newBGZFPacker() packer {
	deflater, _ := flate.NewWriter(nil, flate.DefaultCompression) // the level is valid
	return func(packed *bytes.Buffer, data []byte) error {
		for block := range slices.Chunk(data, bgzfData) {
			start := packed.Len()
			packed.WriteString(bgzfHeader + "??")
			deflater.Reset(packed)
			_, err := deflater.Write(block)
			if err := errors.Join(err, deflater.Close()); err != nil {
				return err
			}
			packed.Write(binary.LittleEndian.AppendUint64(nil, uint64(crc32.ChecksumIEEE(block))|uint64(len(block))<<32))
			binary.LittleEndian.PutUint16(packed.Bytes()[start+len(bgzfHeader):], uint16(packed.Len()-start-1))
		}
		return nil
	}
}
