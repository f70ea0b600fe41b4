package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/input/originals"
	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/input/sequence"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/cli/internal/wording"
	"github.com/reprise/reprise/dup"
)

var filterCommand = command{
	name: "filter", group: copyGroup,
	summary:  "the reads or lines that hold a gram of a set",
	synopsis: "reprise filter -r SET [options] [FILE...]",
	about:    "Records are written byte for byte as they came. They are streamed, and the set is held in memory.\n\n" + aboutSets,
	examples: `
reprise filter -r vector.fa reads.fq.gz -o vector-reads.fq.gz
reprise filter -v -r host.kgrams --paired a_1.fq.gz a_2.fq.gz -o clean_1.fq.gz --output2 clean_2.fq.gz
reprise filter -v --log -r good.log today.log`,
	flags: func() []cli.Flag {
		return slices.Concat([]cli.Flag{
			valueFlag("", "reference, r", "the `SET` to look for; required, and repeatable", new(list)),
			numberFlag("", "min-hits", "a record must have `N` windows in the set (default: 1)", 1),
			shareFlag("min-share", "and at least the share `F` of its windows"),
			switchFlag("", "invert, v", "keep the other records"),
			switchFlag("", "paired", "the two files hold mates, which stay or go together by the sum of their hits"),
			switchFlag("", "interleaved", "the same, for mates that follow each other in one file"),
			pathFlag("", "output2", "with --paired, write the second mates to `FILE`"),
			pathFlag("", "rest", "write the records that are not kept to `FILE`"),
			pathFlag("", "rest2", "with --paired, write their second mates to `FILE`, and not between the first"),
		}, setFlags(), inputFlagsWithout("per-line"), []cli.Flag{outputFlag()}, runFlags())
	},
	run: filter,
}

func checkFilterFlags(r *run) error {
	switch paired := r.Bool("paired"); {
	case !r.IsSet("reference"):
		return usage.Errorf("-r is required, as in: reprise filter -r vector.fa reads.fq")
	case !paired && r.given("output2", "rest2") != "":
		return usage.Errorf("%s makes no sense without --paired", r.given("output2", "rest2"))
	case paired && (r.NArg() != 2 || !r.IsSet("output") || !r.IsSet("output2")):
		return usage.Errorf("--paired takes two files and two outputs, as in: --paired A B -o OUT1 --output2 OUT2")
	case r.IsSet("rest2") && !r.IsSet("rest"):
		return usage.Errorf("--rest2 makes no sense without --rest")
	}
	return r.excludes("paired", "interleaved")
}

func filter(r *run) error {
	if err := checkFilterFlags(r); err != nil {
		return err
	}
	list, err := r.findSets(r.list("reference"), true)
	if err != nil {
		return err
	}
	f := &recordFilter{run: r, minHits: int64(max(r.number("min-hits"), 1)), minShare: r.share("min-share"), invert: r.Bool("invert"), mates: 1}
	operands := [][]string{r.Args().Slice()}
	if r.Bool("paired") {
		operands = [][]string{r.Args().Slice()[:1], r.Args().Tail()}
	}
	if r.given("paired", "interleaved") != "" {
		f.mates, list.config.Keep = 2, places.KeepNames
	}
	var sources []dup.Source
	for _, paths := range operands {
		source, err := f.openRecords(list, paths, len(operands))
		if err != nil {
			return err
		}
		sources = append(sources, source)
	}
	if err := f.createSinks(); err != nil {
		return err
	}
	sets, err := r.countSets(list)
	if err != nil {
		return err
	}
	for hits, err := range sets.Screen(r.ctx, sources...) {
		if err != nil {
			return err
		}
		if err := f.add(hits); err != nil {
			return err
		}
	}
	return f.finish()
}

// A recordFilter passes records, or pairs of them, to their outputs.
type recordFilter struct {
	*run
	minHits  int64
	minShare float64
	invert   bool
	mates    int
	inputs   []*input.Input
	queues   []*originals.Queue
	// sinks are for the first and second mates, of what is kept and of the rest.
	sinks       [2][2]*originals.Sink
	group       []dup.Hits
	kept, total int64
}

