package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/input/files"
	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/input/sequence"
	"github.com/reprise/reprise/cli/internal/mask"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/cli/internal/wording"
	"github.com/reprise/reprise/dup"
)

var lookupCommand = command{
	name: "lookup", group: tableGroup,
	summary:  "the count of some grams in a table",
	synopsis: "reprise lookup [options] TABLE GRAM...",
	about: `Counts come in the order given, zeros included. A query that is longer than K gives each of
its grams in turn. Only the sections of the table that hold them are read.

` + aboutSets,
	examples: `
reprise lookup reads.kgrams GATTACAGATTACAGATTACA
reprise lookup reads.kgrams -f genes.fa --format tsv`,
	flags: func() []cli.Flag {
		return slices.Concat([]cli.Flag{
			valueFlag("", "pattern-file, f", "look up each line or FASTA record of `FILE`; repeatable", new(list)),
		}, setFlags(), inputFlagsWithout("text"), outputFlags("text|tsv|json"), runFlags())
	},
	run: lookup,
}

func lookup(r *run) error {
	if r.NArg() == 0 || r.NArg() == 1 && !r.IsSet("pattern-file") {
		return usage.Errorf("it takes a table and something to look up; usage: %s", r.Command.UsageText)
	}
	list, err := r.findSets(r.Args().Slice()[:1], false)
	if err != nil {
		return err
	}
	queries, err := openQueries(r, list)
	if err != nil {
		return err
	}
	sets, style, err := r.startSets(list)
	if err != nil {
		return err
	}
	w := output.NewWriter(r.out, style)
	w.LookupHeader()
	for _, in := range queries {
		if err := lookUpAll(r, sets, in, list.settings, w); err != nil {
			return err
		}
	}
	return w.Flush()
}

// openQueries returns an input of the arguments, and one for each file of queries.
func openQueries(r *run, list *setList) (queries []*input.Input, err error) {
	config := list.config
	config.Field, config.PerLine, config.TextFlag, config.TrustGuess = "", false, "", true
	if r.format != output.Text {
		config.Keep = places.KeepNames
	}
	config.Alphabet = map[dup.Unit]sequence.Alphabet{dup.DNA: sequence.DNA, dup.Protein: sequence.Protein}[list.settings.Unit]
	arguments := config
	arguments.Format, arguments.Encoding = sequence.Text, nil
	for _, gram := range r.Args().Tail() {
		if len(strings.TrimSpace(gram)) == 0 && list.settings.Unit > dup.Chars || gram == "" {
			return nil, usage.Errorf("a gram is empty")
		}
		literal := files.Literal(gram)
		literal.Name = gram
		arguments.Files = append(arguments.Files, literal)
	}
	configs := []input.Config{arguments}
	if config.Alphabet == "" {
		config.Format = sequence.Text
	}
	for _, path := range r.list("pattern-file") {
		if config.Files, err = r.find([]string{path}); err != nil {
			return nil, err
		}
		configs = append(configs, config)
	}
	for i, config := range configs {
		if len(config.Files) == 0 {
			continue
		}
		in, err := r.openInput(config)
		if _, wrong := errors.AsType[usage.Error](err); wrong && config.Alphabet == sequence.DNA {
			return nil, usage.Errorf("%s, but the table is", strings.Split(err.Error(), ", so ")[0])
		} else if err != nil {
			return nil, err
		}
		if i > 0 {
			in.SplitLines()
		}
		queries = append(queries, in)
	}
	if r.in == nil && len(queries) > 0 && len(config.Masks) > 0 && !strings.Contains(list.settings.Label, fmt.Sprintf("mask/%d=", mask.Version)) {
		r.note("the table was counted with older masks, which spell some lines differently; write those as merge prints them")
	}
	return queries, nil
}

// lookUpAll writes each window once the next has shown whether its query has several.
func lookUpAll(r *run, sets *dup.Sets, in *input.Input, settings dup.TableSettings, w *output.Writer) error {
	held, name, several, short := dup.Window{Occurrence: dup.Occurrence{Record: -1}}, "", false, 0
	write := func() error {
		if held.Text == nil {
			return nil
		}
		if several && name == "" && r.format != output.Text {
			place, err := in.RecordPlace(held.Record)
			if err != nil {
				return err
			}
			name = cmp.Or(place.Record, place.File)
		}
		return w.LookedUp(&held, name)
	}
	text := []byte{}
	for window, err := range sets.Lookup(r.ctx, in.Source(r.ctx)) {
		if err != nil {
			return err
		}
		if window.Text == nil && in.Files[0].Info == nil {
			return usage.Errorf("'%s' is shorter than the table's grams, which have %s", in.Files[window.Record].Name, output.Quantity(int64(settings.K), settings.Unit))
		}
		several = several || window.Record == held.Record
		if err := write(); err != nil {
			return err
		}
		if window.Record != held.Record {
			name, several = "", false
		}
		held, text = window, append(text[:0], window.Text...)
		if window.Text == nil {
			short++
		} else {
			held.Text = text
		}
	}
	if short > 0 {
		r.note(fmt.Sprintf("%s: skipping %s shorter than K, which is %d", in.Files[0].Name, wording.Count(short, "query that is", "queries that are"), settings.K))
	}
	return write()
}
