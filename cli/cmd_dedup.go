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

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/dedup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/outfile"
)

var dedupCommand = command{
	name: "dedup", group: copyGroup,
	summary:  "the input without its later copies",
	synopsis: "reprise dedup [options] [FILE...]",
	about: `A symbol goes if it lies in a window of --min-length that also starts at an earlier place.
All that stays is byte for byte as it came. FASTA is masked instead, and keeps its coordinates.`,
	examples: `
reprise dedup --log --marker server.log
reprise dedup --field text corpus/ --output-dir clean/
reprise dedup --field text --against test.jsonl --drop-above 0.5 train.jsonl -o clean.jsonl.zst
reprise dedup -C genome.fa.gz -o masked.fa.gz`,
	job: func() job { return &dedupJob{} },
}

type dedupJob struct {
	minLength, bridge          number
	marker, hardMask, keepCase toggle
	dropAbove                  share
	against                    list
	outputDir                  text
}

func (j *dedupJob) bind(f *flagSet) {
	f.group("Fragments")
	f.number(&j.minLength, "min-length", "remove copies of at least `L` (default: DNA, char and byte 100; protein 40; word 13; line 1, or 2 with --log)", 1)
	f.number(&j.bridge, "bridge", "also remove what is left between two cuts, if it is shorter than `N`", 1)
	f.toggle(&j.marker, "marker", "text: leave a note of how much went and where it first stands")
	f.share(&j.dropAbove, "drop-above", "text: drop a whole record if more than the share `F` of it would go, and leave the others whole", 0)
	f.toggle(&j.hardMask, "hard-mask", "sequences: write N, or X in protein, in place of lower case")
	f.toggle(&j.keepCase, "keep-case", "sequences: add to the lower case that the input has, instead of replacing it")
	f.group("Files")
	f.list(&j.against, "against", "remove only copies of what `FILE`, or a directory, holds; repeatable")
	f.path(&j.outputDir, "output-dir", "write each file under `DIR`, with its path and compression")
	f.inputs(0)
	f.copy()
	f.resources()
}

func (j *dedupJob) check(c *common, _ []string) error {
	c.input.verdicts, c.input.forSequences = true, given(&j.hardMask, &j.keepCase)
	return cmp.Or(excludes(&j.outputDir, &c.output), excludes(&j.dropAbove, &j.marker), excludes(&j.hardMask, &j.keepCase))
}

func (j *dedupJob) run(r *run) error {
	r.outputDir = j.outputDir.value
	if err := r.open(r.operands, read.AllPlaces, j.against.values...); err != nil {
		return err
	}
	files, unit := r.in.Files(), r.unit()
	first := slices.IndexFunc(files, func(file read.File) bool { return !file.Aside })
	switch flag := given(&j.marker, &j.dropAbove); {
	case flag != "" && r.isSequence():
		return usagef("%s is for text; sequences are masked, and keep their coordinates", flag)
	case first < 0:
		return errors.New("there is no file to copy")
	case first == 0 && j.against.given:
		return fmt.Errorf("%s holds no file to compare with", j.against.values[0])
	case first < len(files)-1 && !j.outputDir.given:
		return usagef("several files need --output-dir")
	}
	options := dedup.Options{
		Options: r.options, MinLength: j.minLength.value, Bridge: j.bridge.value,
		Drop: j.dropAbove.given, DropAbove: j.dropAbove.value, HardMask: j.hardMask.on, KeepCase: j.keepCase.on,
	}
	if unit == dup.Lines && r.input.log.on {
		options.MinLength = cmp.Or(options.MinLength, 2)
	}
	if j.marker.on {
		options.Marker = func(symbols int, first read.Place) string {
			return fmt.Sprintf("[%s removed, first at %s:%d]", output.Quantity(int64(symbols), unit), output.Escape(first.File), first.Line)
		}
	}
	if j.outputDir.given {
		targets, err := mirror(r, files[first:])
		if err != nil {
			return err
		}
		options.Create = func(file int, compressions []string) (io.WriteCloser, error) {
			if err := r.outputs.MakeDirectory(filepath.Dir(targets[file-first])); err != nil {
				return nil, err
			}
			return r.outputs.Create(targets[file-first], compressions)
		}
	}
	summary, err := dedup.Write(r.ctx, r.out, r.in, options)
	if err != nil {
		return err
	}
	r.note(fmt.Sprintf("%s %s of the input: %s of %s", map[bool]string{false: "removed", true: "masked"}[r.isSequence()],
		output.Share(summary.Removed, summary.Total), humanize.Comma(summary.Removed), output.Quantity(summary.Total, unit)))
	return nil
}

// mirror returns the files' paths under --output-dir, less any root and any steps upward.
func mirror(r *run, sources []read.File) (targets []string, err error) {
	r.catchSignals()
	directory, taken := r.outputDir, map[string]string{}
	inside := outfile.Resolve(directory)
	for _, source := range sources {
		if source.Name == "-" || source.Info == nil {
			return nil, usagef("--output-dir mirrors paths, and %s has none; use -o", source.Name)
		}
		path := filepath.Clean(string(filepath.Separator) + strings.TrimPrefix(source.Name, filepath.VolumeName(source.Name)))
		target := filepath.Join(directory, path)
		if other, clash := taken[target]; clash {
			return nil, usagef("%s and %s would both be written to %s", other, source.Name, target)
		}
		info, err := os.Lstat(target)
		if outfile.Resolve(target) != filepath.Join(inside, path) || err == nil && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("cannot write %s: it is no plain file, or a link leads there, perhaps out of %s", target, directory)
		}
		if err := r.checkTarget(target); err != nil {
			return nil, err
		}
		targets, taken[target] = append(targets, target), source.Name
	}
	return targets, nil
}
