package input

import (
	"bytes"
	"context"
	"slices"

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
func (in *Input) ReadPatterns(ctx context.Context, file File, limit int64) (patterns []Pattern, err error) {
	config := Config{
		Files: []File{file}, Format: Auto, Encoding: in.Encoding, Tokens: Tokens{Unit: dup.Chars}, Keep: KeepNames,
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
	if s := source.opened[0]; !in.IsSequence() && (s.format == FASTQ || s.format == FASTA && s.residues.lines == 0) {
		s.format, source.Alphabet = Text, "" // lines of text that start with > or @
	}
	source.PerLine = !source.IsSequence()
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
		return nil, fileError(file, &memory.LimitError{Need: need, Limit: limit})
	}
	for i := 0; i < len(patterns) && err == nil && source.IsSequence(); i++ {
		var place Place
		place, err = source.RecordPlace(int64(i))
		patterns[i].Name = place.Record
	}
	return slices.DeleteFunc(patterns, func(p Pattern) bool {
		return p.Name == "" && (len(p.Text) == 0 || in.IsSequence() && (len(bytes.TrimSpace(p.Text)) == 0 || p.Text[0] == '#'))
	}), err
}

// Symbols folds and tokenizes patterns as the input is.
func (in *Input) Symbols(patterns []Pattern) [][]byte {
	tokens := in.Tokens
	tokens.PerLine = false
	tokenizer, scratch, all := newTokenizer(tokens), workspace{}, make([][]byte, len(patterns))
	isBlank := func(c byte) bool { return c == '\n' || letterKinds[c] == blank }
	for i, p := range patterns {
		if all[i] = p.Text; !in.IsSequence() {
			all[i] = slices.Clone(tokenizer.run(&scratch, p.Text))
		} else if slices.ContainsFunc(p.Text, isBlank) {
			all[i] = slices.DeleteFunc(slices.Clone(p.Text), isBlank)
		}
	}
	return all
}
