package report

import (
	"bytes"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

const (
	// maxProbes windows, evenly spread, are searched for. They show how whole genomes line up,
	// which the longest repeats alone do not.
	maxProbes, maxProbeHits, maxHits = 12_000, 64, 100_000
	maxLongCopies                    = 60
	maxPlotRecords                   = 6000
	maxTandems, tandemBins           = 2000, 1000
	maxLikeFiles                     = 60
)

// dots are what the dot plot draws. A copy is its offset plus one, negated on the reverse strand.
type dots struct {
	Records []part `json:"records"`
	Files   []part `json:"files"`
	// Long and Probes are lists of a length and then copies. A probe's first is the window itself.
	Long   [][]int64 `json:"long"`
	Probes [][]int64 `json:"probes"`
	// Pairs take the place of both on a page of inexact repeats.
	Pairs []plotPair `json:"pairs"`
	// TandemIdentity is the least of the Tandems, as a percentage, or zero if they are exact.
	TandemIdentity float64 `json:"tandemIdentity"`
	// TandemCover is the percentage of each stretch that lies in tandem repeats.
	TandemCover []int    `json:"tandemCover"`
	Tandems     []tandem `json:"tandems"`
}

type tandem struct {
	Offset   int64   `json:"offset"`
	Length   int     `json:"length"`
	Period   int     `json:"period"`
	Block    string  `json:"block"`
	Identity float64 `json:"identity"`
}

func (b *builder) copyOf(at dup.Occurrence) int64 {
	if at.Reverse {
		return -b.layout.offset(at) - 1
	}
	return b.layout.offset(at) + 1
}

func (b *builder) addDots(corpus *dup.Corpus, long []dup.Repeat) error {
	b.Dots = &dots{Long: [][]int64{}, Probes: [][]int64{}, Pairs: []plotPair{}, Tandems: []tandem{}}
	if b.isInexact() {
		if err := b.addPairs(corpus); err != nil {
			return err
		}
	}
	for _, r := range long {
		row := []int64{int64(r.Length)}
		for _, at := range r.Occurrences[:min(len(r.Occurrences), maxLongCopies)] {
			row = append(row, b.copyOf(at))
		}
		b.Dots.Long = append(b.Dots.Long, row)
	}
	for _, record := range largest(len(b.layout.starts), maxPlotRecords, b.layout.recordSize) {
		name, err := b.in.Record(int64(record))
		if err != nil {
			return err
		}
		b.Dots.Records = append(b.Dots.Records, part{label(name.Record), b.layout.starts[record], b.layout.recordSize(record)})
	}
	if len(b.Dots.Records) == maxPlotRecords {
		b.leaveOut("In the dot plot, the names of all but the %s.", plural(maxPlotRecords, "longest record"))
	}
	if files := b.fileParts(); len(files) > 1 {
		for _, file := range largest(len(files), maxPlotRecords, func(i int) int64 { return files[i].Size }) {
			b.Dots.Files = append(b.Dots.Files, files[file])
		}
	}
	return b.addTandems(corpus)
}

// arrays are exact unless the page is not.
func (b *builder) arrays(corpus *dup.Corpus) iter.Seq2[dup.Array, error] {
	if b.isInexact() {
		b.Dots.TandemIdentity = output.Percentage(b.TandemIdentity)
		return corpus.Arrays(b.ctx, dup.ArrayOptions{Likeness: dup.Likeness{Identity: b.TandemIdentity}})
	}
	return func(yield func(dup.Array, error) bool) {
		corpus.Tandems(b.ctx, dup.TandemOptions{})(func(found dup.Tandem, err error) bool { return yield(dup.Array{Tandem: found, Identity: 1}, err) })
	}
}

func (b *builder) addTandems(corpus *dup.Corpus) error {
	const shownBlock = 200
	cover, all, shortest := newBins(b.Size, (b.Size+tandemBins-1)/tandemBins), 0, 0
	kept := b.Dots.Tandems
	trim := func() {
		slices.SortStableFunc(kept, func(x, y tandem) int { return y.Length - x.Length })
		if len(kept) > maxTandems {
			kept, shortest = kept[:maxTandems], kept[maxTandems-1].Length
		}
	}
	for found, err := range b.arrays(corpus) {
		if err != nil {
			return err
		}
		all++
		cover.cover(b.layout.offset(found.Occurrence), int64(found.Length))
		if found.Length > shortest {
			kept = append(kept, tandem{b.layout.offset(found.Occurrence), found.Length, found.Period, output.Shorten(found.Block, shownBlock), output.Percentage(found.Identity)})
		}
		if len(kept) == 2*maxTandems {
			trim()
		}
	}
	trim()
	b.Dots.Tandems, b.Dots.TandemCover = kept, cover.percentages()
	if all > len(kept) {
		b.leaveOut("All but the %s longest of %s; their density is complete.", humanize.Comma(maxTandems), plural(all, "tandem repeat"))
	}
	return nil
}

func (b *builder) addProbes(source dup.Source, letters []byte, options dup.Options) error {
	const longestProbe = 200
	length, known := min(b.Filter.MinLength, longestProbe), "ACGTUacgtu"
	if source.Unit == dup.Protein {
		known = "ACDEFGHIKLMNPQRSTVWYacdefghiklmnpqrstvwy"
	}
	var patterns [][]byte
	var rows [][]int64
	seen, step := map[string]bool{}, max(b.Size/maxProbes, int64(length))
	for at := int64(0); at+int64(length) <= b.Size; at += step {
		record := sort.Search(len(b.layout.starts), func(i int) bool { return b.layout.starts[i] > at }) - 1
		window := letters[at:][:length]
		inRecord := at+int64(length) <= b.layout.starts[record]+b.layout.recordSize(record)
		if inRecord && len(bytes.TrimLeft(window, known)) == 0 && !seen[string(window)] {
			patterns, rows, seen[string(window)] = append(patterns, window), append(rows, []int64{int64(length), at + 1}), true
		}
	}
	hits := 0
	for match, err := range dup.Locate(b.ctx, source, patterns, dup.LocateOptions{Options: options, NoOverlap: true}) {
		if err != nil {
			return err
		}
		if row := &rows[match.Pattern]; len(*row) < maxProbeHits && b.layout.offset(match.Occurrence)+1 != (*row)[1] {
			*row, hits = append(*row, b.copyOf(match.Occurrence)), hits+1
		}
	}
	thinning := hits/maxHits + 1
	for i := 0; i < len(rows); i += thinning {
		if len(rows[i]) > 2 {
			b.Dots.Probes = append(b.Dots.Probes, rows[i])
		}
	}
	b.leaveOut("The dot plot has the %d longest distinct repeats, and the copies of a window of %d in every %s, up to about %d of each. Other repeats are not drawn.",
		maxArcs, length, output.Quantity(step*int64(thinning), source.Unit), maxLongCopies)
	return nil
}

// likeness says how alike each two files are.
type likeness struct {
	K     int      `json:"k"`
	Files []string `json:"files"`
	// Percent[a][b] is how many of a's k-mers b has too, and Identity what that suggests of their bases.
	Percent  [][]float64 `json:"percent"`
	Identity [][]float64 `json:"identity"`
}

func (b *builder) addLikeness(source dup.Source, options dup.Options) error {
	files := b.fileParts()
	chosen := largest(len(files), maxLikeFiles, func(i int) int64 { return files[i].Size })
	if len(chosen) < 2 {
		return nil
	}
	if len(chosen) < len(files) {
		b.leaveOut("How alike all but the %s are.", plural(len(chosen), "largest file"))
	}
	l := &likeness{K: map[dup.Unit]int{dup.DNA: 31, dup.Protein: 7}[source.Unit]}
	for _, file := range chosen {
		l.Files, l.Percent, l.Identity = append(l.Files, files[file].Name), append(l.Percent, make([]float64, len(chosen))), append(l.Identity, make([]float64, len(chosen)))
	}
	pieces := source.Pieces
	source.Pieces = func(yield func(dup.Piece, error) bool) {
		pieces(func(piece dup.Piece, err error) bool {
			set, isChosen := slices.BinarySearch(chosen, piece.File)
			piece.File = set
			return !isChosen || yield(piece, err)
		})
	}
	sets, err := dup.OpenSets(b.ctx, make([]dup.SavedTable, len(chosen)), source, dup.SetOptions{MergeOptions: dup.MergeOptions{Options: options}, K: l.K})
	if err != nil {
		return err
	}
	defer sets.Close()
	percent := func(share float64) float64 { return math.Floor(share*1e5) / 1e3 }
	for o, err := range sets.Compare(b.ctx) {
		if err != nil {
			return err
		}
		l.Percent[o.A][o.B], l.Percent[o.B][o.A] = percent(float64(o.Shared)/float64(max(o.AGrams, 1))), percent(float64(o.Shared)/float64(max(o.BGrams, 1)))
		identity := percent(output.Identity(o, l.K))
		l.Identity[o.A][o.B], l.Identity[o.B][o.A] = identity, identity
	}
	b.Likeness = l
	return nil
}
