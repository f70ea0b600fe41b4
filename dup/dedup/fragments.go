package dedup

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"io"
	"iter"
	"unicode/utf8"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/internal/tempfile"
)

// A copier is one run.
type copier struct {
	Options
	Summary
	ctx context.Context
	in  *input.Input
	// aside is the number of first files that are only compared with.
	aside int
	// sizes are those of the records, if whole ones are dropped.
	sizes sizes
	gaps  gaps

	file int // that out is for
	out  *bufio.Writer
	sink io.WriteCloser
	// backlog is the memory for gaps that wait for their places.
	backlog     int
	sawSoftMask bool
}

func newCopier(ctx context.Context, in *input.Input, options Options) *copier {
	c := &copier{Options: options, ctx: ctx, in: in, out: bufio.NewWriterSize(nil, 256<<10), aside: asideFiles(in)}
	c.file, c.backlog = c.aside-1, int(min(in.Memory/4, 256<<20))
	return c
}

func (c *copier) removeFragments() (Summary, error) {
	ctx, in := c.ctx, c.in
	c.sizes = sizes{room: c.backlog / 4, file: tempfile.New(in.TempDir)}
	defer c.sizes.file.Close()
	if in.IsSequence() {
		in.KeepSequences()
	}
	corpus, err := dup.LoadAnySize(ctx, c.measured(in.Source(ctx)), c.Options.Options)
	if err != nil {
		return Summary{}, err
	}
	defer corpus.Close()
	c.Total += corpus.Symbols()
	next, stop := iter.Pull2(c.find(corpus))
	defer stop()
	c.gaps.next = next
	c.gaps.advance()
	if in.IsSequence() {
		err = in.RewriteSequences(ctx, c.maskLetters, c.write)
	} else {
		err = c.cutText()
	}
	if err := cmp.Or(err, c.gaps.err); err != nil {
		return Summary{}, err
	}
	return c.Summary, c.moveTo(len(in.Files))
}

// measured takes the symbols that are set aside off the total, and notes the sizes if they are needed.
func (c *copier) measured(source dup.Source) dup.Source {
	pieces := source.Pieces
	source.Pieces = func(yield func(dup.Piece, error) bool) {
		inSymbol := false
		pieces(func(piece dup.Piece, err error) bool {
			if piece.NewRecord && c.Drop && err == nil {
				err = c.sizes.beginRecord()
			}
			inSymbol = inSymbol && !piece.NewRecord
			if len(piece.Data) == 0 || !c.Drop && piece.File >= c.aside {
				return yield(piece, err)
			}
			count := startedSymbols(source.Unit, piece.Data, &inSymbol)
			if piece.File < c.aside {
				c.Total -= count
			} else {
				c.sizes.open += count
			}
			return yield(piece, err)
		})
	}
	return source
}

// startedSymbols counts those that start in whole characters. inSymbol says whether a word or line is open.
func startedSymbols(unit dup.Unit, data []byte, inSymbol *bool) int64 {
	separator, separated := separatorOf(unit)
	switch {
	case unit == dup.Chars:
		return int64(utf8.RuneCount(data))
	case !separated:
		return int64(len(data))
	}
	count := bytes.Count(data[:len(data)-1], []byte{separator})
	if !*inSymbol {
		count++
	}
	*inSymbol = data[len(data)-1] != separator
	return int64(count)
}

func separatorOf(unit dup.Unit) (byte, bool) {
	if unit == dup.Words {
		return ' ', true
	}
	return '\n', unit == dup.Lines
}

// write appends to the copy of a file, unless that was set aside.
func (c *copier) write(file int, data []byte) error {
	if file < c.aside {
		return nil
	}
	if err := c.moveTo(file); err != nil {
		return err
	}
	_, err := c.out.Write(data)
	return err
}

// moveTo ends the copies of the files before one, and starts its own.
func (c *copier) moveTo(file int) (err error) {
	for c.file < file {
		if c.sink != nil {
			if err := cmp.Or(c.out.Flush(), c.sink.Close()); err != nil {
				return err
			}
		}
		c.file++
		if c.file == len(c.in.Files) {
			return nil
		}
		if c.sink, err = c.Create(c.file, c.in.Origins[c.file].Compressions); err != nil {
			return err
		}
		c.out.Reset(c.sink)
		for range c.in.Origins[c.file].Hole {
			_ = c.out.WriteByte(0) // Flush reports the error
		}
		_, _ = c.out.WriteString(c.in.Origins[c.file].Mark)
	}
	return nil
}

// maskLetters writes later copies in lower case or as unknown, and all else in upper case.
func (c *copier) maskLetters(record, offset int64, letters []byte) {
	for len(letters) > 0 {
		g := c.gaps.at(record, offset)
		size, goes := int64(len(letters)), g != nil && g.Start <= offset
		if goes {
			size = min(size, g.End-offset)
		} else if g != nil {
			size = min(size, g.Start-offset)
		}
		for i, letter := range letters[:size] {
			if letter-'a' < 26 && !goes && !c.sawSoftMask && !c.HardMask && !c.KeepCase && record >= c.in.FirstRecordOf(c.aside) {
				c.sawSoftMask = true
				place, _ := c.in.RecordPlace(record) // without it the note only lacks the names
				c.in.Warn(fault.SoftMasked.Notef("%s: %s has lower case already, which becomes upper case where it is no copy", place.File, place.Record))
			}
			switch {
			case goes && c.HardMask && c.in.SymbolUnit() == dup.DNA:
				letters[i] = 'N'
			case goes && c.HardMask:
				letters[i] = 'X'
			case goes:
				letters[i] = letter | 0x20
			case letter-'a' < 26 && !c.HardMask && !c.KeepCase:
				letters[i] = letter &^ 0x20
			}
		}
		letters, offset = letters[size:], offset+size
	}
}
