package sequence

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/internal/kernel"
)

// A letterKind is what a byte means in a sequence.
type letterKind uint8

const (
	illegal letterKind = iota
	blank
	base
	code
	gap // or X, which masks either alphabet
	aminoAcid
)

var letterKinds = func() (kinds [256]letterKind) {
	// The last blanks are the bytes of a no-break space and a byte-order mark, and DOS's end of file.
	for kind, members := range map[letterKind]string{
		blank: " \t\r\v\f0123456789\xc2\xa0" + utf8Mark + "\x1a", gap: "-.~*?Xx",
		base: "ACGTUNacgtun", code: "RYSWKMBDHVryswkmbdhv", aminoAcid: "EFIJLOPQZefijlopqz",
	} {
		for _, c := range []byte(members) {
			kinds[c] = kind
		}
	}
	return kinds
}()

// IsBlank reports whether a sequence skips a byte.
func IsBlank(c byte) bool { return c == '\n' || letterKinds[c] == blank }

// IsGap reports whether a byte pads an alignment.
func IsGap(c byte) bool { return c == '-' || c == '.' || c == '~' }

// A state consumes the start of data, which is not empty, or moves to another state.
type state func(p *Parser, data []byte) (used int, err error)

// A grammar is one format of sequence file.
type grammar struct {
	// lineStart sees the first byte of a line outside a header.
	lineStart state
	// end checks that the file may end here.
	end func(p *Parser) error
}

// A File is what a Parser must know of its input.
type File struct {
	Kind
	Name   string
	Number int
}

// A Parser takes files in any pieces, so no line has to fit in memory.
type Parser struct {
	Alphabet Alphabet
	// PerLine makes each line of a bare sequence a record.
	PerLine bool
	// OnRecord is told of each record before Emit gets its first piece: its header, less
	// the first byte, and the offset in the file at which that starts.
	OnRecord func(header []byte, offset int64) error
	// OnResidues, if set, is given the parts of the data that are residues.
	OnResidues func(letters []byte)
	// OnGap, if set, is told how many residues of the record precede each gap of an
	// alignment, which is then left out.
	OnGap func(residues int64) error
	Emit  func(dup.Piece) error
	// SawGap is set once one is left in.
	SawGap bool

	grammar
	state      state
	file       File
	line       int64
	titlesLeft int
	// offset is that of the data that a state is given.
	offset, recordStart int64

	given    []byte    // to Parse, of which a state sees the end, perhaps in a copy
	piece    dup.Piece // the residues not yet emitted
	inRecord bool
	inHeader bool
	header   []byte // the start of the record's header line
	length   int64  // of the record so far, as it is written
	dropped  int64  // the gaps among that
	read     fastqRead
}

const joinHint = "were files joined without a line end between them?"

// maxHeaderKept bounds a header in memory. Only its first word is ever shown.
const maxHeaderKept = 64 << 10

func grammarOf(format Format) grammar {
	switch format {
	case FASTA:
		return grammar{fastaLineStart, fastaEnd}
	case FASTQ:
		return grammar{fastqLineStart, fastqEnd}
	default:
		return grammar{bareLineStart, fastaEnd}
	}
}

