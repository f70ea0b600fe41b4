package report

import (
	"bytes"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup/shapes"
)

const (
	timeBins                     = 72
	maxCommon, maxRare, maxNew   = 25, 20, 40
	maxVariables, maxValueLength = 16, 100
	maxShapeBytes                = 1500
)

// logShapes are the kinds of message in a log.
type logShapes struct {
	// From and To are milliseconds since 1970, or zero if the bins are over the lines' order.
	From     int64 `json:"from"`
	To       int64 `json:"to"`
	HasDate  bool  `json:"hasDate"`
	HasYear  bool  `json:"hasYear"`
	HasZone  bool  `json:"hasZone"`
	Lines    int64 `json:"lines"`
	Compared bool  `json:"compared"`
	// Bins count all lines.
	Bins   []int64  `json:"bins"`
	New    []*shape `json:"fresh"`
	Common []*shape `json:"common"`
	Rare   []*shape `json:"rare"`
}

type shape struct {
	Text      string     `json:"text"`
	Reason    string     `json:"reason"`
	Count     int64      `json:"count"`
	Share     string     `json:"share"`
	Bins      []int64    `json:"bins"`
	Example   string     `json:"example"`
	Place     string     `json:"place"`
	FirstTime string     `json:"firstTime"`
	LastTime  string     `json:"lastTime"`
	Variables []variable `json:"variables"`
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

func (b *builder) addShapes() error {
	s := &logShapes{Lines: b.Log.Lines(), Compared: b.Compared, Bins: make([]int64, timeBins)}
	if from, to := b.Log.Span(); from != 0 {
		s.From, s.To = from.UTC().UnixMilli(), to.UTC().UnixMilli()
		s.HasDate, s.HasYear, s.HasZone = from.Parts()
	}
	all, fresh, rarest := 0, 0, int64(math.MaxInt64)
	for row, err := range b.Log.Shapes(b.ctx, shapes.Query{Show: shapes.All, Bins: timeBins, Details: true}) {
		if err != nil {
			return err
		}
		for bin, count := range row.Bins {
			s.Bins[bin] += count
		}
		isNew := s.Compared && row.BaselineCount == 0
		all++
		switch {
		case isNew && fresh < maxNew:
			s.New = append(s.New, b.describe(row))
		case len(s.Common) < maxCommon:
			s.Common = append(s.Common, b.describe(row))
		case row.Count < rarest || len(s.Rare) < maxRare || isAlarming(row.Text):
			s.Rare, rarest = append(s.Rare, b.describe(row)), row.Count
			s.Rare = s.Rare[max(len(s.Rare)-maxRare, 0):]
		}
		if isNew {
			fresh++
		}
	}
	slices.Reverse(s.Rare)
	b.Shapes = s
	b.addFact(plural(all, "shape"), "of message")
	if s.Compared {
		b.addFact(humanize.Comma(int64(fresh)), "of them are new since the baseline")
	}
	if shown := len(s.New) + len(s.Common) + len(s.Rare); shown < all {
		b.leaveOut("%s between the common and the rare; reprise shapes lists all.", plural(all-shown, "shape"))
	}
	b.leaveOut("Each shape's variables after the first %d, and their values after the 5 commonest.", maxVariables)
	return nil
}

// isAlarming decides among equally rare shapes, of which a log may have thousands.
func isAlarming(text []byte) bool {
	lower := bytes.ToLower(text[:min(len(text), maxShapeBytes)])
	return slices.ContainsFunc([]string{"error", "fatal", "exception", "fail", "panic"}, func(word string) bool { return bytes.Contains(lower, []byte(word)) }) &&
		text[0] != ' ' && text[0] != '\t' // as a frame of a trace is
}

func (b *builder) describe(row *shapes.Shape) *shape {
	s := &shape{
		Text: output.Line(row.Text, maxShapeBytes), Reason: output.Shorten([]byte(row.Reason.String()), maxLabel), Count: row.Count, Share: output.Share(row.Count, b.Log.Lines()), Bins: slices.Clone(row.Bins),
		Example: output.Line(row.Example, maxShapeBytes), Place: shortLabel(b.Style.Describe(&row.First)), FirstTime: row.FirstTime.String(), LastTime: row.LastTime.String(),
	}
	from := 0
	for i, at := range row.Variables {
		if i == maxVariables {
			break
		}
		const lead = 24
		name := bytes.ToValidUTF8(row.Text[max(at.Start-lead, from):at.End], nil)
		if _, rest, cut := bytes.Cut(name, []byte(" ")); cut && at.Start-lead > from {
			name = rest
		}
		v := variable{Name: output.Escape(name), Distinct: row.Variables[i].Distinct}
		for _, top := range row.Variables[i].Top {
			v.Top = append(v.Top, value{output.Shorten(top.Text, maxValueLength), top.Count})
		}
		s.Variables, from = append(s.Variables, v), at.End
	}
	return s
}
