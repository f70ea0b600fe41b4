package input

import (
	"context"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/stream"
)

// Again returns the records of a text once more, from the pages that were kept for its places.
func (in *Input) Again(ctx context.Context) dup.Source {
	return in.sourceOf(func(emit func(dup.Piece) error) error {
		r := in.Records()
		if r == nil || r.IsSequence() || r.Keep != places.KeepAll {
			return places.ErrNoPlace
		}
		begun, file := int64(0), 0
		add := func(record int64, data []byte) error {
			for ; begun <= record; begun++ { // an empty file has a record, but no page
				for r.FirstRecordOf(file+1) <= begun {
					file++
				}
				if err := emit(dup.Piece{NewRecord: true, File: file}); err != nil {
					return err
				}
			}
			return emit(dup.Piece{Data: data})
		}
		tokenizeIt := func(_ int, page *places.Page, _ *struct{}) error {
			page.Tokenize(false)
			return nil
		}
		return Replay(ctx, r, r.Threads, tokenizeIt, func(page *places.Page, _ *struct{}) error {
			record, _ := page.First()
			if !r.RecordPerLine() {
				return add(record, page.Symbols)
			}
			for start, end := range page.Lines(page.Symbols) {
				if err := add(record, page.Symbols[start:end]); err != nil {
					return err
				}
				record++
			}
			return nil
		})
	})
}

// AsWords returns the words of a source of characters or lines.
func AsWords(source dup.Source) dup.Source {
	tokenizer := tokenize.New(tokenize.Options{Unit: dup.Words})
	words := SourceOf(dup.Words, func(emit func(dup.Piece) error) error {
		var workspace tokenize.Workspace
		var waiting []byte // since a piece may end within a word
		pass := func(size int) error {
			err := emit(dup.Piece{Data: tokenizer.Run(&workspace, waiting[:size])})
			waiting = append(waiting[:0], waiting[size:]...)
			return err
		}
		for piece, err := range source.Pieces {
			if err == nil && piece.NewRecord && len(waiting) > 0 {
				err = pass(len(waiting))
			}
			if err == nil && piece.NewRecord {
				err = emit(dup.Piece{NewRecord: true, File: piece.File})
			}
			waiting = append(waiting, piece.Data...)
			if size := tokenizer.Cut(waiting, workspace.Framing); err == nil && size > 0 {
				err = pass(size)
			}
			if err != nil {
				return err
			}
		}
		if len(waiting) == 0 {
			return nil
		}
		return pass(len(waiting))
	})
	words.SizeHint, words.Fields, words.Label = source.SizeHint, source.Fields, source.Label
	return stream.WithOrigin(words, stream.Origin{Admits: stream.OriginOf(source).Admits})
}
