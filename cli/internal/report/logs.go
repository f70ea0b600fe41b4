package report

import (
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup/shapes"
)

const (
	timeBins                     = 72
	maxCommon, maxRare, maxNew   = 25, 20, 40
	maxVariables, maxValueLength = 16, 100
	maxFailures, maxFilesOfShape = 40, 24
	maxShapeBytes                = 1500
)

// logShapes are the kinds of message in a log.
type logShapes struct {
	// From and To are milliseconds since 1970, or zero if the bins are over the lines' order.
	From       int64 `json:"from"`
	To         int64 `json:"to"`
	HasDate    bool  `json:"hasDate"`
	HasYear    bool  `json:"hasYear"`
	HasZone    bool  `json:"hasZone"`
	MixesZones bool  `json:"mixesZones"`
	Lines      int64 `json:"lines"`
	Compared   bool  `json:"compared"`
	Filtered   bool  `json:"filtered"`
	// Bins count all lines that were chosen.
	Bins     []int64  `json:"bins"`
	New      []*shape `json:"fresh"`
	Failures []*shape `json:"failures"`
	Common   []*shape `json:"common"`
	Rare     []*shape `json:"rare"`
}

type shape struct {
	Text      string     `json:"text"`
	ID        string     `json:"id"`
	Level     string     `json:"level"`
	Reason    string     `json:"reason"`
	Count     int64      `json:"count"`
	Share     string     `json:"share"`
	Bins      []int64    `json:"bins"`
	Example   string     `json:"example"`
	Place     string     `json:"place"`
	Began     string     `json:"began"`
	FirstTime string     `json:"firstTime"`
	LastTime  string     `json:"lastTime"`
	Variables []variable `json:"variables"`
	// Files is empty if the log is one file.
	Files     []value `json:"files"`
	MoreFiles int     `json:"moreFiles"`
}

type variable struct {
	// Name is the placeholder and the few words before it.
	Name     string  `json:"name"`
	Top      []value `json:"top"`
	Distinct int64   `json:"distinct"`
}

type value struct {
	Text  string `json:"text"`
	Count int64  `json:"count"`
}

// addShapes lists each shape once: as new, as a failure, or else among the common or the rare.
func (b *builder) addShapes() error {
	s := &logShapes{Lines: b.Log.Lines(), Compared: b.Compared, Filtered: b.Filtered, Bins: make([]int64, timeBins)}
	if from, to := b.Log.Span(); from != 0 {
		s.From, s.To = from.UTC().UnixMilli(), to.UTC().UnixMilli()
		s.HasDate, s.HasYear, s.HasZone = from.Parts()
		s.MixesZones = b.Log.MixesZones()
	}
	fresh, failures, rare := shortlist{most: maxNew}, shortlist{most: maxFailures}, shortlist{most: maxRare}
	all := 0
	for row, err := range b.Log.Shapes(b.ctx, shapes.Query{Show: shapes.All, Bins: timeBins, Details: true}) {
		if err != nil {
			return err
		}
		for bin, count := range row.Bins {
			s.Bins[bin] += count
		}
		all++
		describe := func() *shape { return b.describe(row) }
		switch {
		case row.Reason.Why != shapes.NotNew:
			fresh.offer(rank{int64(shapes.Error - row.Level), int64(row.Began), row.First.Line}, describe)
		case row.Level == shapes.Error:
			failures.offer(rank{untimed(row), int64(row.Began), row.First.Line}, describe)
		case len(s.Common) < maxCommon:
			s.Common = append(s.Common, describe())
		default:
			rare.offer(rank{untimed(row), row.Count, int64(shapes.Error - row.Level)}, describe)
		}
	}
	s.New, s.Failures, s.Rare = fresh.shapes, failures.shapes, rare.shapes
	b.Shapes = s
	b.addShapeFacts(all, fresh.offered, failures.offered)
	return nil
}

func (b *builder) addShapeFacts(all, fresh, failures int) {
	s := b.Shapes
	if b.Filtered {
		b.addFact(plural(int(b.Log.Chosen()), "line"), "chosen, of "+humanize.Comma(s.Lines)+" in "+plural(len(b.files), "file"))
		b.leaveOut("Repeated blocks, since those are of all lines and only some were chosen.")
		b.Ranked, b.Arcs, b.Repeats, b.Parts = []int{}, []int{}, []repeat{}, []part{}
	}
	b.addFact(plural(all, "shape"), "of message")
	if s.Compared {
		b.addFact(humanize.Comma(int64(fresh)), "of them are new since the baseline")
	} else if failures > 0 {
		b.addFact(humanize.Comma(int64(failures)), "of them tell of a failure")
	}
	if failures > len(s.Failures) {
		b.leaveOut("%s that began later; reprise shapes --level error lists all.", plural(failures-len(s.Failures), "failure"))
	}
	if shown := len(s.New) + failures + len(s.Common) + len(s.Rare); shown < all {
		b.leaveOut("%s between the common and the rare; reprise shapes lists all.", plural(all-shown, "shape"))
	}
	b.leaveOut("Each shape's variables after the first %d, and their values after the 5 commonest.", maxVariables)
}

// A rank sorts shapes, the least first.
type rank [3]int64

// untimed puts last what has no time in any sense, such as the lines of a licence among the logs.
func untimed(row *shapes.Shape) int64 {
	if row.Began == 0 {
		return 1
	}
	return 0
}

// A shortlist keeps the few best of any number of shapes.
type shortlist struct {
	most, offered int
	ranks         []rank
	shapes        []*shape
}

func (l *shortlist) offer(r rank, describe func() *shape) {
	l.offered++
	at := len(l.ranks)
	for at > 0 && slices.Compare(r[:], l.ranks[at-1][:]) < 0 {
		at--
	}
	if at < l.most {
		kept := min(len(l.ranks), l.most-1)
		l.ranks, l.shapes = slices.Insert(l.ranks[:kept], at, r), slices.Insert(l.shapes[:kept], at, describe())
	}
}

func (b *builder) describe(row *shapes.Shape) *shape {
	common := commonDirectory(b.files) // which the page's title names
	earliest := row.Earliest
	earliest.File = strings.TrimPrefix(earliest.File, common)
	s := &shape{
		Text: output.Line(row.Text, maxShapeBytes), ID: row.ID, Level: row.Level.String(),
		Reason: output.Shorten([]byte(row.Reason.String()), maxLabel),
		Count:  row.Count, Share: output.Share(row.Count, b.Log.Lines()), Bins: slices.Clone(row.Bins),
		Example: output.LogLine(row.EarliestExample, maxShapeBytes), Place: shortLabel(b.Style.Describe(&earliest)),
		Began: row.Began.String(), FirstTime: row.FirstTime.String(), LastTime: row.LastTime.String(),
	}
	if len(b.files) > 1 {
		for _, f := range row.Files[:min(len(row.Files), maxFilesOfShape)] {
			s.Files = append(s.Files, value{label(strings.TrimPrefix(f.File, common)), f.Count})
		}
		s.MoreFiles = len(row.Files) - len(s.Files)
	}
	for i, at := range row.Variables[:min(len(row.Variables), maxVariables)] {
		v := variable{Name: output.VariableName(row, i), Distinct: at.Distinct}
		for _, top := range at.Top {
			v.Top = append(v.Top, value{output.Shorten(top.Text, maxValueLength), top.Count})
		}
		s.Variables = append(s.Variables, v)
	}
	return s
}
