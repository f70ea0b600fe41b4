package originals

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
)

// A Joiner is a Sink that makes one file of the records of several. It must be flushed.
type Joiner struct {
	*bufio.Writer
	// file is the latest that gave any bytes, and table the one that gave the header.
	file, table *File
	ending      []byte
	isEnded     bool
}

// NewJoiner returns one that writes to out.
func NewJoiner(out io.Writer) *Joiner { return &Joiner{Writer: bufio.NewWriterSize(out, 128<<10)} }

func (j *Joiner) Write(file *File, kind Kind, stored []byte) error {
	if kind == Header && j.table == nil {
		j.table = file
	}
	if file != j.file {
		if err := j.turnTo(file); err != nil {
			return err
		}
	}
	if kind == Header && j.table != file {
		return nil
	}
	j.isEnded = bytes.HasSuffix(stored, j.ending)
	_, err := j.Writer.Write(stored)
	return err
}

func (j *Joiner) turnTo(file *File) error {
	const refusal = "%s and %s differ in their %s, so their records cannot go into one file"
	switch {
	case j.file == nil:
		_, _ = j.WriteString(file.Mark) // the next write reports the error
		j.ending = file.Coding.Encode("\n")
	case j.file.Coding.String() != file.Coding.String():
		return fmt.Errorf(refusal, j.file.Name, file.Name, "encodings")
	case j.file.Header != file.Header:
		return fmt.Errorf(refusal, j.file.Name, file.Name, "columns or separators")
	case !j.isEnded:
		_, _ = j.Writer.Write(j.ending)
	}
	j.file, j.isEnded = file, true
	return nil
}
