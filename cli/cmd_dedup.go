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
	"github.com/reprise/reprise/dup/dedup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/outfile"
)

var dedupCommand = command{
	name: "dedup", group: copyGroup,
	summary:  "the input without its later copies",
	synopsis: "reprise dedup [options] [FILE...]",
	about: `Every passage of at least --min-length that has already appeared is removed. The first copy stays.
All that stays is byte for byte as it came. FASTA is masked instead, and keeps its coordinates.
With --whole or --min-jaccard, records go: files, sequences, lines with --per-line, or values of --field.`,
	examples: `
reprise dedup --log --marker server.log
reprise dedup --field text -i --min-jaccard 0.8 corpus.jsonl -o clean.jsonl --removed gone.jsonl
reprise dedup --field text --unit word --min-records 50 corpus.jsonl -o clean.jsonl
reprise dedup --whole -C reads.fq.gz -o unique.fq.gz
reprise dedup --field text corpus/ --output-dir clean/
reprise dedup --field text --against test.jsonl --drop-above 0.5 train.jsonl -o clean.jsonl.zst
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
}

func (j *dedupJob) bind(f *flagSet) {
	f.group("Fragments")
	f.number(&j.minLength, "min-length", "remove copies of at least `L` (default: DNA, char and byte 100; protein 40; word 13; line 1, or 2 with --log)", 1)
	f.number(&j.minRecords, "min-records", "remove only passages that stand in at least `M` records, which is boilerplate", 1)
	f.number(&j.bridge, "bridge", "also remove what is left between two cuts, if it is shorter than `N`", 1)
	f.toggle(&j.marker, "marker", "text: leave a note of how much went and where it first stands")
	f.share(&j.dropAbove, "drop-above", "text: drop a whole record if more than the share `F` of it is copied from records that stay, and leave the others whole", 0)
	f.toggle(&j.hardMask, "hard-mask", "sequences: write N, or X in protein, in place of lower case")
	f.toggle(&j.keepCase, "keep-case", "sequences: add to the lower case that the input has, instead of replacing it")
	f.group("Whole records")
	f.toggle(&j.whole, "whole", "drop a record that equals an earlier one")
	f.share(&j.minJaccard, "min-jaccard", "drop a record whose grams reach the Jaccard index `F` with those of an earlier one that stays", aboveZero)
	f.k(&j.k, "the length `K` of those grams (default: word 5, which is the unit of text here; DNA 31; protein 7; line 1; char and byte 40)")
	f.target(&j.removed, "removed", "write to `FILE` a line of JSON for each record that goes whole, with the one that it matches")
	j.mates.bind(f)
	f.group("Files")
	f.list(&j.against, "against", "remove only copies of what `FILE`, or a directory, holds; repeatable")
	f.path(&j.outputDir, "output-dir", "write each file under `DIR`, with its path and compression")
	f.toggle(&f.dryRun, "dry-run", "give the summary and --removed, but write no copy")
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
		return usagef("--removed makes no sense without --whole, --min-jaccard or --drop-above")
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
	if r.reading.Unit == read.Lines && r.input.log.on && !j.dropsRecords() {
		options.MinLength = cmp.Or(options.MinLength, 2)
	}
	if j.marker.on {
		options.Marker = func(symbols int, first read.Place) string {
			return fmt.Sprintf("[%s removed, first at %s:%d]", output.Quantity(int64(symbols), r.unit()), output.Escape(first.File), first.Line)
		}
	}
	if j.outputDir.given && !r.dryRun.on {
		options.Create = func(file read.File, compressions []string) (io.WriteCloser, error) {
			target, err := mirror(r, file)
			if err := cmp.Or(err, r.outputs.MakeDirectory(filepath.Dir(target))); err != nil {
				return nil, err
			}
			return r.outputs.Create(target, compressions)
		}
	}
	return options
}

func (j *dedupJob) run(r *run) error {
	r.outputDir, r.byRecord = j.outputDir.value, j.removed.given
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
	taken := map[string]string{}
	for i := first; i < len(files) && j.outputDir.given; i++ {
		target, err := mirror(r, files[i])
		if other, clash := taken[target]; clash || err != nil {
			return cmp.Or(err, usagef("%s and %s would both be written to %s", other, files[i].Name, target))
		}
		if j.removed.given && outfile.Resolve(target) == outfile.Resolve(j.removed.value) {
			return usagef("%s and --removed would both be written to %s", files[i].Name, target)
		}
		taken[target] = files[i].Name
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
