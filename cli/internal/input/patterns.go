package input

import (
	"bytes"
	"context"
	"slices"

	"github.com/reprise/reprise/cli/internal/input/files"
	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/input/sequence"
	"github.com/reprise/reprise/cli/internal/input/tokenize"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/internal/memory"
)

// A Pattern is something to search for, as the user wrote it.
type Pattern struct {
	Text []byte
	// Name is the header of a pattern from a FASTA file.
	Name string
}

// patternCost is about the memory of a pattern beyond its text, from reading it to searching for it.
const patternCost = 300

// ReadPatterns reads a FASTA file of patterns, or one pattern from each line that is not empty.
// It refuses more than a search within limit bytes could use.
func (in *Input) ReadPatterns(ctx context.Context, file files.File, limit int64) (patterns []Pattern, err error) {
	config := Config{
		Files: []files.File{file}, Format: sequence.Auto, Encoding: in.Encoding, Options: tokenize.Options{Unit: dup.Chars}, Keep: places.KeepNames, TrustGuess: true,
		Threads: 1, Memory: in.Memory, TempDir: in.TempDir, Warn: in.Warn, Trace: in.Trace, Progress: in.Progress,
	}
	if in.Unit == dup.Bytes {
		config.Unit = dup.Bytes
	}
	source, err := Open(config)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	if s := source.opened[0]; !in.IsSequence() && (s.Format == sequence.FASTQ || s.Format == sequence.FASTA && s.Residues.None()) {
		s.Format, source.Alphabet = sequence.Text, "" // lines of text that start with > or @
	}
	source.PerLine = !source.IsSequence()
	source.tokenizer.PerLine = source.PerLine
	source.newStore()
	need := int64(0)
	err = source.read(ctx, func(piece dup.Piece) error {
		if need += 3 * int64(len(piece.Data)); piece.NewRecord {
			need += patternCost
		}
		if need > limit { // only go on to learn how much it would take
			if patterns = nil; need > 64*limit {
				return errStopped
			}
			return nil
		}
		if piece.NewRecord {
			patterns = append(patterns, Pattern{})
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
		place, err = source.RecordPlace(int64(i))
		patterns[i].Name = place.Record
	}
	return slices.DeleteFunc(patterns, func(p Pattern) bool {
		return p.Name == "" && (len(p.Text) == 0 || in.IsSequence() && (len(bytes.TrimSpace(p.Text)) == 0 || p.Text[0] == '#'))
	}), err
}

// Symbols folds and tokenizes patterns as the input is.
func (in *Input) Symbols(patterns []Pattern) [][]byte {
	tokens := in.Options
	tokens.PerLine, tokens.Field = false, ""
	tokenizer, scratch, all := tokenize.New(tokens), tokenize.Workspace{}, make([][]byte, len(patterns))
	isSkipped := func(c byte) bool { return sequence.IsBlank(c) || in.IgnoreGaps && sequence.IsGap(c) }
	for i, p := range patterns {
		all[i] = p.Text
		if !in.IsSequence() {
			all[i] = slices.Clone(tokenizer.Run(&scratch, p.Text))
		} else if slices.ContainsFunc(p.Text, isSkipped) {
			all[i] = slices.DeleteFunc(slices.Clone(p.Text), isSkipped)
		}
	}
	return all
}
