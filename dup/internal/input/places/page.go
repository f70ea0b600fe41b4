package places

import (
	"context"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/internal/parallel"
)

// A Page is a block of text that is read again.
type Page struct {
	tokenize.Workspace
	// Number counts pages from zero in Replay.
	Number, File int
	Coding       *charset.Coding
	// Stored are its bytes in the file, Raw those decoded, and Symbols those tokenized.
	Stored, Raw, Symbols []byte

	page                        *page
	tokenizer                   *tokenize.Tokenizer
	storedBuffer, decodedBuffer []byte
	recordStarts                []int
	passed                      int // how much of Raw leads to position
	position                    Position
}

func (s *Store) open(t *Page, p *page) (err error) {
	t.page = nil
	if t.Stored, err = s.load(p, &t.storedBuffer); err != nil {
		return err
	}
	t.page, t.File, t.Coding, t.Raw = p, p.file, p.coding, p.coding.Decode(&t.decodedBuffer, t.Stored)
	t.tokenizer, t.passed, t.position, t.Framing = s.config.Tokenizer, 0, p.position, p.framing
	t.Table = p.table
	return nil
}

// Tokenize sets Symbols, and if traced, what Origin needs.
func (t *Page) Tokenize(traced bool) {
	tokenizer := t.tokenizer
	t.Traced = traced
	t.Symbols, t.recordStarts = tokenizer.Run(&t.Workspace, t.Raw), t.recordStarts[:0]
	if traced && tokenizer.RecordPerLine() {
		for start := range t.Lines(t.Symbols) {
			t.recordStarts = append(t.recordStarts, start)
		}
	}
}

// First returns the record of the page's first symbol, and its offset there.
func (t *Page) First() (record, offset int64) { return t.page.record, t.page.offset }

// Renumber changes what First returns, for a Store whose Tokenizer has changed.
func (t *Page) Renumber(record, offset int64) { t.page.record, t.page.offset = record, offset }

func (t *Page) holds(record, offset int64) bool {
	return record-t.page.record < int64(max(len(t.recordStarts), 1)) && t.Offset(record, offset) < len(t.Symbols)
}

// Offset returns where a byte of one of its records is in the traced Symbols.
func (t *Page) Offset(record, offset int64) int {
	if record == t.page.record {
		return int(offset - t.page.offset)
	}
	return t.recordStarts[record-t.page.record] + int(offset)
}

// Position returns the place in the file of an offset in Raw. It is fastest on ascending ones.
func (t *Page) Position(offset int) Position {
	char := CharStart(t.Raw, offset)
	if char < t.passed {
		t.passed, t.position = 0, t.page.position
	}
	step := Measure(t.Raw[t.passed:char], false)
	step.Bytes = t.StoredOffset(char) - t.position.Bytes
	t.passed, t.position = char, t.position.Plus(step)
	return t.position.Plus(Position{Bytes: int64(offset - char)})
}

// StoredOffset returns the offset in the file of one in Raw that is not before the last Position.
func (t *Page) StoredOffset(offset int) int64 {
	return t.position.Bytes + int64(t.Coding.StoredSize(t.Stored[t.position.Bytes-t.page.position.Bytes:], offset-t.passed))
}

// CharStart returns the start of the character that holds the byte at offset.
func CharStart(text []byte, offset int) int {
	for start := offset; start >= max(0, offset-3); start-- {
		if _, size := utf8.DecodeRune(text[start:]); start+size > offset && utf8.RuneStart(text[start]) {
			return start
		}
	}
	return offset
}

// Replay reads all pages again: work gets them on several goroutines, and finish in order.
// Result is scratch space that travels from one to the other, and is reused.
func Replay[Result any](ctx context.Context, s *Store, threads int, work func(worker int, page *Page, result *Result) error, finish func(page *Page, result *Result) error) error {
	type job struct {
		kept   *page
		page   Page
		result Result
		size   int // of its largest page
	}
	const pageCost = 4 // memory for each of its bytes
	pages, next, held := s.snapshot(), 0, 0
	return parallel.Pipeline[job]{
		Threads: threads,
		Fill: func(j *job) (bool, error) {
			if next == len(pages) {
				return false, nil
			}
			if more := pages[next].size - j.size; more > 0 {
				if held > j.size && int64(held+more)*pageCost > s.config.Memory {
					return false, parallel.ErrNoRoom
				}
				j.size, held = j.size+more, held+more
			}
			j.kept, j.page.Number, next = pages[next], next, next+1
			return true, nil
		},
		Empty: func(j *job) { held, *j = held-j.size, job{} },
		Work: func(worker int, j *job) error {
			if err := s.open(&j.page, j.kept); err != nil {
				return err
			}
			return work(worker, &j.page, &j.result)
		},
		Finish: func(j *job) error { return finish(&j.page, &j.result) },
	}.Run(ctx)
}
