package cli

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/input/charset"
	"github.com/reprise/reprise/cli/internal/input/files"
	"github.com/reprise/reprise/cli/internal/input/sequence"
	"github.com/reprise/reprise/cli/internal/input/tokenize"
	"github.com/reprise/reprise/cli/internal/mask"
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
		choiceFlag(title, "unit", "char|byte|word|line", "text: what lengths count"),
		switchFlag(title, "ignore-case, i", "text: fold case"),
		switchFlag(title, "per-line", "text: make each line a record, which no fragment leaves"),
		valueFlag(title, "mask", "text: replace what varies; `KINDS` are "+strings.Join(mask.Names(), ",")+" or all", new(list)),
		valueFlag(title, "mask-regex", "text: also replace what matches `RE` within a line; repeatable", new(list)),
		switchFlag(title, "log", "text: short for --unit line --mask all"),
		textFlag(title, "encoding", "read files in the code page `NAME`, such as windows-1252 or shift_jis"),
	}
}

// inputConfig checks the input flags. The run fills in files and resources.
func (f flagValues) inputConfig() (config input.Config, err error) {
	config = input.Config{
		Format:      sequence.Format(f.String("input")),
		Alphabet:    sequence.Alphabet(strings.TrimPrefix(f.String("alphabet"), "auto")),
		BothStrands: f.Bool("both-strands"),
	}
	tokenFlag := f.given("log", "unit", "mask", "mask-regex")
	config.TextFlag = cmp.Or(tokenFlag, f.given("per-line"))
	if config.Options, err = f.tokens(); err != nil {
		return config, err
	}
	switch {
	case config.BothStrands && config.Alphabet == sequence.Protein:
		return config, usage.Errorf("--both-strands makes no sense with --alphabet protein")
	case (config.BothStrands || config.Alphabet != "") && tokenFlag != "":
		return config, usage.Errorf("%s is for text, but %s is for sequences", tokenFlag, f.given("both-strands", "alphabet"))
	case f.IsSet("encoding") && config.Unit == dup.Bytes:
		return config, usage.Errorf("--encoding makes no sense with --unit byte, which decodes nothing")
	case f.IsSet("encoding"):
		config.Encoding, err = charset.Lookup(f.String("encoding"))
	}
	return config, err
}

func (f flagValues) tokens() (tokenize.Options, error) {
	tokens := tokenize.Options{IgnoreCase: f.Bool("ignore-case"), PerLine: f.Bool("per-line")}
	tokens.Unit = map[string]dup.Unit{"char": dup.Chars, "byte": dup.Bytes, "word": dup.Words, "line": dup.Lines}[f.String("unit")]
	if f.Bool("log") && !f.IsSet("unit") {
		tokens.Unit = dup.Lines
	}
	if f.Bool("log") && !f.IsSet("mask") {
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

// tableLabel spells out how text was prepared, for a saved table. Merging compares
// labels, so the spelling must never change, and mask.Version must if a mask does.
func tableLabel(in *input.Input) string {
	var parts []string
	if in.IgnoreCase && !in.IsSequence() {
		parts = append(parts, "ignore-case")
	}
	if in.PerLine && !in.IsSequence() {
		parts = append(parts, "per-line")
	}
	if len(in.Masks) > 0 {
		parts = append(parts, fmt.Sprintf("mask/%d=%s", mask.Version, strings.Join(in.Masks, ",")))
	}
	for _, expression := range in.Regexps {
		parts = append(parts, fmt.Sprintf("mask-regex/%d=%s", len(expression.String()), expression))
	}
	return strings.Join(parts, " ")
}

// findFiles returns the input that the operands or --text name.
func (f flagValues) findFiles(paths []string) ([]files.File, error) {
	switch {
	case f.IsSet("text") && len(paths) > 0:
		return nil, usage.Errorf("--text takes the place of files, but %q is given too", paths[0])
	case f.IsSet("text"):
		return []files.File{files.Literal(f.String("text"))}, nil
	case len(paths) == 0 && term.IsTerminal(int(os.Stdin.Fd())):
		return nil, usage.Errorf("no input: name a file, pipe one in or give --text; usage: %s", f.Command.UsageText)
	case len(paths) == 0:
		paths = []string{"-"}
	}
	redirected, _ := os.Stdout.Stat() // nil if that is closed
	return files.Find(paths, os.Stdin, redirected)
}
