package dedup

import (
	"bytes"
	"unicode/utf8"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/internal/tempfile"
)

func (c *copier) removeFragments() error {
	defer c.prepareFragments()()
	corpus, err := dup.LoadAnySize(c.ctx, c.measured(c.in.Source(c.ctx)), c.Options.Options)
	if err != nil {
		return err
	}
	defer corpus.Close()
	c.Total += corpus.Symbols()
	return c.copyWithout(c.gapsOf(corpus.BridgedCopies(c.ctx, dup.CopyOptions{MinLength: c.MinLength, Against: c.aside, FirstPlaces: c.Marker != nil}, c.Bridge)))
}

func (c *copier) prepareFragments() (release func()) {
	c.sizes = sizes{room: c.backlog / 4, file: tempfile.New(c.in.TempDir)}
	return c.sizes.file.Close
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
