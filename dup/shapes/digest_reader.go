package shapes

import (
	"github.com/cespare/xxhash/v2"

	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/dup/internal/logtime"
)

// A reader goes through the ledgers for a digest, on one goroutine. It judges a line only when asked.
type reader struct {
	*digester
	matcher *learn.Matcher
	cache   map[string]*judgedLine
	used    int

	block  *block
	ledger ledger
	buffer []byte
	// ofDistinct are the distinct lines of the block, as far as they have been judged.
	ofDistinct []*judgedLine
}

// A judgedLine is what a digest needs to know of a masked line.
type judgedLine struct {
	// kind is nil for a shape that is neither common nor stands out, in a log of very many.
	kind *kind
	// hash is that of its shape's text, and own that of the line itself.
	hash, own uint64
	level     Level
	isNew     bool
	signs
}

// A readLine is an entry in its place.
type readLine struct {
	*entry
	number int64
	turn
	// time is the line's own, or that of the line above.
	time logtime.Time
}

func (d *digester) newReader() *reader {
	return &reader{digester: d, matcher: d.model.NewMatcher(), cache: map[string]*judgedLine{}}
}

func (r *reader) open(number int) error {
	r.block = &r.blocks[number]
	if err := r.load(r.block, &r.ledger, &r.buffer); err != nil {
		return err
	}
	r.ofDistinct = append(r.ofDistinct[:0], make([]*judgedLine, len(r.ledger.distinct))...)
	const cacheBytes = 2 << 20
	if r.used > cacheBytes {
		clear(r.cache)
		r.used = 0
	}
	return nil
}

// lines yields those of the block. Each lasts until the next.
func (r *reader) lines(yield func(*readLine) bool) {
	clock, isMerged := r.clockOf(r.block), len(r.in.Files) > 1
	line := readLine{turn: turn{r.block.peakBefore, r.block.firstRecord - 1}}
	for i := range r.ledger.entries {
		line.entry, line.number = &r.ledger.entries[i], r.block.firstEntry+int64(i)
		line.time, _ = clock.pass(line.entry)
		if !line.isInner {
			line.record++
			if isMerged {
				line.turn.at = max(line.turn.at, line.time)
			}
		}
		if !yield(&line) {
			return
		}
	}
}

// judged returns the shape that a line counts for, or nil if it is blank.
func (r *reader) judged(e *entry) *judgedLine {
	if e.role == isBlank {
		return nil
	}
	own, head := r.judgedAt(e.index), r.judgedAt(e.head)
	if e.role == rides && (!own.isNew || head.isNew) {
		return head
	}
	return own
}

func (r *reader) judgedAt(index int32) *judgedLine {
	if r.ofDistinct[index] != nil {
		return r.ofDistinct[index]
	}
	masked := r.ledger.distinct[index]
	line := r.cache[string(masked)]
	if line == nil {
		j := r.judge(r.matcher, masked)
		line = &judgedLine{hash: xxhash.Sum64String(j.Text), own: xxhash.Sum64(masked), level: j.level, isNew: j.isNew()}
		line.kind, line.signs = r.kinds.byKey[kindKey{line.hash, line.isNew}], signsOf(string(masked))
		r.cache[string(masked)] = line
		r.used += lineCost + len(masked)
	}
	r.ofDistinct[index] = line
	return line
}

func (r *reader) isChosen(line *readLine) bool {
	return line.role != isBlank && !line.isIgnored && r.window.holds(line.time) &&
		(r.filter.Level == Info || r.judged(line.entry).level >= r.filter.Level)
}
