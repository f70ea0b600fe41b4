package input

import (
	"bytes"
	"context"
	"slices"
	"unicode"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// A Pattern is something to search for, as the user wrote it.
type Pattern struct {
	Text []byte
	// Name is the header of a pattern from a FASTA file.
	Name string
	// File and Line are where it stands. Line is zero in a FASTA file.
	File string
	Line int
}

// patternCost is about the memory of a pattern beyond its text, from reading it to searching for it.
const patternCost = 300

// ReadPatterns reads a FASTA file of patterns, or one from each line that is not empty, or for
// sequences a table of them. It refuses more than a search within limit bytes could use.
func ReadPatterns(ctx context.Context, file files.File, in Config, unit dup.Unit, limit int64) (patterns []Pattern, err error) {
	config := Config{
		Files: []files.File{file}, Format: sequence.Auto, Encoding: in.Encoding, TrustGuess: true,
		Plan:   Plan{Options: tokenize.Options{Unit: dup.Chars}, Keep: places.KeepNames},
		Limits: Limits{Threads: 1, Memory: in.Memory, TempDir: in.TempDir},
		Warn:   in.Warn, Trace: in.Trace, Progress: in.Progress,
	}
	forSequences := unit == dup.DNA || unit == dup.Protein
	if unit == dup.Bytes {
		config.Unit = dup.Bytes
	}
	source, err := Open(ctx, config)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	if s := source.opened[0]; !forSequences && (s.Format == sequence.FASTQ || s.Format == sequence.FASTA && s.Residues.None()) {
		s.Format, source.Alphabet = sequence.Text, "" // lines of text that start with > or @
	}
	if source.IsSequence() {
		source.Alphabet = sequence.Protein // which takes any letter; the search judges them
	}
	config.PerLine = !source.IsSequence()
	records, err := source.Read(config.Plan)
	if err != nil {
		return nil, err
	}
	need := int64(0)
	err = records.read(ctx, func(piece dup.Piece) error {
		if need += 3 * int64(len(piece.Data)); piece.NewRecord {
			need += patternCost
		}
		if need > limit { // only go on to learn how much it would take
			if patterns = nil; need > 64*limit {
				return engine.ErrStopped
			}
			return nil
		}
		if piece.NewRecord {
			patterns = append(patterns, Pattern{File: file.Name, Line: len(patterns) + 1})
		}
		last := &patterns[len(patterns)-1]
		last.Text = append(last.Text, piece.Data...)
		return nil
	})
	if need > limit {
		return nil, file.Blame(&memory.LimitError{Need: need, Limit: limit})
	}
	for i := 0; i < len(patterns) && err == nil && source.IsSequence(); i++ {
		var place places.Place
		place, err = records.RecordPlace(int64(i))
		patterns[i].Name, patterns[i].Line = place.Record, 0
	}
	patterns = slices.DeleteFunc(patterns, func(p Pattern) bool {
		return p.Name == "" && (len(p.Text) == 0 || forSequences && (len(bytes.Trim(p.Text, " \t\r,;\"")) == 0 || p.Text[0] == '#'))
	})
	if err != nil || !forSequences || source.IsSequence() {
		return patterns, err
	}
	return fromSheet(patterns, unit, in.Warn)
}

// Symbols folds and tokenizes patterns as the input is.
func (in *Input) Symbols(patterns [][]byte) [][]byte {
	tokens := in.Plan().Options
	tokens.PerLine, tokens.Field = false, ""
	tokenizer, scratch, all := tokenize.New(tokens), tokenize.Workspace{}, make([][]byte, len(patterns))
	isSkipped := func(c byte) bool { return sequence.IsBlank(c) || in.config.IgnoreGaps && sequence.IsGap(c) }
	for i, p := range patterns {
		all[i] = p
		if !in.IsSequence() {
			all[i] = slices.Clone(tokenizer.Run(&scratch, p))
		} else if slices.ContainsFunc(p, isSkipped) {
			all[i] = slices.DeleteFunc(slices.Clone(p), isSkipped)
		}
	}
	return all
}

// speller returns nil unless case is folded. A pattern with a capital cannot have been through
// Symbols, and would match nothing, so the function that it returns puts only those through it.
func (in *Input) speller() func(pattern []byte) []byte {
	plan := in.Plan()
	if in.IsSequence() || !plan.IgnoreCase {
		return nil
	}
	hasCapital := func(pattern []byte) bool {
		if plan.Unit == dup.Bytes {
			return bytes.ContainsAny(pattern, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
		}
		return bytes.ContainsFunc(pattern, func(char rune) bool { return unicode.ToLower(char) != char && char != 'İ' })
	}
	return func(pattern []byte) []byte {
		if !hasCapital(pattern) {
			return pattern
		}
		return in.Symbols([][]byte{pattern})[0]
	}
}
