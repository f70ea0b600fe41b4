package cli

import (
	"cmp"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/annotate"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/outfile"
)

var annotateCommand = command{
	name: "annotate", group: findGroup, impliedFlag: "both-strands",
	summary:  "a masked genome and a library of its repeats",
	synopsis: "reprise annotate [options] GENOME... [--output-dir DIR]",
	about: `Finds the repeat families and tandem arrays of an assembled genome, with copies down to about
65% identity. It needs no library of known repeats, and does not classify the families that it
finds. Without --output-dir, only a summary is printed.`,
	examples: `
reprise annotate genome.fa.gz --output-dir repeats
reprise annotate genome.fa.gz --library dfam.fa --hard-mask --output-dir repeats
reprise annotate strain.fa --library repeats/families.fa --library-only --output-dir strain`,
	job: func() job { return &annotateJob{} },
}

type annotateJob struct {
	minCount              number
	libraries             list
	libraryOnly, hardMask toggle
	outputDir             text
}

func (j *annotateJob) bind(f *flagSet) {
	f.group("Families")
	f.number(&j.minCount, "min-count", "accept a new family only if it has `M` copies or more (default: 3)", 2)
	f.list(&j.libraries, "library",
		"search first for the known repeats in `FILE`, which is FASTA with name#class headers; repeatable")
	f.toggle(&j.libraryOnly, "library-only", "look for no families but those of --library")
	f.group("Files")
	f.path(&j.outputDir, "output-dir", "write masked.fa, repeats.gff3, families.fa and summary.tsv to `DIR`")
	f.toggle(&j.hardMask, "hard-mask", "mask with N instead of lower case")
	f.group(inputGroup)
	choose(f, &f.input.alphabet, "alphabet",
		"choose dna for a file of bare bases, or for a genome that is mistaken for protein",
		"auto|dna", read.Detected, read.As(dup.DNA))
	f.toggle(&f.input.bothStrands, "both-strands, C", "has no effect, since both strands are always searched")
	f.results("text|tsv|json")
	f.resources()
}

func (j *annotateJob) check(*common, []string) error {
	return cmp.Or(
		needs(&j.libraries, "--library", &j.libraryOnly), excludes(&j.libraryOnly, &j.minCount),
		needs(&j.outputDir, "--output-dir", &j.hardMask),
	)
}

func (j *annotateJob) run(r *run) error {
	options := annotate.Options{Options: r.options, MinCount: j.minCount.value, LibraryOnly: j.libraryOnly.on}
	libraries, err := r.find(j.libraries.values...)
	if err := cmp.Or(err, r.addSources(libraries...)); err != nil {
		return err
	}
	if j.libraries.given && len(libraries) == 0 {
		return usagef("%s holds no library", j.libraries.values[0])
	}
	for _, file := range libraries {
		elements, err := annotate.ReadLibrary(r.ctx, r.reading, file)
		if err != nil {
			return err
		}
		if len(elements) == 0 {
			r.note(file.Name + " is empty, so it adds no element")
		}
		options.Library = append(options.Library, elements...)
	}
	r.outputDir = j.outputDir.value
	if err := r.open(r.operands, read.AllPlaces); err != nil {
		return err
	}
	if err := cmp.Or(checkGenome(r), j.prepareDirectory(r)); err != nil {
		return err
	}
	found, err := annotate.Genome(r.ctx, r.in, options)
	if err != nil {
		return err
	}
	if j.outputDir.given {
		if err := j.writeFiles(r, found); err != nil {
			return err
		}
	}
	r.idle("both strands are always searched", &r.input.bothStrands)
	return r.writer().Annotation(found)
}

func checkGenome(r *run) error {
	if isEmpty(r.in) {
		return nil
	}
	const needs = "annotate is for assembled DNA, but %s is "
	switch name := r.in.Files()[0].Name; {
	case r.in.Format() == read.FASTQ:
		return usagef(needs+"reads; assemble them first, or try kmers --histogram or repeats --tandem", name)
	case r.unit() == dup.Protein:
		return usagef(needs+"protein; repeats finds what repeats in it, and --alphabet dna reads it as DNA", name)
	case r.unit() != dup.DNA:
		return usagef(needs+"text; repeats finds what repeats in it, and --alphabet dna reads bare bases", name)
	default:
		return nil
	}
}

// The files of an annotation. The genome's may get an ending for its compression.
const maskedFile, gffFile, familiesFile, summaryFile = "masked.fa", "repeats.gff3", "families.fa", "summary.tsv"

// prepareDirectory fails before the search, if it can tell that the files could not be written after it.
func (j *annotateJob) prepareDirectory(r *run) error {
	if !j.outputDir.given {
		return nil
	}
	for _, name := range []string{maskedFile, gffFile, familiesFile, summaryFile} {
		if _, err := j.target(r, name); err != nil {
			return err
		}
	}
	r.catchSignals()
	return r.outputs.MakeDirectory(j.outputDir.value)
}

// target returns the path of a file in the directory, unless that is an input or the summary goes there.
func (j *annotateJob) target(r *run, name string) (string, error) {
	path := filepath.Join(j.outputDir.value, name)
	if r.output.given && outfile.Resolve(path) == outfile.Resolve(r.output.value) {
		return "", usagef("--output and --output-dir would both write %s", path)
	}
	return path, r.checkTarget(path)
}

func (j *annotateJob) writeFiles(r *run, found *annotate.Annotation) error {
	mask, ending := annotate.Soft, ""
	if j.hardMask.on {
		mask = annotate.Hard
	}
	for _, compression := range found.Compressions() {
		ending = compressedEndings[compression] + ending
	}
	files := []struct {
		name         string
		compressions []string
		write        func(io.Writer) error
	}{
		{maskedFile + ending, found.Compressions(), func(out io.Writer) error {
			return found.WriteMasked(r.ctx, out, mask)
		}},
		{gffFile, nil, found.WriteGFF3},
		{familiesFile, nil, found.WriteFamilies},
		{summaryFile, nil, func(out io.Writer) error {
			return output.NewWriter(out, output.Style{Format: output.TSV}).Annotation(found)
		}},
	}
	for _, file := range files {
		path, err := j.target(r, file.name)
		if err != nil {
			return err
		}
		out, err := r.outputs.Create(path, file.compressions)
		if err != nil {
			return err
		}
		if err := cmp.Or(file.write(out), out.Close()); err != nil {
			return err
		}
	}
	for _, other := range slices.Sorted(maps.Values(compressedEndings)) {
		path := filepath.Join(j.outputDir.value, maskedFile+other)
		if _, err := os.Stat(path); err == nil && other != ending {
			r.note(path + " is from an earlier run; this one wrote " + maskedFile + ending)
		}
	}
	if name := r.in.Remarks().SharedName; name != "" {
		r.note("several records have the name " + name + ", which " + gffFile + " cannot tell apart")
	}
	return nil
}

var compressedEndings = map[string]string{
	"": "", "gzip": ".gz", "zstd": ".zst", "xz": ".xz", "bzip2": ".bz2", "lzma": ".lzma",
}
