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
	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/dedup"
	"github.com/reprise/reprise/cli/internal/input/files"
	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/outfile"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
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
	flags: func() []cli.Flag {
		return slices.Concat([]cli.Flag{
			numberFlag("", "min-length", "remove copies of at least `L` (default: DNA, char and byte 100; protein 40; word 13; line 1, or 2 with --log)", 1),
			switchFlag("", "marker", "text: leave a note of how much went and where it first stands"),
			shareFlag("drop-above", "text: drop a whole record if more than the share `F` of it would go, and leave the others whole"),
			switchFlag("", "hard-mask", "sequences: write N, or X in protein, in place of lower case"),
			valueFlag("", "against", "remove only copies of what `FILE`, or a directory, holds; repeatable", new(list)),
			pathFlag("", "output-dir", "write each file under `DIR`, with its path and compression"),
		}, inputFlags(), []cli.Flag{outputFlag()}, runFlags())
	},
	run: removeCopies,
}

var defaultCopyLength = map[dup.Unit]int{dup.Bytes: 100, dup.Chars: 100, dup.Words: 13, dup.Lines: 1, dup.DNA: 100, dup.Protein: 40}

func removeCopies(r *run) error {
	if err := cmp.Or(r.excludes("output-dir", "output"), r.excludes("drop-above", "marker")); err != nil {
		return err
	}
	if err := r.open(r.Args().Slice(), places.KeepAll); err != nil {
		return err
	}
	unit, first := r.in.SymbolUnit(), slices.IndexFunc(r.in.Files, func(file files.File) bool { return !file.Aside })
	switch flag := r.given("marker", "drop-above"); {
	case flag != "" && r.in.IsSequence():
		return usage.Errorf("%s is for text; sequences are masked, and keep their coordinates", flag)
	case first < 0:
		return errors.New("there is no file to copy")
	case first == 0 && r.IsSet("against"):
		return fmt.Errorf("%s holds no file to compare with", r.list("against")[0])
	case first < len(r.in.Files)-1 && !r.IsSet("output-dir"):
		return usage.Errorf("several files need --output-dir")
	}
	options := dedup.Options{
		Query: r.options, MinLength: cmp.Or(r.number("min-length"), defaultCopyLength[unit]), Marker: r.Bool("marker"), Backlog: r.memory.listing(),
		Drops: r.IsSet("drop-above"), DropAbove: r.share("drop-above"), HardMask: r.Bool("hard-mask"),
		Create: func(int) (io.WriteCloser, error) { return keptOpen{r.out}, nil },
	}
	if unit == dup.Lines && r.Bool("log") {
		options.MinLength = cmp.Or(r.number("min-length"), 2)
	}
	if r.IsSet("output-dir") {
		targets, err := mirror(r, r.in.Files[first:])
		if err != nil {
			return err
		}
		options.Create = func(file int) (io.WriteCloser, error) {
			if err := r.outputs.MakeDirectory(filepath.Dir(targets[file-first])); err != nil {
				return nil, err
			}
			return r.outputs.Create(targets[file-first], r.in.Origins[file].Compressions)
		}
	}
	summary, err := dedup.Write(r.ctx, r.in, options)
	if err != nil {
		return err
	}
	r.note(fmt.Sprintf("%s %s of the input: %s of %s", map[bool]string{false: "removed", true: "masked"}[r.in.IsSequence()],
		output.Share(summary.Removed, summary.Total), humanize.Comma(summary.Removed), output.Quantity(summary.Total, unit)))
	return nil
}

type keptOpen struct{ io.Writer }

func (keptOpen) Close() error { return nil }

// mirror returns the files' paths under --output-dir, less any root and any steps upward.
func mirror(r *run, sources []files.File) (targets []string, err error) {
	r.catchSignals()
	directory, taken := r.String("output-dir"), map[string]string{}
	inside := outfile.Resolve(directory)
	for _, source := range sources {
		if source.Name == "-" || source.Info == nil {
			return nil, usage.Errorf("--output-dir mirrors paths, and %s has none; use -o", source.Name)
		}
		path := filepath.Clean(string(filepath.Separator) + strings.TrimPrefix(source.Name, filepath.VolumeName(source.Name)))
		target := filepath.Join(directory, path)
		if other, clash := taken[target]; clash {
			return nil, usage.Errorf("%s and %s would both be written to %s", other, source.Name, target)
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
