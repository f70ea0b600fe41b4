// Package parts writes and reads the scratch files through which the jobs of one run talk.
//
// A part is chunks of messages, then a directory that gives each chunk its section and its
// checksum, then the identity of the run and a checksum of the directory. It appears whole or not at all.
package parts

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/hashing"
)

var order = binary.LittleEndian

const (
	entryBytes   = 20 // section, size and checksum
	trailerBytes = 24 // entries, identity and checksum
)

// A Folder holds the parts of the run with an identity.
type Folder struct {
	Path     string
	Identity uint64
}

// identity differs by name, so that no part can stand in for another.
func (f Folder) identity(name string) uint64 { return f.Identity ^ hashing.Prefilter([]byte(name)) }

// A Writer gathers messages by section.
type Writer struct {
	out       *bufio.Writer
	sections  [][]byte
	chunk     int
	directory []byte
}

// Write makes a part of what fill adds to some sections, whose buffers take about so much memory.
func (f Folder) Write(name string, sections, memory int, fill func(*Writer) error) error {
	return WriteFile(filepath.Join(f.Path, name), func(out *bufio.Writer) error {
		w := &Writer{out: out, sections: make([][]byte, sections), chunk: min(memory/sections/2, 1<<20)}
		if err := fill(w); err != nil {
			return err
		}
		for section := range w.sections {
			_ = w.flush(section) // out keeps the error
		}
		tail := order.AppendUint64(order.AppendUint64(w.directory, uint64(len(w.directory)/entryBytes)), f.identity(name))
		_, err := out.Write(order.AppendUint64(tail, hashing.Prefilter(tail)))
		return err
	})
}

// WriteFile gives a file its name once it is on the disk.
func WriteFile(path string, write func(*bufio.Writer) error) (err error) {
	partial := filepath.Join(filepath.Dir(path), fmt.Sprintf(".reprise-%016x.partial", rand.Uint64()))
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	if err = write(out); err == nil {
		err = cmp.Or(out.Flush(), file.Sync())
	}
	if err = cmp.Or(err, file.Close()); err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		_ = os.Remove(partial) // the first error says more
	}
	return err
}

// Add appends a message of some numbers and then some bytes, which no chunk parts.
func (w *Writer) Add(section int, data []byte, numbers ...int) error {
	buffer := w.sections[section]
	for _, number := range numbers {
		buffer = binary.AppendUvarint(buffer, uint64(number))
	}
	if w.sections[section] = append(buffer, data...); len(w.sections[section]) < w.chunk {
		return nil
	}
	return w.flush(section)
}

func (w *Writer) flush(section int) error {
	chunk := w.sections[section]
	if len(chunk) == 0 {
		return nil
	}
	w.directory = order.AppendUint64(order.AppendUint64(order.AppendUint32(w.directory, uint32(section)), uint64(len(chunk))), hashing.Prefilter(chunk))
	if w.sections[section] = chunk[:0]; cap(chunk) > 4*w.chunk {
		w.sections[section] = nil
	}
	_, err := w.out.Write(chunk)
	return err
}

var errChanged = errors.New("it is cut short, or has changed since it was written")

// Read calls visit for each message of a section, which it must take from the decoder.
func (f Folder) Read(name string, section int, visit func(*tablefile.Decoder) error) error {
	path := filepath.Join(f.Path, name)
	blame := func(err error) error { return fmt.Errorf("%s: %w; run the job that writes it", path, err) }
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return blame(errors.New("this part is missing"))
	} else if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it is only read
	directory, err := readDirectory(file, f.identity(name))
	if err != nil {
		return blame(err)
	}
	var chunk []byte
	for at := int64(0); len(directory) > 0; at, directory = at+int64(order.Uint64(directory[4:])), directory[entryBytes:] {
		if int(order.Uint32(directory)) != section {
			continue
		}
		size := int(order.Uint64(directory[4:]))
		chunk = slices.Grow(chunk[:0], size)[:size]
		if _, err := file.ReadAt(chunk, at); err != nil || hashing.Prefilter(chunk) != order.Uint64(directory[12:]) {
			return blame(cmp.Or(err, errChanged))
		}
		for messages := (&tablefile.Decoder{Data: chunk}); len(messages.Data) > 0; {
			if err := visit(messages); err != nil {
				return err
			}
		}
	}
	return nil
}

func readDirectory(file *os.File, identity uint64) ([]byte, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	var trailer [trailerBytes]byte
	if _, err := file.ReadAt(trailer[:], info.Size()-trailerBytes); err != nil || order.Uint64(trailer[:]) > uint64(info.Size()-trailerBytes)/entryBytes {
		return nil, errChanged
	}
	tail := make([]byte, order.Uint64(trailer[:])*entryBytes+trailerBytes)
	if _, err := file.ReadAt(tail, info.Size()-int64(len(tail))); err != nil || hashing.Prefilter(tail[:len(tail)-8]) != order.Uint64(trailer[16:]) {
		return nil, errChanged
	}
	if order.Uint64(trailer[8:]) != identity {
		return nil, errors.New("it is of another plan, or of another job")
	}
	directory, size := tail[:len(tail)-trailerBytes], uint64(len(tail))
	for at := 0; at < len(directory); at += entryBytes {
		size += order.Uint64(directory[at+4:])
	}
	if size != uint64(info.Size()) {
		return nil, errChanged
	}
	return directory, nil
}
