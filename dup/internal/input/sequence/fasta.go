package sequence

import "errors"

func fastaLineStart(p *Parser, data []byte) (int, error) {
	if used, skipped := p.skipNonContent(data[0]); skipped {
		return used, nil
	}
	if data[0] == '>' {
		return p.startHeader()
	}
	if !p.inRecord {
		return 0, errors.New("a sequence stands before the first header")
	}
	p.state = residueLines
	return 0, nil
}

// fastaEnd counts a last header without a line end as an empty record.
func fastaEnd(p *Parser) error {
	if p.inHeader {
		return p.startRecord()
	}
	return nil
}
