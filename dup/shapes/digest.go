package shapes

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"sort"

	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/logtime"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/parallel"
)

// A digest is made in four steps, of which only the last reads the text again:
//
//  1. digest_kinds.go sums up the shapes, and keeps those that are common or stand out.
//  2. digest_rank.go scores the lines around those that stand out, and puts them in one order. That
//     depends on no budget, so a larger one keeps all that a smaller one did.
//  3. The lines between the chosen ones are counted by shape.
//  4. The chosen lines are fetched.

// An Excerpt is a line of a digest, or a gap that stands for lines that were left out.
type Excerpt struct {
	// Skipped is the number of lines in a gap. It is zero if the Excerpt is a line.
	Skipped int64
	// File and Line say where a line is.
	File string
	Line int64
	// Text is the line as it is stored, without its line end. For a gap, it is the start of the shape that most of the
	// gap's lines have.
	Text []byte
	// ID and Level are those of a line's shape. A gap has the ID of its commonest shape, and a blank line has no ID.
	ID    string
	Level Level
	// IsNew is set if there is a baseline, and it does not know the line.
	IsNew bool
	// Count is the number of lines that a line's shape has. It is set only on the first line of the shape that is
	// shown, and only if some are left out. For a gap, it is how many of its lines have its commonest shape.
	Count int64
}

// Digest yields the lines that a reader should see first, at most as many as given, and the gaps between them. They
// are in the log's order, and several files are merged by time. The Input must keep all places.
//
// Digest chooses failures and the lines around them, then lines that are rare or come back after a silence, and then
// the end of the log. With a baseline, new lines are chosen first. A log that fits is yielded whole, and a larger
// digest has every line of a smaller one. If the shapes of the level Error (with a baseline, the new ones) number at
// most a quarter of lines, the digest has the earliest line of each.
func (l *Log) Digest(ctx context.Context, lines int) iter.Seq2[*Excerpt, error] {
	return engine.Results(func(emit func(*Excerpt) error) error {
		switch {
		case l.closed:
			return errClosed
		case lines < 1:
			return errors.New("shapes: a digest needs at least one line")
		case l.in.Keep != places.KeepAll:
			return errNoPlaces
		}
		d := &digester{Log: l, budget: lines}
		for _, step := range []func(context.Context) error{d.findKinds, d.choose, d.locate, d.countGaps, d.fetch} {
			if err := step(ctx); err != nil {
				return err
			}
		}
		return d.tell(emit)
	})
}

// A digester makes one digest.
type digester struct {
	*Log
	budget int
	kinds  kindTable
	// entries are those that were chosen. picks are their records, in the order of the digest.
	entries []int64
	picks   []pick
	// gaps has one before each pick, and one after the last.
	gaps []gap
}

// A turn is a record's place in the digest. The time is the latest so far in its file, so that each file keeps its order.
type turn struct {
	at     logtime.Time
	record int64
}

func (t turn) compare(other turn) int {
	return cmp.Or(cmp.Compare(t.at, other.at), cmp.Compare(t.record, other.record))
}

type pick struct {
	turn
	block int
	line  *judgedLine // nil if it is blank
	Excerpt
}

type gap struct {
	lines int64
	// counts are by the index of a kind.
	counts map[int32]int64
}

// choose takes all lines if they fit, and otherwise the best.
func (d *digester) choose(ctx context.Context) error {
	takesBlanks := d.filter.IsZero() && d.end.firstRecord <= int64(d.budget)
	if takesBlanks || d.chosen <= int64(d.budget) {
		fits, err := d.chooseAll(ctx, takesBlanks)
		if err != nil || fits {
			return err
		}
	}
	candidates, err := d.loadCandidates(ctx)
	if err != nil {
		return err
	}
	d.entries = withFailures(rank(candidates), d.kinds.failures, d.budget)
	slices.Sort(d.entries)
	return nil
}

func (d *digester) chooseAll(ctx context.Context, takesBlanks bool) (fits bool, err error) {
	r := d.newReader()
	for number := range d.blocks {
		if err := cmp.Or(ctx.Err(), r.open(number)); err != nil {
			return false, err
		}
		taken := int64(-1)
		for line := range r.lines {
			if line.record != taken && (takesBlanks || r.isChosen(line)) {
				d.entries, taken = append(d.entries, line.number), line.record
			}
		}
		if len(d.entries) > d.budget {
			return false, nil
		}
	}
	return true, nil
}

// locate finds the record of each chosen entry, and its turn.
func (d *digester) locate(ctx context.Context) error {
	r, rest := d.newReader(), d.entries
	for len(rest) > 0 {
		number := d.blockOf(rest[0])
		if err := cmp.Or(ctx.Err(), r.open(number)); err != nil {
			return err
		}
		for line := range r.lines {
			if len(rest) == 0 || rest[0] != line.number {
				continue
			}
			rest = rest[1:]
			if len(d.picks) == 0 || d.picks[len(d.picks)-1].record != line.record {
				d.picks = append(d.picks, pick{turn: line.turn, block: number})
			}
			p := &d.picks[len(d.picks)-1]
			if judged := r.judged(line.entry); judged != nil && (p.line == nil || judged.level > p.line.level) {
				p.line = judged
			}
		}
	}
	slices.SortFunc(d.picks, func(a, b pick) int { return a.compare(b.turn) })
	return nil
}

