// Package compress writes compressed files on all threads. It packs parts of a fixed
// size alone and joins them, as every one of these formats allows, so the bytes do not
// depend on the threads.
package compress

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dsnet/compress/bzip2"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"

	"github.com/reprise/reprise/internal/parallel"
)

// A packer appends one part. It belongs to one worker.
type packer func(packed *bytes.Buffer, data []byte) error

type format struct {
	partBytes int
	// memory is about what a worker takes, with its share of the parts that wait.
	memory    int64
	newPacker func() packer
	// trailer ends a file.
	trailer string
}

const (
	zstdWindow = 256 << 10
	xzPart     = 4 << 20
)

// formats go by the names that package decompress gives.
var formats = map[string]format{
	"gzip": {2 * bgzfData, 2 << 20, newBGZFPacker, bgzfEnd},
	"zstd": {2 * zstdWindow, 6 << 20, newZstdPacker, ""},
	"xz": {xzPart, 48 << 20, streamPacker(func(w io.Writer) (io.WriteCloser, error) {
		return xz.WriterConfig{DictCap: xzPart}.NewWriter(w)
	}), ""},
	"bzip2": {900_000, 24 << 20, streamPacker(func(w io.Writer) (io.WriteCloser, error) {
		return bzip2.NewWriter(w, &bzip2.WriterConfig{Level: bzip2.BestCompression})
	}), ""},
}

// ForName returns the compression that a file's name asks for, or "".
func ForName(name string) string {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".gz", ".bgz":
		return "gzip"
	case ".zst":
		return "zstd"
	default:
		return ""
	}
}

func newZstdPacker() packer {
	// These options are valid, so there is no error.
	encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(zstdWindow), zstd.WithZeroFrames(true), zstd.WithLowerEncoderMem(true))
	return func(packed *bytes.Buffer, data []byte) error {
		_, err := packed.Write(encoder.EncodeAll(data, packed.AvailableBuffer()))
		return err
	}
}

func streamPacker(open func(io.Writer) (io.WriteCloser, error)) func() packer {
	return func() packer {
		return func(packed *bytes.Buffer, data []byte) error {
			w, err := open(packed)
			if err != nil {
				return err
			}
			_, err = w.Write(data)
			return errors.Join(err, w.Close())
		}
	}
}

// Limits bound a Writer. It uses one thread whatever the memory.
type Limits struct {
	Threads int
	Memory  int64
}

// A writer passes what it is given to a pipeline.
type writer struct {
	*io.PipeWriter
	done chan error
}

// NewWriter compresses to out. Closing it does not close out.
func NewWriter(out io.Writer, name string, limits Limits) (io.WriteCloser, error) {
	if name == "lzma" { // its streams cannot be joined
		return lzma.NewWriter(out)
	}
	source, sink := io.Pipe()
	w := writer{sink, make(chan error, 1)}
	go func() {
		err := formats[name].pack(out, source, limits)
		source.CloseWithError(err)
		w.done <- err
	}()
	return w, nil
}

func (w writer) Close() error { return cmp.Or(w.PipeWriter.Close(), <-w.done) }

func (f format) pack(out io.Writer, source *io.PipeReader, limits Limits) error {
	type job struct {
		data   []byte
		packed bytes.Buffer
	}
	packers := make([]packer, max(min(int64(limits.Threads), limits.Memory/f.memory), 1))
	first := true
	err := parallel.Pipeline[job]{
		Threads: len(packers),
		Fill: func(j *job) (bool, error) {
			j.data = slices.Grow(j.data[:0], f.partBytes)[:f.partBytes]
			n, _ := io.ReadFull(source, j.data) // the pipe fails only after Finish has
			more := n > 0 || first
			j.data, first = j.data[:n], false
			return more, nil
		},
		Work: func(worker int, j *job) error {
			if packers[worker] == nil {
				packers[worker] = f.newPacker()
			}
			j.packed.Reset()
			return packers[worker](&j.packed, j.data)
		},
		Finish: func(j *job) error {
			_, err := j.packed.WriteTo(out)
			if err != nil {
				source.CloseWithError(err)
			}
			return err
		},
	}.Run(context.Background())
	if err != nil {
		return err
	}
	_, err = io.WriteString(out, f.trailer)
	return err
}
