package report

import (
	"errors"
	"slices"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/internal/memory"
)

const maxNamedFiles = 60

func (b *builder) gatherText() error {
	source := b.in.Source
	if b.Log != nil {
		source = b.Log.Source
		if err := b.addShapes(); err != nil || b.Filtered {
			return err
		}
	}
	hasRecords := b.Log == nil && b.unit != dup.Bytes && (len(b.files) > 1 || b.in.Preparation().PerLine)
	corpus, err := dup.Load(b.ctx, watched(source(b.ctx), func(piece dup.Piece) error {
		b.layout.add(piece)
		return nil
	}), b.Query)
	if err != nil {
		return err
	}
	defer corpus.Close()
	b.symbols, b.Size = corpus.Symbols(), b.layout.size
	b.Facts = slices.Insert(b.Facts, 0, fact{Value: output.Quantity(b.symbols, b.unit), Label: "in " + plural(len(b.files), "file")})
	if err := b.addRanked(corpus); err != nil {
		return err
	}
	if _, err := b.addLongest(corpus, "is the longest repeat", 0); err != nil {
		return err
	}
	files := b.fileParts()
	for _, file := range largest(len(files), maxNamedFiles, func(i int) int64 { return files[i].Size }) {
		b.Parts = append(b.Parts, files[file])
	}
	if len(b.files) > 1 {
		err = b.addSharing(corpus, files)
	}
	if corpus.Close(); err != nil || !hasRecords {
		return err
	}
	err = b.addClusters()
	if _, refused := errors.AsType[*memory.LimitError](err); refused {
		b.leaveOut("Near-duplicate records, since one is too long for --memory.")
		return nil
	}
	return err
}

// fileParts names the files without the directory that all share.
func (b *builder) fileParts() []part {
	files, common := make([]part, len(b.files)), commonDirectory(b.files)
	for i, file := range b.files {
		files[i].Name = label(strings.TrimPrefix(file.Name, common))
	}
	for record, file := range slices.Backward(b.layout.files) {
		files[file].Start = b.layout.starts[record]
		files[file].Size += b.layout.recordSize(record)
	}
	return files
}
