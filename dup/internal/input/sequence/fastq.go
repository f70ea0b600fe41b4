package sequence

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/reprise/reprise/internal/kernel"
)

// A fastqRead is what is known of the present read after its sequence. Quality lines
// may start with @ or +, so only their length tells where they end.
type fastqRead struct {
	plusLine    []byte
	inQuality   bool
	quality     int64 // characters so far
	qualityLine int64 // where they start
}

func fastqLineStart(p *Parser, data []byte) (int, error) {
	if used, skipped := p.skipNonContent(data[0]); skipped {
		return used, nil
	}
	switch first := data[0]; {
	case !p.inRecord && first == '@':
		if used, err := plainRead(p, data); used > 0 || err != nil {
			return used, err
		}
		p.read.quality = 0
		return p.startHeader()
	case !p.inRecord:
		return 0, fmt.Errorf("a read must start with '@', not %q; is the quality of read %q, from line %d, the wrong length?", data[:1], p.name(), p.read.qualityLine)
	case first == '+':
		p.read = fastqRead{plusLine: p.read.plusLine[:0], inQuality: true, qualityLine: p.line + 1}
		p.state = plusLine
		return 1, nil
	case first == '@':
		return 0, fmt.Errorf("read %q has no '+' line and no quality", p.name())
	default:
		p.state = residueLines
		return 0, nil
	}
}

func plusLine(p *Parser, data []byte) (int, error) {
	used, ended := keepLine(&p.read.plusLine, data)
	if !ended {
		return used, nil
	}
	// Tools that rename or trim reads often leave the rest of this line behind, so only names are compared.
	if repeated := Name(p.read.plusLine); len(repeated) > 0 && !bytes.Equal(repeated, p.name()) {
		return 0, fmt.Errorf("the '+' line names %q, but the read is %q", repeated, p.name())
	}
	p.endQualityLine()
	return used, nil
}

func (p *Parser) endQualityLine() {
	if p.endLine(); p.read.quality < p.length {
		p.state = qualityLine
	} else {
		p.inRecord, p.read.inQuality = false, false
	}
}

func qualityLine(p *Parser, data []byte) (int, error) {
	used := kernel.VisiblePrefix(data)
	left := p.length - p.read.quality
	p.read.quality += int64(used)
	if p.read.quality > p.length {
		if p.line == p.read.qualityLine && (data[left] == '@' || data[left] == '>') {
			return 0, fmt.Errorf("%w; %s", p.wrongQualityLength(), joinHint)
		}
		return 0, p.wrongQualityLength()
	}
	if used < len(data) {
		p.state = qualityLineEnd
	}
	return used, nil
}

func qualityLineEnd(p *Parser, data []byte) (int, error) {
	switch data[0] {
	case '\n':
		p.endQualityLine()
	case ' ', '\t', '\r', '\x1a':
	default:
		return 0, fmt.Errorf("the quality of read %q holds white space or a control character", p.name())
	}
	return 1, nil
}

// plainRead takes a whole read at once, if it is four lines with nothing unusual in them.
// Otherwise it uses nothing.
func plainRead(p *Parser, data []byte) (used int, err error) {
	headerEnd := bytes.IndexByte(data, '\n')
	if headerEnd < 0 || headerEnd > maxHeaderKept || p.Alphabet != DNA || p.OnResidues != nil {
		return 0, nil
	}
	if err := p.flush(); err != nil {
		return 0, err
	}
	rest := data[headerEnd+1:]
	length, read := kernel.CopyBases(p.piece.Data[:len(rest)], rest)
	quality, isPlain := bytes.CutPrefix(rest[read:], []byte("+\n"))
	if !isPlain || read != length+1 || rest[length] != '\n' || len(quality) <= length || quality[length] != '\n' || kernel.VisiblePrefix(quality) != length {
		return 0, nil
	}
	p.header, p.recordStart = append(p.header[:0], data[1:headerEnd]...), p.offset
	if err := p.startRecord(); err != nil {
		return 0, err
	}
	p.piece.Data, p.inRecord = p.piece.Data[:length], false
	p.read.qualityLine, p.line = p.line+3, p.line+4
	return len(data) - len(quality) + length + 1, nil
}

// wrongQualityLength blames the line where the quality starts, since a short one
// is only noticed when it has swallowed the next header.
func (p *Parser) wrongQualityLength() error {
	p.line = p.read.qualityLine
	return fmt.Errorf("the quality of read %q is not as long as its sequence of %d", p.name(), p.length)
}

func fastqEnd(p *Parser) error {
	switch {
	case p.inHeader:
		return errors.New("the file is truncated within a header")
	case p.inRecord && (!p.read.inQuality || p.read.quality < p.length):
		if p.read.inQuality {
			p.line = min(p.line, p.read.qualityLine)
		}
		return fmt.Errorf("the file is truncated, or the quality is too short: read %q has %d letters but a quality of %d", p.name(), p.length, p.read.quality)
	default:
		return nil
	}
}