func (l *Log) blockOf(entry int64) int {
	return sort.Search(len(l.blocks), func(i int) bool { return l.blocks[i].firstEntry > entry }) - 1
}

// countGaps counts the records between the picks, and their shapes.
func (d *digester) countGaps(ctx context.Context) error {
	readers, found := make([]*reader, d.in.Threads), make([][]gap, d.in.Threads)
	err := parallel.For(ctx, len(readers), len(d.blocks), func(worker, number int) error {
		if readers[worker] == nil {
			readers[worker], found[worker] = d.newReader(), make([]gap, len(d.picks)+1)
		}
		if err := readers[worker].open(number); err != nil {
			return err
		}
		d.countBlock(readers[worker], found[worker])
		return nil
	})
	d.gaps = make([]gap, len(d.picks)+1)
	for _, gaps := range found {
		for i, g := range gaps {
			d.gaps[i].lines += g.lines
			for kind, n := range g.counts {
				d.gaps[i].add(kind, n)
			}
		}
	}
	return err
}

func (g *gap) add(kind int32, n int64) {
	if g.counts == nil {
		g.counts = map[int32]int64{}
	}
	g.counts[kind] += n
}

// countBlock sums by distinct line for as long as the gap stays the same, which is mostly all the block.
func (d *digester) countBlock(r *reader, gaps []gap) {
	counts, next := make([]int64, len(r.ledger.distinct)), -1
	var seen []int32
	endGap := func() {
		for _, index := range seen {
			if kind := r.judgedAt(index).kind; kind != nil {
				gaps[next].add(kind.index, counts[index])
			}
			counts[index] = 0
		}
		seen = seen[:0]
	}
	for line := range r.lines {
		if line.isInner {
			continue
		}
		if next < 0 || next < len(d.picks) && d.picks[next].compare(line.turn) < 0 {
			endGap()
			next, _ = slices.BinarySearchFunc(d.picks, line.turn, func(p pick, t turn) int { return p.compare(t) })
		}
		if next < len(d.picks) && d.picks[next].record == line.record {
			continue
		}
		gaps[next].lines++
		if line.role == isBlank {
			continue
		}
		if counts[line.index] == 0 {
			seen = append(seen, line.index)
		}
		counts[line.index]++
	}
	endGap()
}

// fetch reads the text of the picks.
func (d *digester) fetch(ctx context.Context) error {
	byBlock := map[int][]*pick{}
	for i := range d.picks { // within a file, their order is that of the records
		byBlock[d.picks[i].block] = append(byBlock[d.picks[i].block], &d.picks[i])
	}
	isWanted := func(number int) bool { return byBlock[number] != nil }
	return d.in.Visit(ctx, isWanted, func(page *places.Page) {
		if page.Framing.IsFramed() {
			page.Tokenize(false)
		}
		sources, record := page.Sources(page.Raw), d.blocks[page.Number].firstRecord
		for _, p := range byBlock[page.Number] {
			var text []byte
			for ; record <= p.record; record++ {
				text = sources.Next()
			}
			p.File, p.Line = d.in.Files[page.File].Name, page.Position(offsetIn(page.Raw, text)).Lines+1
			p.Text = bytes.Clone(bytes.TrimSuffix(text, []byte("\r")))
		}
	})
}

func (d *digester) tell(emit func(*Excerpt) error) error {
	shown := map[*kind]int64{}
	for _, p := range d.picks {
		if p.line != nil && p.line.kind != nil {
			shown[p.line.kind]++
		}
	}
	for i, g := range d.gaps {
		if g.lines > 0 {
			if err := emit(d.describeGap(g)); err != nil {
				return err
			}
		}
		if i == len(d.picks) {
			break
		}
		p := &d.picks[i]
		if p.line != nil {
			p.ID, p.Level, p.IsNew = spellID(p.line.hash), p.line.level, p.line.isNew
			if k := p.line.kind; k != nil && shown[k] > 0 && shown[k] < k.count {
				p.Count, shown[k] = k.count, 0
			}
		}
		if err := emit(&p.Excerpt); err != nil {
			return err
		}
	}
	return nil
}

func (d *digester) describeGap(g gap) *Excerpt {
	excerpt, most := &Excerpt{Skipped: g.lines}, int32(-1)
	for index, n := range g.counts {
		if n > excerpt.Count || n == excerpt.Count && index < most {
			excerpt.Count, most = n, index
		}
	}
	if most >= 0 {
		k := d.kinds.all[most]
		excerpt.Text, excerpt.ID, excerpt.Level = []byte(k.start), spellID(k.hash), k.level
	}
	return excerpt
}
