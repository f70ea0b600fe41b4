// Package report writes one self-contained HTML page about what repeats in an input.
// Go gathers the data as JSON; the scripts draw it, and only ever treat it as text.
package report

import (
	"context"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/dup/shapes"
)

var (
	//go:embed page.html
	skeleton string
	//go:embed page.css
	styles string
	//go:embed *.js
	scripts embed.FS
)

// scriptOrder has each script after those that it uses.
var scriptOrder = []string{"dom.js", "charts.js", "stretches.js", "dotplot.js", "logs.js", "pairs.js", "copies.js", "page.js"}

// These limits keep a page under 5 MB whatever the input.
const (
	// MaxTop is the most ranked rows.
	MaxTop       = 100
	maxPlaces    = 30
	maxLabel     = 120
	maxCommand   = 2000
	maxLines     = 60
	maxLineBytes = 300
	maxTextBytes = 3000
	maxDataBytes = 4_800_000
)

// Options say what the page shows.
type Options struct {
	Query  dup.Options
	Filter dup.RepeatFilter
	Top, K int
	// Identity and TandemIdentity are the least of copies in DNA, which have CopyLength bases or more. At 1, all is exact.
	Identity, TandemIdentity float64
	CopyLength               int
	Style                    output.Style
	Command                  string
	// Log is set if the input is one, and has been read as one.
	Log *shapes.Log
	// Compared is set if that was against a baseline, and Filtered if only some lines were chosen.
	Compared, Filtered bool
}

// A page is all that the script draws. Offsets run along all records laid end to end.
type page struct {
	Title    string     `json:"title"`
	Command  string     `json:"command"`
	Facts    []fact     `json:"facts"`
	LeftOut  []string   `json:"leftOut"`
	Unit     string     `json:"unit"`
	Size     int64      `json:"size"`
	Parts    []part     `json:"parts"`
	Repeats  []repeat   `json:"repeats"`
	Ranked   []int      `json:"ranked"`
	Arcs     []int      `json:"arcs"`
	Strands  bool       `json:"strands"`
	Density  *density   `json:"density"`
	Spectrum *kmers     `json:"spectrum"`
	Sharing  *sharing   `json:"sharing"`
	Dots     *dots      `json:"dots"`
	Likeness *likeness  `json:"likeness"`
	Shapes   *logShapes `json:"shapes"`
	Clusters []*cluster `json:"clusters"`
	// Identity is the least of copies, as a percentage, or zero if they are exact.
	Identity float64 `json:"identity"`
}

type fact struct {
	Value string `json:"value"`
	Label string `json:"label"`
	// Repeat is the one that the fact is about, if any.
	Repeat *int `json:"repeat"`
}

// A part is a record or file that is large enough to be named on an axis.
type part struct {
	Name  string `json:"name"`
	Start int64  `json:"start"`
	Size  int64  `json:"size"`
}

type repeat struct {
	Headline string  `json:"headline"`
	Preview  string  `json:"preview"`
	Text     string  `json:"text"`
	Example  string  `json:"example"`
	Length   int     `json:"length"`
	Count    int     `json:"count"`
	Share    string  `json:"share"`
	Covered  int64   `json:"covered"`
	Places   []place `json:"places"`
	// Strip is the percentage of each stretch of the input that the repeat covers.
	Strip []int `json:"strip"`
	// Identities are those of a family's least alike copy in each stretch.
	Identities []float64 `json:"identities,omitempty"`
	Family     *family   `json:"family,omitempty"`
}

type place struct {
	Label    string  `json:"label"`
	Offset   int64   `json:"offset"`
	Reverse  bool    `json:"reverse"`
	Identity float64 `json:"identity,omitempty"`
}

// A builder gathers a page.
type builder struct {
	Options
	page
	ctx     context.Context
	in      *read.Input
	layout  layout
	symbols int64
	// requests are for the places of all repeats, in order.
	requests []dup.Occurrence
	quoted   []int
	unit     dup.Unit
	files    []read.File
}

