// Package report writes one self-contained HTML page about what repeats in an input.
// Go gathers the data as JSON; page.js draws it, and only ever treats it as text.
package report

import (
	"context"
	"crypto/sha256"
	_ "embed" // for the page's parts
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/input/files"
	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

var (
	//go:embed page.html
	skeleton string
	//go:embed page.css
	styles string
	//go:embed charts.js
	chartScript string
	//go:embed page.js
	pageScript string
)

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
)

// Options say what the page shows.
type Options struct {
	Query   dup.Options
	Filter  dup.RepeatFilter
	Top, K  int
	Style   output.Style
	Command string
}

// A page is all that the script draws. Offsets run along all records laid end to end.
type page struct {
	Title    string   `json:"title"`
	Command  string   `json:"command"`
	Facts    []fact   `json:"facts"`
	LeftOut  []string `json:"leftOut"`
	Unit     string   `json:"unit"`
	Size     int64    `json:"size"`
	Parts    []part   `json:"parts"`
	Repeats  []repeat `json:"repeats"`
	Ranked   []int    `json:"ranked"`
	Arcs     []int    `json:"arcs"`
	Strands  bool     `json:"strands"`
	Density  *density `json:"density"`
	Spectrum *kmers   `json:"spectrum"`
	Sharing  *sharing `json:"sharing"`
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
}

type place struct {
	Label   string `json:"label"`
	Offset  int64  `json:"offset"`
	Reverse bool   `json:"reverse"`
}

// A builder gathers a page.
type builder struct {
	Options
	page
	ctx     context.Context
	in      *input.Input
	layout  layout
	symbols int64
	// requests are for the places of all repeats, in order.
	requests []places.Request
}

// Write reads the input and writes its page.
func Write(ctx context.Context, out io.Writer, in *input.Input, options Options) error {
	b := &builder{Options: options, ctx: ctx, in: in}
	b.page.Command, b.Title = options.Command, title(in.Files)
	if len(options.Command) > maxCommand {
		b.page.Command = strings.ToValidUTF8(options.Command[:maxCommand], "") + " …"
	}
	_, b.Unit, _ = strings.Cut(output.Quantity(2, in.SymbolUnit()), " ")
	gather := b.gatherText
	if in.IsSequence() {
		gather = b.gatherSequences
	}
	if err := gather(); err != nil {
		return err
	}
	if err := b.addPlaces(); err != nil {
		return err
	}
	data, err := json.Marshal(b.page) // escapes <, so the data cannot close its element
	if err != nil {
		return err
	}
	script := chartScript + pageScript
	digest := sha256.Sum256([]byte(script))
	_, err = strings.NewReplacer(
		"{{digest}}", base64.StdEncoding.EncodeToString(digest[:]), "{{styles}}", styles, "{{script}}", script, "{{data}}", string(data),
	).WriteString(out, skeleton)
	return err
}

func title(files []files.File) string {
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

func commonDirectory(files []files.File) (common string) {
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
