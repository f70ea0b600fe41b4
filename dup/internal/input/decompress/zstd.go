package decompress

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"
)

// isZstd also knows a leading skippable frame, which pzstd writes.
func isZstd(head []byte) bool {
	return len(head) >= 4 && (string(head[:4]) == "\x28\xb5\x2f\xfd" || binary.LittleEndian.Uint32(head)&^15 == 0x184d2a50)
}

// unpackZstd takes each frame as a part.
func unpackZstd(u *unpacker) error {
	spare := make(chan *zstd.Decoder, u.Threads)
	return u.unpackParts(func() (*part, error) {
		header, err := u.nextZstdFrame()
		if header == nil || err != nil {
			return nil, err
		}
		window := header.WindowSize
		if header.SingleSegment {
			window = header.FrameContentSize
		}
		need := int64(min(window, 1<<60))
		return &part{packed: u.walkZstdFrame(header), memory: need, open: func(packed io.Reader) (io.ReadCloser, error) {
			return openZstd(packed, uint64(max(u.Memory, usualWindow)), spare)
		}}, u.checkWindow(need)
	})
}

// nextZstdFrame passes skippable frames, and returns the header of the next other one, or nil.
func (u *unpacker) nextZstdFrame() (*zstd.Header, error) {
	for {
		head, readErr := u.source.Peek(zstd.HeaderMaxSize)
		var header zstd.Header
		switch err := header.Decode(head); {
		case len(head) == 0 && errors.Is(readErr, io.EOF):
			return nil, nil
		case errors.Is(err, zstd.ErrMagicMismatch):
			return nil, errTrailing
		case err != nil:
			return nil, errors.Join(err, readErr)
		case !header.Skippable:
			return &header, nil
		}
		if _, err := u.source.Discard(header.HeaderSize + int(header.SkippableSize)); err != nil {
			return nil, err
		}
	}
}

// walkZstdFrame follows the sizes of a frame's blocks (RFC 8878, 3.1.1).
func (u *unpacker) walkZstdFrame(header *zstd.Header) io.Reader {
	const blockHeaderBytes, runBlock, checksumBytes = 3, 1, 4
	last := false
	return &walker{source: u.source, unseen: int64(header.HeaderSize), step: func() ([]byte, int64, error) {
		if last {
			return nil, 0, io.EOF
		}
		block, err := readBytes(u.source, blockHeaderBytes)
		size := int64(block[0])>>3 | int64(block[1])<<5 | int64(block[2])<<13
		if block[0]>>1&3 == runBlock {
			size = 1
		}
		last = block[0]&1 != 0
		if last && header.HasCheckSum {
			size += checksumBytes
		}
		return block, size, err
	}}
}

// A zstdFrame hands its decoder on, since a file may have very many frames.
type zstdFrame struct {
	*zstd.Decoder
	spare chan *zstd.Decoder
}

func openZstd(packed io.Reader, maxWindow uint64, spare chan *zstd.Decoder) (io.ReadCloser, error) {
	select {
	case decoder := <-spare:
		return zstdFrame{decoder, spare}, decoder.Reset(packed)
	default:
		decoder, err := zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		return zstdFrame{decoder, spare}, err
	}
}

func (f zstdFrame) Close() error {
	select {
	case f.spare <- f.Decoder:
	default: // with a concurrency of one, it has no goroutine to stop
	}
	return nil
}