// Write reads the input and writes its page.
func Write(ctx context.Context, out io.Writer, in *read.Input, options Options) error {
	b := &builder{Options: options, ctx: ctx, in: in, unit: in.Preparation().Unit.Symbol(), files: in.Files()}
	b.page.Command, b.Title = options.Command, title(b.files)
	if len(options.Command) > maxCommand {
		b.page.Command = strings.ToValidUTF8(options.Command[:maxCommand], "") + " …"
	}
	_, b.Unit, _ = strings.Cut(output.Quantity(2, b.unit), " ")
	gather := b.gatherText
	if options.Style.IsSequence() {
		gather = b.gatherSequences
	}
	if err := gather(); err != nil {
		return err
	}
	if err := b.addPlaces(); err != nil {
		return err
	}
	data, err := b.encode()
	if err != nil {
		return err
	}
	script := ""
	for _, name := range scriptOrder {
		source, err := scripts.ReadFile(name)
		if err != nil {
			return err
		}
		script += string(source)
	}
	digest := sha256.Sum256([]byte(script))
	_, err = strings.NewReplacer(
		"{{digest}}", base64.StdEncoding.EncodeToString(digest[:]), "{{styles}}", styles, "{{script}}", script, "{{data}}", string(data),
	).WriteString(out, skeleton)
	return err
}

// encode escapes <, so the data cannot close its element. Text that is all escapes takes six
// times its size, and is then shortened until it fits.
func (b *builder) encode() ([]byte, error) {
	for limit := maxTextBytes; ; limit /= 2 {
		data, err := json.Marshal(b.page)
		if err != nil || len(data) <= maxDataBytes || limit == 0 {
			return data, err
		}
		if limit == maxTextBytes {
			b.leaveOut("The ends of long texts and names, to stay under 5 MB.")
		}
		for _, text := range b.texts() {
			if len(*text) > limit {
				*text = strings.ToValidUTF8((*text)[:limit], "") + "…"
			}
		}
	}
}

// texts returns all that the page quotes from the input at any length.
func (p *page) texts() (all []*string) {
	for i := range p.Repeats {
		r := &p.Repeats[i]
		all = append(all, &r.Text, &r.Example, &r.Preview)
		if r.Family != nil {
			all = append(all, &r.Family.Consensus)
		}
		for j := range r.Places {
			all = append(all, &r.Places[j].Label)
		}
	}
	if p.Shapes != nil {
		for _, s := range slices.Concat(p.Shapes.New, p.Shapes.Failures, p.Shapes.Common, p.Shapes.Rare) {
			all = append(all, &s.Text, &s.Example)
			for _, v := range s.Variables {
				for j := range v.Top {
					all = append(all, &v.Top[j].Text)
				}
			}
		}
	}
	for i := 0; p.Sharing != nil && i < len(p.Sharing.Pairs); i++ {
		for _, passage := range p.Sharing.Pairs[i].Passages {
			all = append(all, &passage[0].Text, &passage[1].Text)
		}
	}
	for _, c := range p.Clusters {
		for _, side := range c.Sides {
			for i := range side {
				all = append(all, &side[i])
			}
		}
	}
	for i := 0; p.Dots != nil && i < len(p.Dots.Pairs); i++ {
		all = append(all, &p.Dots.Pairs[i].Alignment)
	}
	for i := 0; p.Dots != nil && i < len(p.Dots.Records); i++ {
		all = append(all, &p.Dots.Records[i].Name)
	}
	return all
}

func title(files []read.File) string {
	switch directory := commonDirectory(files); {
	case len(files) == 1:
		return label(files[0].Name)
	case len(files) == 2:
		return label(files[0].Name) + " and " + label(files[1].Name)
	case directory != "":
		return plural(len(files), "file") + " in " + label(directory)
	default:
		return plural(len(files), "file")
	}
}

func commonDirectory(files []read.File) (common string) {
	for i, file := range files {
		if i == 0 {
			common, _ = filepath.Split(file.Name)
		}
		for !strings.HasPrefix(file.Name, common) {
			common, _ = filepath.Split(common[:len(common)-1])
		}
	}
	return common
}

func label(name string) string { return output.Shorten([]byte(name), maxLabel) }

func (b *builder) addFact(value, label string) {
	b.Facts = append(b.Facts, fact{Value: value, Label: label})
}

func (b *builder) leaveOut(format string, args ...any) {
	b.LeftOut = append(b.LeftOut, fmt.Sprintf(format, args...))
}
