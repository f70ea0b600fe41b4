package gramlist

import (
	"bytes"
	"encoding/hex"
	encoding "encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/stream"
)

var (
	errNoGram = errors.New("not a gram like the others of this list")
	errLength = fmt.Errorf("%w: its length", errNoGram)
)

// A parser holds the latest row of a List.
type parser struct {
	*List
	gram  []byte
	count uint64
}

// addLines returns how many lines it passed before any fault.
func (p *parser) addLines(data []byte, add gram.Adder) (passed int, err error) {
	var header []byte
	for line := range bytes.Lines(data) {
		line = line[:len(line)-1]
		switch {
		case len(line) < len(tsvHeader)+2 && (len(bytes.TrimSpace(line)) == 0 || string(bytes.TrimSpace(line)) == tsvHeader):
		case p.layout == fasta && header == nil && line[0] == '>':
			header = line
		case p.layout == fasta && header == nil && passed == 0: // the batch before has taken it
		default:
			if err := p.parse(header, line); err != nil {
				return passed, err
			}
			if header = nil; p.count > 0 {
				if err := add(p.gram, p.count); err != nil {
					return passed, err
				}
			}
		}
		passed++
	}
	return passed, nil
}

// cutCount parts a line at the separator before a last number.
func (l *List) cutCount(line []byte) (text []byte, count uint64, ok bool) {
	at := len(line)
	for at > 0 && line[at-1]-'0' <= 9 {
		at--
	}
	if at < 2 || at == len(line) || len(line)-at > len("18446744073709551615") {
		return nil, 0, false
	}
	isSequence := l.Unit == stream.DNA || l.Unit == stream.Protein
	if separator := line[at-1]; separator != '\t' && (!isSequence || separator != ' ' && separator != ',') {
		return nil, 0, false
	}
	count, err := strconv.ParseUint(string(line[at:]), 10, 64)
	return line[:at-1], count, err == nil
}

func (p *parser) parse(header, line []byte) error {
	text, ok := bytes.TrimSuffix(line, []byte("\r")), true
	switch p.layout {
	case bare:
		text, p.count = bytes.TrimSpace(text), 1
	case counted:
		text, p.count, ok = p.cutCount(text)
	case fasta:
		count, err := strconv.ParseUint(string(bytes.TrimSpace(bytes.TrimPrefix(header, []byte(">")))), 10, 64)
		p.count, ok = count, err == nil && header[0] == '>'
	case json:
		var row struct {
			Text  string  `json:"text"`
			Bytes []byte  `json:"bytes"`
			Count *uint64 `json:"count"`
		}
		if ok = encoding.Unmarshal(text, &row) == nil && row.Count != nil; ok {
			text, p.count = append(row.Bytes, row.Text...), *row.Count
		}
	}
	if !ok || len(text) == 0 {
		return fmt.Errorf("%w: its gram or its count is missing", errNoGram)
	}
	return p.setGram(text)
}

func (p *parser) setGram(text []byte) error {
	p.gram = append(p.gram[:0], text...)
	if barrier, isSequence := stream.BarrierOf(p.Unit); isSequence {
		stream.Fold(p.Unit, p.gram)
		if at := bytes.IndexByte(p.gram, barrier); at >= 0 {
			return fmt.Errorf("%w: %q is no %s letter that can match", errNoGram, text[at], p.Unit)
		}
	} else if p.layout != json {
		p.gram = unescape(p.gram)
	}
	if separator, separated := stream.SeparatorOf(p.Unit); separated {
		p.gram = append(p.gram, separator)
	}
	if length := stream.Count(p.Unit, p.gram); p.K != 0 && length != p.K {
		return fmt.Errorf("%w is %d, and theirs %d", errLength, length, p.K)
	}
	return nil
}

// unescape undoes the escapes of reprise's own output, in place.
func unescape(text []byte) []byte {
	out := text[:0]
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '\\' && i+1 < len(text) {
			var decoded [1]byte
			if short := strings.IndexByte(`\tn`, text[i+1]); short >= 0 {
				c, i = "\\\t\n"[short], i+1
			} else if text[i+1] == 'x' && i+4 <= len(text) {
				if _, err := hex.Decode(decoded[:], text[i+2:i+4]); err == nil {
					c, i = decoded[0], i+3
				}
			}
		}
		out = append(out, c)
	}
	return out
}
