package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/dedup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/outfile"
)

var dedupCommand = command{
	name: "dedup", group: copyGroup,
	summary:  "the input with its duplicates removed",
	synopsis: "reprise dedup [options] [FILE...]",
	about: `By default, every passage of at least --min-length that has already appeared is removed, and the
first copy stays. Everything else is written byte for byte as it came. FASTA is masked instead
of cut, so that it keeps its coordinates.

--whole, --min-jaccard and --drop-above drop whole records instead. A record is a sequence, a
read or a text file. With --per-line it is a line, and with --field it is a JSON line or a table
row.`,
	examples: `
reprise dedup --log --marker server.log
reprise dedup --field text -i --min-jaccard 0.8 corpus.jsonl -o clean.jsonl --removed gone.jsonl
reprise dedup --field text --unit word --min-records 50 corpus.jsonl -o clean.jsonl
reprise dedup --whole -C reads.fq.gz -o unique.fq.gz
reprise dedup --field text corpus/ --output-dir clean/
reprise dedup --field text --unit word --against test.jsonl --drop-above 0 train.jsonl -o out.zst
reprise dedup -C genome.fa.gz -o masked.fa.gz`,
	job: func() job { return &dedupJob{} },
}

type dedupJob struct {
	minLength, minRecords, bridge, k  number
	marker, hardMask, keepCase, whole toggle
	dropAbove, minJaccard             share
	against                           list
	outputDir, removed                text
	mates                             mateFlags
	stages                            stageFlags
	// unwritten are the targets under --output-dir that have got no copy so far.
	unwritten map[string]bool
}

func (j *dedupJob) bind(f *flagSet) {
	f.group("Removing passages")
	f.number(&j.minLength, "min-length",
		"remove passages of length `L` or more (default: 100 bases, characters or bytes, 40 residues, 13 words, 1 "+
			"line, or 2 lines with --log)", 1)
	f.number(&j.minRecords, "min-records",
		"remove only passages that occur in at least `M` records, such as boilerplate", 1)
	f.number(&j.bridge, "bridge", "also remove what is left between two cuts, if it is shorter than `N`", 1)
	f.toggle(&j.marker, "marker",
		"text: leave a note in each gap that says how much was removed and where the first copy is")
	f.toggle(&j.hardMask, "hard-mask", "sequences: mask with N, or X in protein, instead of lower case")
	f.toggle(&j.keepCase, "keep-case", "sequences: keep the lower case that the input already has")
	f.group("Dropping whole records")
	f.toggle(&j.whole, "whole", "drop a record that equals an earlier one")
	f.share(&j.minJaccard, "min-jaccard",
		"drop a near-duplicate: a record whose Jaccard index with an earlier record that stays is at least `F`; text "+
			"is read as words", aboveZero)
	f.k(&j.k,
		"with --min-jaccard, compare grams of length `K` (default: 5 words, 31 bases, 7 residues, 1 line, or 40 "+
			"characters or bytes)")
	f.share(&j.dropAbove, "drop-above",
		"text: drop a record if more than the share `F` of it is copied from earlier records that stay", 0)
	f.target(&j.removed, "removed", "list each dropped record and the record that it matches in `FILE`, as JSON lines")
	j.mates.bind(f)
	f.group("Files")
	f.list(&j.against, "against",
		"remove only what also occurs in `FILE`, such as a test set; may be a directory; repeatable")
	f.path(&j.outputDir, "output-dir",
		"write each file under `DIR`, with the same path and compression; required for several files")
	f.outputInstead = &j.outputDir
	f.toggle(&f.dryRun, "dry-run", "print the summary and write --removed, but write no copy")
	j.stages.bind(f)
	f.inputs(0)
	f.copy()
	f.resources()
}

func (j *dedupJob) dropsRecords() bool { return j.whole.on || j.minJaccard.given }

func (j *dedupJob) check(c *common, operands []string) error {
	c.input.verdicts, c.input.forSequences, c.input.prefersWords = true, given(&j.hardMask, &j.keepCase), j.minJaccard.given
	c.input.wholeRecords = j.dropsRecords() && given(&c.input.field, &c.input.perLine) != ""
	fragments := []setting{&j.minLength, &j.minRecords, &j.bridge, &j.marker, &j.dropAbove, &j.hardMask, &j.keepCase}
	if j.removed.given && !j.dropsRecords() && !j.dropAbove.given {
		return usagef("--removed makes no sense without --whole, --min-jaccard or --drop-above, which drop records; " +
			"--marker shows where passages were cut")
	}
	return cmp.Or(
		excludes(&j.outputDir, &c.output), excludes(&j.dropAbove, &j.marker), excludes(&j.hardMask, &j.keepCase),
		excludes(&j.whole, append(fragments, &j.minJaccard)...), excludes(&j.minJaccard, fragments...), needs(&j.minJaccard, "--min-jaccard", &j.k),
		needs(&j.whole, "--whole", &j.mates.paired, &j.mates.interleaved), j.mates.check(c, operands),
		excludes(&j.mates.paired, &j.against, &j.outputDir), excludes(&j.mates.interleaved, &j.against, &j.outputDir),
		j.stages.check(j, c, operands),
	)
}

