package cli

import (
	"cmp"
	"errors"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// inputFlags say how files are found and read.
type inputFlags struct {
	text, idField, encoding                                      text
	format                                                       choice[read.Format]
	alphabet, unit                                               choice[read.UnitChoice]
	bothStrands, ignoreGaps, ignoreCase, normalize, perLine, log toggle
	field, masks, maskRegex, include, exclude                    list
	gitignore                                                    toggle
	// These are bound by the commands that have them.
	learn, circular toggle

	// forLog and forSequences name the command, or a flag of its own, if that says what the input is.
	forLog, forSequences string
	// verdicts is set by the commands that must not take a failure for a copy of a success.
	verdicts bool
	// prefersWords makes them the unit of text, unless a flag or a table names another.
	prefersWords bool
	// wholeRecords is set by the commands that compare them, however long each is.
	wholeRecords bool
	// spansLines is set by the commands for which any number of lines may be one record.
	spansLines bool
}

// An omission is input flags that a command has no use for.
type omission uint8

const (
	withoutText omission = 1 << iota
	withoutPerLine
	withoutSequences // and without a choice of unit
)

func (f *flagSet) inputs(omit omission) {
	in := &f.input
	f.group(inputGroup)
	if omit&withoutText == 0 {
		f.text(&in.text, "text", "read `STRING` instead of files")
	}
	choose(f, &in.format, "input",
		"the format of the files", "auto|text|fasta|fastq", read.Auto, read.Text, read.FASTA, read.FASTQ)
	f.text(&in.encoding, "encoding", "read text in the encoding `NAME`, such as windows-1252 or shift_jis")
	if omit&withoutSequences == 0 {
		choose(f, &in.alphabet, "alphabet",
			"the alphabet of the sequences", "auto|dna|protein", read.Detected, read.As(dup.DNA), read.As(dup.Protein))
		f.toggle(&in.bothStrands, "both-strands, C, canonical",
			"DNA: treat a fragment and its reverse complement as the same")
		f.toggle(&in.ignoreGaps, "ignore-gaps", "skip the gaps of an alignment, and give positions as its columns")
	}
	f.group(textGroup)
	if omit&withoutSequences == 0 {
		choose(f, &in.unit, "unit",
			"the unit in which text is compared and lengths are counted",
			"char|byte|word|line", read.As(dup.Chars), read.As(dup.Bytes), read.As(dup.Words), read.As(dup.Lines))
	}
	f.toggle(&in.ignoreCase, "ignore-case, i", "treat upper and lower case as the same")
	f.toggle(&in.normalize, "normalize", "treat composed and decomposed accents as the same (Unicode NFC)")
	f.list(&in.field, "field", "read only the field `NAME` of each JSON or logfmt record, or that column of CSV or TSV; "+
		"a.b is a nested key, and a.0 and a.* are entries of an array; repeatable")
	f.text(&in.idField, "id-field", "name each record by its field or column `NAME` instead of its line number")
	if omit&withoutPerLine == 0 {
		f.toggle(&in.perLine, "per-line", "make each line a record of its own, so that nothing spans two lines")
	}
	f.list(&in.masks, "mask",
		"replace values of these `KINDS` by placeholders before comparing: "+read.AllMasks.String()+" or all")
	f.list(&in.maskRegex, "mask-regex",
		"also replace what matches the regular expression `RE` within a line; repeatable")
	f.toggle(&in.log, "log",
		"compare whole lines, ignoring times, numbers, addresses and the like; short for --unit line --mask all")
	f.group(folderGroup)
	f.list(&in.include, "include", "read only the files that match `GLOB`; repeatable")
	f.list(&in.exclude, "exclude", "leave out what matches `GLOB`; repeatable")
	f.toggle(&in.gitignore, "gitignore", "leave out the files that .gitignore matches")
}

// readsLog reports whether the command or a flag takes the input for a log.
func (f *inputFlags) readsLog() bool { return f.log.on || f.learn.on || f.forLog != "" }

// tokenFlag names what rules out sequences.
func (f *inputFlags) tokenFlag() string {
	return cmp.Or(given(&f.log, &f.unit, &f.masks, &f.maskRegex, &f.field, &f.normalize, &f.learn), f.forLog)
}

// sequenceFlag names what rules out text.
func (f *inputFlags) sequenceFlag() string {
	return cmp.Or(f.forSequences, given(&f.ignoreGaps, &f.circular))
}

// options checks the flags. The result lacks only the limits.
func (f *inputFlags) options() (read.Options, error) {
	preparation, err := f.over(read.Preparation{})
	options := read.Options{
		Preparation: preparation, Format: f.format.value, Encoding: f.encoding.value,
		Field: read.Fields(f.field.values...), IDField: f.idField.value,
		IgnoreGaps: f.ignoreGaps.on, SequencesOnly: f.sequenceFlag() != "", Verdicts: f.verdicts && f.readsLog(), PreferWords: f.prefersWords,
	}
	learns := given(&f.learn)
	if strings.HasPrefix(f.forLog, "-") {
		learns = f.forLog
	}
	switch tokenFlag, decoding := f.tokenFlag(), given(&f.encoding, &f.normalize); {
	case err != nil:
		return options, err
	case f.bothStrands.on && f.alphabet.value == read.As(dup.Protein):
		return options, usagef("--both-strands makes no sense with --alphabet protein")
	case (f.bothStrands.on || f.alphabet.value != read.Detected) && tokenFlag != "":
		return options, usagef("%s is for text, but %s is for sequences", tokenFlag, given(&f.bothStrands, &f.alphabet))
	case decoding != "" && options.Unit.Symbol() == dup.Bytes:
		return options, usagef("%s makes no sense with --unit byte, which decodes nothing", decoding)
	case options.SequencesOnly && tokenFlag != "":
		return options, usagef("%s is for sequences, but %s is for text", f.sequenceFlag(), tokenFlag)
	case learns != "" && (options.Unit.Symbol() != dup.Lines || options.PerLine):
		return options, usagef("%s compares whole lines, so it makes no sense with %s", learns, given(&f.perLine, &f.unit))
	case slices.Contains(f.field.values, ""):
		return options, usagef("--field needs a name")
	case f.idField.given && options.IDField == "":
		return options, usagef("--id-field needs a name")
	case f.encoding.given && options.Encoding == "":
		return options, usagef("--encoding needs a name")
	}
	return options, cmp.Or(needs(&f.field, "--field", &f.idField), excludes(&f.ignoreGaps, &f.circular))
}

// over returns a preparation with what the flags say in place of its own.
func (f *inputFlags) over(p read.Preparation) (read.Preparation, error) {
	p.BothStrands, p.IgnoreCase = p.BothStrands || f.bothStrands.on, p.IgnoreCase || f.ignoreCase.on
	p.Normalize, p.PerLine = p.Normalize || f.normalize.on, p.PerLine || f.perLine.on
	switch {
	case f.unit.given:
		p.Unit = f.unit.value
	case f.readsLog():
		p.Unit = read.As(dup.Lines)
	case f.alphabet.value != read.Detected:
		p.Unit = f.alphabet.value
	}
	if f.masks.given {
		p.Masks = 0
	} else if f.log.on || f.readsLog() && p.Masks == 0 {
		p.Masks = read.AllMasks
	}
	for kind := range strings.SplitSeq(strings.Join(f.masks.values, ","), ",") {
		kinds := strings.Split(read.AllMasks.String(), ",")
		switch kind = strings.TrimSpace(kind); {
		case !f.masks.given:
		case kind == "all":
			p.Masks = read.AllMasks
		case slices.Contains(kinds, kind):
			p.Masks |= 1 << slices.Index(kinds, kind)
		default:
			return p, usagef("unknown mask %q, not one of %s or all%s", kind, strings.Join(kinds, ", "), suggestion(kind, "", kinds))
		}
	}
	if f.maskRegex.given {
		p.Patterns = nil
	}
	for _, source := range f.maskRegex.values {
		pattern, err := regexp.Compile(source)
		if err != nil {
			return p, usagef("--mask-regex: %v", err)
		}
		p.Patterns = append(p.Patterns, pattern)
	}
	return p, nil
}

// findFiles returns the input that the operands or --text name.
func (r *run) findFiles(paths []string) ([]read.File, error) {
	switch literal := &r.input.text; {
	case literal.given && len(paths) > 0:
		return nil, usagef("--text takes the place of files, but %q is given too", paths[0])
	case literal.given:
		return []read.File{read.FromText("(text)", literal.value)}, nil
	case len(paths) == 0 && term.IsTerminal(int(os.Stdin.Fd())):
		return nil, usagef("no input: name a file, pipe one in or give --text; usage: %s", r.synopsis)
	case len(paths) == 0:
		paths = []string{"-"}
	}
	return r.find(paths...)
}

// find returns the files behind paths.
func (r *run) find(paths ...string) ([]read.File, error) {
	selection := read.Selection{Include: r.input.include.values, Exclude: r.input.exclude.values, Gitignore: r.input.gitignore.on, Note: r.advise}
	if redirected, err := os.Stdout.Stat(); err == nil {
		selection.Outputs = append(selection.Outputs, redirected)
	}
	if directory, err := os.Stat(r.outputDir); err == nil {
		selection.Outputs = append(selection.Outputs, directory)
	}
	found, err := read.Find(selection, paths...)
	if errors.Is(err, path.ErrBadPattern) {
		return nil, usagef("%s is not a glob such as '*.log' or 'docs/**'", strings.TrimSuffix(err.Error(), ": "+path.ErrBadPattern.Error()))
	}
	if flag := r.input.folderFlag(); flag != "" && err == nil && len(paths) > 0 {
		r.sawFolder = r.sawFolder || len(found) != len(paths) || slices.ContainsFunc(found, func(f read.File) bool { return !slices.Contains(paths, f.Name) })
		if len(found) == 0 {
			r.note(flag + " leaves no file to read")
		}
	}
	return found, err
}

func (f *inputFlags) folderFlag() string { return given(&f.include, &f.exclude, &f.gitignore) }
