package decompress

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"sync"

	"github.com/reprise/reprise/dup/internal/input/decompress/inflate"
)

const (
	gzipMagic = "\x1f\x8b"
	// bgzfField starts the extra field of a BGZF block, which then gives its size.
	bgzfField       = "BC\x02\x00"
	bgzfHeaderBytes = 18
	// bgzfPartBytes is how much of a BGZF file a worker takes at once.
	bgzfPartBytes = 128 << 10
	// gzipMemory is that of a members reader.
	gzipMemory = 256 << 10
)

// unpackGzip reads any number of members: those of BGZF in parallel, and others in turn.
func unpackGzip(u *unpacker) error {
	m := newMembers(u.source)
	defer m.Close() //nolint:errcheck // it cannot fail
	for more := true; more; {
		var err error
		if u.Threads > 1 && bgzfBlock(u.source) != nil {
			m.unclosed, err = u.unpackBGZF()
		} else {
			err = m.writeMember(u.out)
		}
		if err != nil {
			return err
		}
		if more, err = skipPadding(u.source); err != nil {
			return err
		}
	}
	if m.unclosed { // some writers leave it out, so this is no error
		u.unclosed.Store(true)
	}
	return nil
}

// bgzfBlock returns the next member, if it is a BGZF block whose stated size looks right.
func bgzfBlock(source *bufio.Reader) []byte {
	const trailerBytes, maxData = 8, 64 << 10
	header, _ := source.Peek(bgzfHeaderBytes)
	if len(header) < bgzfHeaderBytes || string(header[:4]) != gzipMagic+"\x08\x04" || string(header[12:16]) != bgzfField {
		return nil
	}
	size := int(binary.LittleEndian.Uint16(header[16:])) + 1
	block, _ := source.Peek(size + len(gzipMagic))
	if size < bgzfHeaderBytes+trailerBytes || len(block) < size || !bytes.HasPrefix([]byte(gzipMagic), block[size:]) ||
		binary.LittleEndian.Uint32(block[size-4:]) > maxData {
		return nil
	}
	return block[:size]
}

// unpackBGZF reads on for as long as there are BGZF blocks, and reports whether the last held data.
func (u *unpacker) unpackBGZF() (unclosed bool, err error) {
	err = u.unpackParts(func() (*part, error) {
		if bgzfBlock(u.source) == nil {
			return nil, nil
		}
		taken := 0
		step := func() ([]byte, int64, error) {
			block := bgzfBlock(u.source)
			if block == nil || taken >= bgzfPartBytes {
				return nil, 0, io.EOF
			}
			taken, unclosed = taken+len(block), binary.LittleEndian.Uint32(block[len(block)-4:]) > 0
			return nil, int64(len(block)), nil
		}
		return &part{packed: &walker{source: u.source, step: step}, memory: gzipMemory, open: func(packed io.Reader) (io.ReadCloser, error) {
			m := newMembers(nil)
			m.ownBuffer.Reset(packed)
			m.source = m.ownBuffer
			return m, nil
		}}, nil
	})
	return unclosed, err
}

// members reads gzip members (RFC 1952) in turn.
type members struct {
	source, ownBuffer *bufio.Reader
	decoder           inflate.Decoder
	inMember          bool
	checksum          uint32
	size              int64
	unread            []byte
	// unclosed is set if the last member was a BGZF block that held data.
	unclosed bool
}

var spareMembers = sync.Pool{New: func() any { return &members{ownBuffer: bufio.NewReaderSize(nil, 32<<10)} }}

func newMembers(source *bufio.Reader) *members {
	m := spareMembers.Get().(*members)
	m.source, m.inMember, m.unread, m.unclosed = source, false, nil, false
	return m
}

func (m *members) Close() error {
	spareMembers.Put(m)
	return nil
}

func (m *members) writeMember(out io.Writer) error {
	for {
		data, err := m.next()
		if _, writeErr := out.Write(data); writeErr != nil {
			return writeErr
		}
		if err != nil || !m.inMember {
			return err
		}
	}
}

func (m *members) Read(buffer []byte) (n int, err error) {
	for len(m.unread) == 0 && err == nil {
		if !m.inMember {
			if _, err := m.source.Peek(1); err != nil {
				return 0, err
			}
		}
		m.unread, err = m.next()
	}
	n = copy(buffer, m.unread)
	m.unread = m.unread[n:]
	return n, err
}

// next returns more of the present member, or starts the next.
func (m *members) next() ([]byte, error) {
	if !m.inMember {
		if err := m.readHeader(); err != nil {
			return nil, unexpected(err)
		}
		m.decoder.Reset(m.source)
		m.inMember, m.checksum, m.size = true, 0, 0
	}
	data, err := m.decoder.Next()
	m.checksum, m.size = crc32.Update(m.checksum, crc32.IEEETable, data), m.size+int64(len(data))
	if err != io.EOF { //nolint:errorlint // only a bare EOF is a clean end
		return data, err
	}
	m.inMember, m.unclosed = false, m.unclosed && m.size > 0
	trailer, err := readBytes(m.source, 8)
	if err == nil && binary.LittleEndian.Uint64(trailer) != uint64(m.checksum)|uint64(m.size)<<32 {
		err = errChecksum
	}
	return data, err
}

func (m *members) readHeader() error {
	const deflate, hasChecksum, hasExtra, hasName, hasComment = 8, 2, 4, 8, 16
	if start, _ := m.source.Peek(len(gzipMagic)); !bytes.HasPrefix([]byte(gzipMagic), start) {
		return errTrailing
	}
	checksum := crc32.NewIEEE()
	source := io.TeeReader(m.source, checksum)
	fixed, err := readBytes(source, 10)
	if err != nil {
		return err
	}
	if fixed[2] != deflate {
		return errors.New("its header is damaged")
	}
	flags := fixed[3]
	m.unclosed = false
	if flags&hasExtra != 0 {
		size, err := readBytes(source, 2)
		if err != nil {
			return err
		}
		extra, err := readBytes(source, int(binary.LittleEndian.Uint16(size)))
		if err != nil {
			return err
		}
		m.unclosed = bytes.HasPrefix(extra, []byte(bgzfField))
	}
	for _, text := range []byte{hasName, hasComment} {
		for last := []byte{flags & text}; last[0] != 0; {
			if _, err := io.ReadFull(source, last); err != nil {
				return err
			}
		}
	}
	if flags&hasChecksum == 0 {
		return nil
	}
	stated, err := readBytes(m.source, 2)
	if err == nil && binary.LittleEndian.Uint16(stated) != uint16(checksum.Sum32()) {
		return errChecksum
	}
	return err
}