func (j *dedupJob) options(r *run) dedup.Options {
	options := dedup.Options{
		Options: r.options, Records: dedup.Records{Whole: j.whole.on, MinJaccard: j.minJaccard.value, K: j.k.value},
		Fragments: dedup.Fragments{
			MinLength: j.minLength.value, MinRecords: j.minRecords.value, Bridge: j.bridge.value,
			Drop: j.dropAbove.given, DropAbove: j.dropAbove.value, HardMask: j.hardMask.on, KeepCase: j.keepCase.on,
		},
	}
	if r.reading.Unit.Symbol() == dup.Lines && r.input.log.on && !j.dropsRecords() {
		options.MinLength = cmp.Or(options.MinLength, 2)
	}
	if j.marker.on {
		options.Marker = func(symbols int, first read.Place) string {
			place := fmt.Sprintf("%s:%d", output.Escape(first.File), first.Line)
			if r.input.idField.given && first.Record != "" {
				place += "(" + output.Escape(first.Record) + ")"
			}
			return fmt.Sprintf("[%s removed, first at %s]", output.Quantity(int64(symbols), r.unit()), place)
		}
	}
	if j.outputDir.given && !r.dryRun.on {
		options.Create = func(file read.File, compressions []string) (io.WriteCloser, error) {
			target, err := mirror(r, file)
			if err := cmp.Or(err, r.outputs.MakeDirectory(filepath.Dir(target))); err != nil {
				return nil, err
			}
			delete(j.unwritten, target)
			return r.outputs.Create(target, compressions)
		}
	}
	return options
}

func (j *dedupJob) run(r *run) error {
	r.outputDir, r.byRecord = j.outputDir.value, j.removed.given || j.marker.on
	options, write := j.options(r), j.write
	if j.stages.stage.given {
		write = j.runStage
	} else if j.mates.hasMates() {
		write = j.writeMates
	}
	if r.dryRun.on {
		r.idle("--dry-run writes no copy", &r.output, &j.mates.output2, &j.outputDir)
	}
	removed, err := r.createIf(&j.removed)
	if err != nil {
		return err
	}
	if removed == nil {
		return write(r, options)
	}
	list := output.NewWriter(removed, output.Style{Format: output.JSON})
	options.OnDrop = list.Duplicate
	return cmp.Or(write(r, options), list.Flush())
}

// open checks what depends on the files.
func (j *dedupJob) open(r *run) error {
	if err := r.open(r.operands, read.AllPlaces, j.against.values...); err != nil {
		return err
	}
	files := r.in.Files()
	first := slices.IndexFunc(files, func(file read.File) bool { return !file.Aside })
	countsRecords := j.dropsRecords() || j.dropAbove.given || j.minRecords.value > 1
	switch flag := given(&j.marker, &j.dropAbove); {
	case flag != "" && r.isSequence():
		return usagef("%s is for text; sequences are masked, and keep their coordinates", flag)
	case first < 0:
		return errors.New("there is no file to copy")
	case first == 0 && j.against.given:
		return fmt.Errorf("%s holds no file to compare with", j.against.values[0])
	case first < len(files)-1 && !j.outputDir.given && !r.dryRun.on:
		return usagef("several files need --output-dir")
	case countsRecords && len(files) == 1 && !r.isSequence() && !isEmpty(r.in) && given(&r.input.perLine, &r.input.field) == "":
		r.note("a file of text is one record, so nothing goes; --per-line or --field makes more")
	}
	if !j.dropsRecords() && r.unit() != dup.Lines {
		r.noteJSONAsText(r.operands, "it is cut as plain text, and the copy may not be valid JSON")
	}
	taken := map[string]string{}
	j.unwritten = map[string]bool{}
	for i := first; i < len(files) && j.outputDir.given; i++ {
		target, err := mirror(r, files[i])
		if other, clash := taken[target]; clash || err != nil {
			return cmp.Or(err, usagef("%s and %s would both be written to %s", other, files[i].Name, target))
		}
		if j.removed.given && outfile.Resolve(target) == outfile.Resolve(j.removed.value) {
			return usagef("%s and --removed would both be written to %s", files[i].Name, target)
		}
		taken[target] = files[i].Name
		j.unwritten[target] = true
	}
	return nil
}

func (j *dedupJob) write(r *run, options dedup.Options) error {
	if err := j.open(r); err != nil {
		return err
	}
	summary, err := dedup.Write(r.ctx, r.out, r.in, options)
	if err == nil {
		j.summarize(r, summary)
		j.noteStaleCopies(r)
	}
	return err
}

func (j *dedupJob) writeMates(r *run, options dedup.Options) error {
	inputs, err := j.mates.open(r, read.AllPlaces)
	if err != nil {
		return err
	}
	to, err := j.mates.outputs(r)
	if err != nil {
		return err
	}
	summary, err := dedup.WriteMates(r.ctx, to, options, inputs...)
	if err == nil {
		j.summarize(r, summary)
	}
	return err
}

// mirror returns a file's path under --output-dir, less any root and any steps upward.
func mirror(r *run, source read.File) (target string, err error) {
	r.catchSignals()
	if source.Name == "-" || source.Info == nil {
		return "", usagef("--output-dir mirrors paths, and %s has none; use -o", source.Name)
	}
	path := filepath.Clean(string(filepath.Separator) + strings.TrimPrefix(source.Name, filepath.VolumeName(source.Name)))
	target = filepath.Join(r.outputDir, path)
	info, err := os.Lstat(target)
	switch {
	case outfile.Resolve(target) != filepath.Join(outfile.Resolve(r.outputDir), path) || err == nil && !info.Mode().IsRegular():
		return "", fmt.Errorf("cannot write %s: it is no plain file, or a link leads there, perhaps out of %s", target, r.outputDir)
	case err == nil && os.SameFile(info, source.Info):
		return "", usagef("%s is an input, so the output cannot go there", source.Name)
	default:
		return target, r.checkTarget(target)
	}
}