func (f *recordFilter) openRecords(list *setList, paths []string, inputs int) (_ dup.Source, err error) {
	config := list.config
	config.Memory /= int64(inputs)
	if config.Files, err = f.findFiles(paths); err != nil {
		return dup.Source{}, err
	}
	in, err := f.openInput(config)
	if err != nil {
		return dup.Source{}, err
	}
	if f.in != nil && f.in.IsEmpty() && list.isAllFiles() && !in.IsEmpty() { // an empty reference suits any input
		list.settings.Unit, list.settings.Label = in.SymbolUnit(), tableLabel(in)
	}
	unlined := func(label string) string {
		return strings.Join(strings.Fields(strings.Replace(label, "per-line", "", 1)), " ")
	}
	mine, theirs := unlined(tableLabel(in)), unlined(list.settings.Label)
	switch name := list.sets[0].Name; {
	case in.IsEmpty():
	case in.SymbolUnit() != list.settings.Unit:
		return dup.Source{}, fmt.Errorf("%s and %s were prepared differently: a symbol is %s in one and %s in the other", name, in.Files[0].Name,
			output.Quantity(1, list.settings.Unit), output.Quantity(1, in.SymbolUnit()))
	case mine != theirs:
		return dup.Source{}, fmt.Errorf("%s and %s were prepared differently: the reading of the input (masks and their version, case) is %q in one and %q in the other", name, in.Files[0].Name, theirs, mine)
	}
	f.inputs, f.queues = append(f.inputs, in), append(f.queues, in.QueueOriginals())
	source := in.Source(f.ctx)
	source.Unit = list.settings.Unit
	return source, nil
}

func (f *recordFilter) createSinks() error {
	for i, name := range []string{"output", "output2", "rest", "rest2"} {
		sink := &f.sinks[i/2][i%2]
		if i > 0 && !f.IsSet(name) {
			*sink = f.sinks[i/2][0]
			continue
		}
		out, err := f.create(cmp.Or(f.String(name), "-"))
		if err != nil {
			return err
		}
		*sink = originals.NewSink(out)
	}
	return nil
}

// add takes the next record of each input.
func (f *recordFilter) add(hits []dup.Hits) error {
	f.group = append(f.group, hits...)
	if len(f.group) < f.mates {
		return nil
	}
	found, windows := int64(0), int64(0)
	for _, h := range f.group {
		found, windows = found+h.Found, windows+h.Windows
	}
	if f.mates > 1 {
		if err := f.checkMates(); err != nil {
			return err
		}
	}
	sinks := f.sinks[1]
	if matches := found >= f.minHits && float64(found)/float64(windows) >= f.minShare; matches != f.invert {
		sinks, f.kept = f.sinks[0], f.kept+1
	}
	for mate := range f.mates {
		if err := f.queues[mate%len(f.queues)].Take(sinks[mate]); err != nil {
			return err
		}
	}
	f.group, f.total = f.group[:0], f.total+1
	return nil
}

func (f *recordFilter) checkMates() error {
	var mates [2]places.Place
	for mate, hits := range f.group {
		in := f.inputs[mate%len(f.inputs)]
		if hits.Record < 0 {
			return fmt.Errorf("mates are out of step: %s ends after %s, and the other file goes on", f.Args().Get(mate), wording.Count(f.total, "record", "records"))
		}
		if in.Format != sequence.FASTA && in.Format != sequence.FASTQ {
			continue
		}
		var err error
		if mates[mate], err = in.RecordPlace(hits.Record); err != nil {
			return err
		}
		if hits.Record%1024 == 0 {
			in.Forget(hits.Record, 0)
		}
	}
	if !areMates(mates[0].Record, mates[1].Record) {
		return fmt.Errorf("mates are out of step: record %d of %s is %q, but record %d of %s is %q",
			mates[0].RecordNumber, mates[0].File, mates[0].Record, mates[1].RecordNumber, mates[1].File, mates[1].Record)
	}
	return nil
}

// areMates allows the endings /1 and /2, and their like.
func areMates(first, second string) bool {
	if first == second {
		return true
	}
	stem, isFirst := strings.CutSuffix(first, "1")
	return isFirst && second == stem+"2" && strings.TrimRight(strings.TrimSuffix(stem, "R"), "/._-:") != strings.TrimSuffix(stem, "R")
}

func (f *recordFilter) finish() error {
	if len(f.group) > 0 {
		return fmt.Errorf("mates are out of step: the last record of %s has none", f.inputs[0].Files[len(f.inputs[0].Files)-1].Name)
	}
	for _, sink := range slices.Concat(f.sinks[0][:], f.sinks[1][:]) {
		if err := sink.Flush(); err != nil {
			return err
		}
	}
	total := wording.Count(f.total, "record", "records")
	if f.mates > 1 {
		total = wording.Count(f.total, "pair", "pairs")
	}
	f.note(fmt.Sprintf("kept %s of %s (%s)", humanize.Comma(f.kept), total, output.Share(f.kept, f.total)))
	return nil
}
