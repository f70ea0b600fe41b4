package cli

import (
	"cmp"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/input/charset"
	"github.com/reprise/reprise/cli/internal/input/files"
	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/input/sequence"
	"github.com/reprise/reprise/cli/internal/input/tokenize"
	"github.com/reprise/reprise/cli/internal/mask"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

func inputFlags() []cli.Flag {
	const title = inputFlagsTitle
	return []cli.Flag{
		textFlag(title, "text", "read `STRING` instead of files"),
		choiceFlag(title, "input", "auto|text|fasta|fastq", "what the files hold"),
		choiceFlag(title, "alphabet", "auto|dna|protein", "what sequences are written in"),
		switchFlag(title, "both-strands, C, canonical", "DNA: a fragment and its reverse complement are the same"),
		switchFlag(title, "ignore-gaps", "sequences: read past the gaps of an alignment; places are its columns"),
		choiceFlag(title, "unit", "char|byte|word|line", "text: what lengths count"),
		switchFlag(title, "ignore-case, i", "text: fold case"),
		switchFlag(title, "normalize", "text: compose accents (NFC), so that both ways to type them are equal"),
		textFlag(title, "field", "text: read only the field `NAME` of each line of JSON or logfmt; a.b is nested"),
		switchFlag(title, "per-line", "text: make each line a record, which no fragment leaves"),
		valueFlag(title, "mask", "text: replace what varies; `KINDS` are "+strings.Join(mask.Names(), ",")+" or all", new(list)),
		valueFlag(title, "mask-regex", "text: also replace what matches `RE` within a line; repeatable", new(list)),
		switchFlag(title, "log", "text: short for --unit line --mask all"),
		textFlag(title, "encoding", "read files in the code page `NAME`, such as windows-1252 or shift_jis"),
		valueFlag(title, "include", "in a directory, read only the files that match `GLOB`; repeatable", new(list)),
		valueFlag(title, "exclude", "in a directory, leave out what matches `GLOB`; repeatable", new(list)),
		switchFlag(title, "gitignore", "in a directory, leave out what .gitignore does"),
	}
}

// sequenceFlags are the input flags that only sequences have use for.
const sequenceFlags = "alphabet both-strands ignore-gaps"

func inputFlagsWithout(names string) []cli.Flag {
	return slices.DeleteFunc(inputFlags(), func(flag cli.Flag) bool {
		name, _ := namesOf(flag)
		return slices.Contains(strings.Fields(names), name)
	})
}

// readsLog reports whether the command or a flag takes the input for a log.
func (f flagValues) readsLog() bool {
	return f.given("log", "learn", "baseline") != "" || f.Command.Name == "shapes"
}

// inputConfig checks the input flags. It lacks only the files.
func (r *run) inputConfig(keep places.Keep) (config input.Config, err error) {
	config = input.Config{
		Format:      sequence.Format(cmp.Or(r.String("input"), "auto")),
		Alphabet:    sequence.Alphabet(strings.TrimPrefix(r.String("alphabet"), "auto")),
		BothStrands: r.Bool("both-strands"), IgnoreGaps: r.Bool("ignore-gaps"), SequenceFlag: r.given("ignore-gaps", "circular", "hard-mask"),
		Keep: keep, Threads: r.options.Threads, Memory: r.memory.input, TempDir: r.options.TempDir,
		Warn: r.note, Trace: r.options.Trace, Progress: r.console.progress,
	}
	if r.format == output.BED || r.format == output.FASTA {
		config.SequenceFlag = "--format " + string(r.format)
	}
	tokenFlag := r.given("log", "unit", "mask", "mask-regex", "field", "normalize", "learn", "baseline")
	if tokenFlag == "" && r.readsLog() {
		tokenFlag = "shapes"
	}
	config.TextFlag = cmp.Or(tokenFlag, r.given("per-line"))
	if config.Options, err = r.tokens(); err != nil {
		return config, err
	}
	switch decoding := r.given("encoding", "normalize"); {
	case config.BothStrands && config.Alphabet == sequence.Protein:
		return config, usage.Errorf("--both-strands makes no sense with --alphabet protein")
	case (config.BothStrands || config.Alphabet != "") && tokenFlag != "":
		return config, usage.Errorf("%s is for text, but %s is for sequences", tokenFlag, r.given("both-strands", "alphabet"))
	case decoding != "" && config.Unit == dup.Bytes:
		return config, usage.Errorf("%s makes no sense with --unit byte, which decodes nothing", decoding)
	case config.SequenceFlag != "" && tokenFlag != "":
		return config, usage.Errorf("%s is for sequences, but %s is for text", config.SequenceFlag, tokenFlag)
	case r.given("learn", "baseline") != "" && (config.Unit != dup.Lines || config.PerLine):
		return config, usage.Errorf("%s compares whole lines, so it makes no sense with %s", r.given("learn", "baseline"), r.given("per-line", "unit"))
	case r.IsSet("field") && config.Field == "":
		return config, usage.Errorf("--field needs a name")
	case r.IsSet("encoding"):
		config.Encoding, err = charset.Lookup(r.String("encoding"))
	}
	return config, cmp.Or(err, r.excludes("ignore-gaps", "circular"))
}

func (f flagValues) tokens() (tokenize.Options, error) {
	tokens := tokenize.Options{IgnoreCase: f.Bool("ignore-case"), PerLine: f.Bool("per-line"), Normalize: f.Bool("normalize"), Field: f.String("field")}
	tokens.Unit = map[string]dup.Unit{"char": dup.Chars, "byte": dup.Bytes, "word": dup.Words, "line": dup.Lines}[f.String("unit")]
	if f.readsLog() && !f.IsSet("unit") {
		tokens.Unit = dup.Lines
	}
	if f.readsLog() && !f.IsSet("mask") {
		tokens.Masks = mask.Names()
	}
	for _, kinds := range f.list("mask") {
		for kind := range strings.SplitSeq(kinds, ",") {
			switch kind = strings.TrimSpace(kind); {
			case kind == "all":
				tokens.Masks = append(tokens.Masks, mask.Names()...)
			case slices.Contains(mask.Names(), kind):
				tokens.Masks = append(tokens.Masks, kind)
			default:
				return tokens, usage.Errorf("unknown mask %q, not one of %s or all%s", kind, strings.Join(mask.Names(), ", "), suggestion(kind, "", mask.Names()))
			}
		}
	}
	slices.Sort(tokens.Masks)
	tokens.Masks = slices.Compact(tokens.Masks)
	for _, source := range f.list("mask-regex") {
		expression, err := regexp.Compile(source)
		if err != nil {
			return tokens, usage.Errorf("--mask-regex: %v", err)
		}
		tokens.Regexps = append(tokens.Regexps, expression)
	}
	return tokens, nil
}

// findFiles returns the input that the operands or --text name.
func (r *run) findFiles(paths []string) ([]files.File, error) {
	switch {
	case r.IsSet("text") && len(paths) > 0:
		return nil, usage.Errorf("--text takes the place of files, but %q is given too", paths[0])
	case r.IsSet("text"):
		return []files.File{files.Literal(r.String("text"))}, nil
	case len(paths) == 0 && term.IsTerminal(int(os.Stdin.Fd())):
		return nil, usage.Errorf("no input: name a file, pipe one in or give --text; usage: %s", r.Command.UsageText)
	case len(paths) == 0:
		paths = []string{"-"}
	}
	return r.find(paths)
}

// find returns the files behind paths.
func (r *run) find(paths []string) ([]files.File, error) {
	finder := files.Finder{Include: r.list("include"), Exclude: r.list("exclude"), Gitignore: r.Bool("gitignore"), Warn: r.note}
	for _, glob := range slices.Concat(finder.Include, finder.Exclude) {
		if files.CheckGlob(glob) != nil {
			return nil, usage.Errorf("%q is not a glob such as '*.log' or 'docs/**'", glob)
		}
	}
	if redirected, err := os.Stdout.Stat(); err == nil {
		finder.Outputs = append(finder.Outputs, redirected)
	}
	if directory, err := os.Stat(r.String("output-dir")); err == nil {
		finder.Outputs = append(finder.Outputs, directory)
	}
	found, err := finder.Find(paths)
	if flag := r.given("include", "exclude", "gitignore"); flag != "" && len(paths) > 0 && len(found) == 0 && err == nil {
		r.note(flag + " leaves no file to read")
	}
	return found, err
}
