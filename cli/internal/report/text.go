package report

import (
	"cmp"
	"slices"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

const (
	maxNamedFiles   = 60
	maxSharingFiles = 24
	sharedFragments = 1000
)

// sharing says how much of one file is also in another.
type sharing struct {
	Files []string `json:"files"`
	// Percent[a][b] is how much of file a is in fragments that file b has too.
	Percent [][]float64 `json:"percent"`
}

func (b *builder) gatherText() error {
	corpus, err := dup.Load(b.ctx, watched(b.in.Source(b.ctx), func(piece dup.Piece) error { b.layout.add(piece); return nil }), b.Query)
	if err != nil {
		return err
	}
	defer corpus.Close()
	b.symbols, b.Size = corpus.Symbols(), b.layout.size
	b.addFact(output.Quantity(b.symbols, b.in.SymbolUnit()), "in "+plural(len(b.in.Files), "file"))
	if err := b.addRanked(corpus, func(dup.Region) {}); err != nil {
		return err
	}
	if _, err := b.addLongest(corpus, "is the longest repeat", 0); err != nil {
		return err
	}
	files := b.fileParts()
	for _, file := range largest(len(files), maxNamedFiles, func(i int) int64 { return files[i].Size }) {
		b.Parts = append(b.Parts, files[file])
	}
	if len(files) < 2 {
		return nil
	}
	return b.addSharing(corpus, files)
}

// fileParts names the files without the directory that all share.
func (b *builder) fileParts() []part {
	files, common := make([]part, len(b.in.Files)), commonDirectory(b.in.Files)
	for i, file := range b.in.Files {
		files[i].Name = label(file.Name[len(common):])
	}
	for record, file := range slices.Backward(b.layout.files) {
		files[file].Start = b.layout.starts[record]
		files[file].Size += b.layout.recordSize(record)
	}
	return files
}

func (b *builder) addSharing(corpus *dup.Corpus, files []part) error {
	filter := b.Filter
	filter.MinFiles = max(filter.MinFiles, 2)
	shared, err := collect(corpus.Repeats(b.ctx, dup.RepeatOptions{RepeatFilter: filter, Top: sharedFragments}))
	if err != nil {
		return err
	}
	weights := make([]int64, len(files))
	for _, r := range shared {
		for _, at := range r.Occurrences {
			weights[b.layout.files[at.Record]] += at.End - at.Start
		}
	}
	chosen := largest(len(files), maxSharingFiles, func(i int) int64 { return weights[i] })

	// Each passage knows, as bits, which of the chosen files hold its text.
	type passage struct {
		start, size int64
		holders     uint32
	}
	passages := make([][]passage, len(chosen))
	for _, r := range shared {
		rows, holders := make([]int, len(r.Occurrences)), uint32(0)
		for i, at := range r.Occurrences {
			if rows[i] = slices.Index(chosen, b.layout.files[at.Record]); rows[i] >= 0 {
				holders |= 1 << rows[i]
			}
		}
		for i, at := range r.Occurrences {
			if row := rows[i]; row >= 0 {
				passages[row] = append(passages[row], passage{b.layout.offset(at) - files[chosen[row]].Start, at.End - at.Start, holders})
			}
		}
	}
	b.Sharing = &sharing{Files: []string{}}
	for row, file := range chosen {
		slices.SortFunc(passages[row], func(a, b passage) int { return cmp.Compare(a.start, b.start) })
		percent := make([]float64, len(chosen))
		for column := range chosen {
			whole := newBins(files[file].Size, files[file].Size)
			for _, p := range passages[row] {
				if p.holders>>column&1 != 0 {
					whole.cover(p.start, p.size)
				}
			}
			percent[column] = 100 * float64(whole.covered[0]) / float64(whole.size)
		}
		b.Sharing.Files, b.Sharing.Percent = append(b.Sharing.Files, files[file].Name), append(b.Sharing.Percent, percent)
	}
	b.leaveOut("Sharing is measured on up to %s and the %d files that share most, so each figure is a lower bound.",
		plural(sharedFragments, "distinct fragment"), maxSharingFiles)
	return nil
}