// Parse reads on in the present file.
func (p *Parser) Parse(data []byte) error {
	p.given = data
	if p.file.onlyCR {
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	if cap(p.piece.Data) < len(data) {
		p.piece.Data = make([]byte, 0, len(data))
	}
	for len(data) > 0 {
		used, err := p.state(p, data)
		if err != nil {
			return p.At(err)
		}
		data, p.offset = data[used:], p.offset+int64(used)
	}
	return p.flush()
}

// End checks that the present file may end here.
func (p *Parser) End() error {
	if err := p.end(p); err != nil {
		return p.At(err)
	}
	return p.flush()
}

// Begin starts a file.
func (p *Parser) Begin(file File) {
	file.Name = strings.Join(strings.Fields(file.Name), "_") // it names a bare sequence
	p.grammar, p.file, p.piece.File, p.offset = grammarOf(file.Format), file, file.Number, 0
	p.state, p.line, p.titlesLeft, p.inRecord, p.inHeader, p.read = p.lineStart, 1, file.Titles, false, false, fastqRead{}
}

// At puts the present line before an error.
func (p *Parser) At(err error) error { return fmt.Errorf("line %d: %w", p.line, err) }

func (p *Parser) name() []byte { return Name(p.header) }

// Name returns the first word of a header.
func Name(header []byte) []byte {
	for len(header) > 0 && (header[0] == ' ' || header[0] == '\t') {
		header = header[1:]
	}
	for i, c := range header {
		if c <= ' ' && strings.IndexByte(" \t\r\v\f\x01", c) >= 0 {
			return header[:i]
		}
	}
	return header
}

func (p *Parser) startRecord() error {
	if err := p.flush(); err != nil {
		return err
	}
	p.piece.NewRecord, p.inRecord, p.length, p.dropped = true, true, 0, 0
	return p.OnRecord(p.header, p.recordStart)
}

func (p *Parser) flush() error {
	if len(p.piece.Data) == 0 && !p.piece.NewRecord {
		return nil
	}
	err := p.Emit(p.piece)
	p.piece.Data, p.piece.NewRecord = p.piece.Data[:0], false
	return err
}

func (p *Parser) endLine() { p.line, p.state = p.line+1, p.lineStart }

// skipNonContent passes blank lines, indentation, comments and titles at a line's start.
func (p *Parser) skipNonContent(first byte) (used int, skipped bool) {
	switch {
	case first == '\n':
		p.line++
		return 1, true
	case letterKinds[first] == blank && (first < '0' || first > '9'):
		return 1, true
	case first == ';' || first == '#':
		p.state = restOfLine
	case p.titlesLeft > 0:
		p.state, p.titlesLeft = restOfLine, p.titlesLeft-1
	default:
		return 0, false
	}
	return 0, true
}

func restOfLine(p *Parser, data []byte) (int, error) {
	end := bytes.IndexByte(data, '\n')
	if end < 0 {
		return len(data), nil
	}
	p.endLine()
	return end + 1, nil
}

// keepLine appends to kept what data holds of the present line, up to maxHeaderKept.
func keepLine(kept *[]byte, data []byte) (used int, ended bool) {
	line, _, ended := bytes.Cut(data, []byte("\n"))
	*kept = append(*kept, line[:min(len(line), maxHeaderKept-len(*kept))]...)
	if ended {
		return len(line) + 1, true
	}
	return len(line), false
}

func (p *Parser) startHeader() (int, error) {
	p.header, p.state, p.inHeader, p.recordStart = p.header[:0], headerLine, true, p.offset
	return 1, nil
}

func headerLine(p *Parser, data []byte) (int, error) {
	used, ended := keepLine(&p.header, data)
	if !ended {
		return used, nil
	}
	p.endLine()
	p.inHeader = false
	return used, p.startRecord()
}

// residueLines reads on from within a sequence line, through as many as it can.
func residueLines(p *Parser, data []byte) (int, error) {
	out, used, isDNA := p.piece.Data, 0, p.Alphabet == DNA
	defer func(before int) { p.length, p.piece.Data = p.length+int64(len(out)-before), out }(len(out))
	given := p.given[len(p.given)-len(data):]
	if isDNA {
		letters, written := data, 0
		if p.PerLine {
			letters, _, _ = bytes.Cut(data, []byte("\n"))
		}
		written, used = kernel.CopyBases(out[len(out):cap(out)], letters)
		for from := 0; p.OnResidues != nil && from < used; {
			line, _, _ := bytes.Cut(data[from:used], []byte("\n"))
			p.OnResidues(given[from : from+len(line)])
			from += len(line) + 1
		}
		out, p.line = out[:len(out)+written], p.line+int64(used-written)
		if used > 0 && data[used-1] == '\n' {
			p.state = p.lineStart
			return used, nil
		}
	}
	for ; used < len(data); used++ {
		switch c, kind := data[used], letterKinds[data[used]]; {
		case c == '\n':
			p.endLine()
			p.inRecord = p.inRecord && !p.PerLine
			return used + 1, nil
		case kind == aminoAcid && isDNA:
			return 0, fault.NotBase.Errorf("%q is not a DNA letter", c)
		case kind == illegal && (c == '>' || c == '@'):
			return 0, fmt.Errorf("%q within a sequence; %s", c, joinHint)
		case kind == illegal:
			return 0, fault.NotResidue.Errorf("%q cannot be part of a sequence", data[used:used+1])
		case kind == gap && p.OnGap != nil && IsGap(c):
			p.length, p.dropped = p.length+1, p.dropped+1
			if err := p.OnGap(p.length - p.dropped + int64(len(out)-len(p.piece.Data))); err != nil {
				return 0, err
			}
		case kind != blank:
			out, p.SawGap = append(out, c), p.SawGap || kind == gap && IsGap(c)
			if p.OnResidues != nil {
				p.OnResidues(given[used : used+1])
			}
		}
	}
	return used, nil
}

// bareLineStart reads a text file as one sequence, or one for each line.
func bareLineStart(p *Parser, data []byte) (int, error) {
	if used, skipped := p.skipNonContent(data[0]); skipped {
		return used, nil
	}
	if p.state = residueLines; p.inRecord {
		return 0, nil
	}
	p.header = append(p.header[:0], p.file.Name...)
	if p.PerLine {
		p.header = strconv.AppendInt(append(p.header, ':'), p.line, 10)
	}
	p.recordStart = p.offset
	return 0, p.startRecord()
}
