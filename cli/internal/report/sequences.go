package report

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/memory"
)

const (
	// readSample is the bases of reads that are searched for repeats. In reads those
	// are mostly coverage, and a read set need not fit in memory.
	readSample = 2_000_000
	maxArcs    = 250
	maxRecords = 60
	// maxArcRecords is among how many records arcs can still be followed.
	maxArcRecords  = 12
	densityBins    = 500
	maxFrequencies = 10_000
)

type kmers struct {
	K     int  `json:"k"`
	Reads bool `json:"reads"`
	// Points are pairs of a count and the k-mers that have it.
	Points [][2]uint64 `json:"points"`
}

// density has a row for each part of the page.
type density struct {
	Window int64 `json:"window"`
	// Repeated and Unknown are percentages of each window.
	Repeated [][]int `json:"repeated"`
	Unknown  [][]int `json:"unknown"`
}

func (b *builder) gatherSequences() error {
	reads, unit := b.in.Format() == read.FASTQ, b.unit
	b.Strands = unit == dup.DNA
	// The input can be read only once, so counting keeps a copy for the other queries.
	kept := memory.NewArray[byte](memory.NewBudget(memory.ReportLetters.Of(b.Query.Memory)))
	defer kept.Free()
	forward := b.Query
	forward.Memory -= memory.ReportLetters.Of(forward.Memory)
	both := forward
	both.BothStrands = b.Strands
	records, total, sampling := 0, int64(0), true
	source := watched(b.in.Source(b.ctx), func(piece dup.Piece) error {
		total += int64(len(piece.Data))
		if piece.NewRecord {
			records, sampling = records+1, !reads || b.layout.size < readSample
		}
		if !sampling {
			return nil
		}
		b.layout.add(piece)
		return kept.Append(piece.Data...)
	})
	if err := b.addSpectrum(source, both, reads); err != nil {
		return err
	}
	b.symbols, b.Size = b.layout.size, b.layout.size
	b.addFact(output.Quantity(total, unit), "in "+plural(records, map[bool]string{false: "record", true: "read"}[reads]))
	if b.Size < total {
		b.leaveOut("The spectrum is of all reads; all else is of the first %s.", plural(len(b.layout.starts), "read"))
	}

	replay := dup.Source{Unit: unit, SizeHint: b.Size, Pieces: func(yield func(dup.Piece, error) bool) {
		for record, start := range b.layout.starts {
			if !yield(dup.Piece{Data: kept.Items[start:][:b.layout.recordSize(record)], NewRecord: true, File: b.layout.files[record]}, nil) {
				return
			}
		}
	}}
	if !reads {
		if err := b.addLikeness(replay, both); err != nil {
			return err
		}
	}
	longest, label := 0, "is the longest exact repeat"
	if both.BothStrands != forward.BothStrands {
		corpus, err := dup.Load(b.ctx, replay, forward)
		if err != nil {
			return err
		}
		longest, err = b.addLongest(corpus, label+" on the forward strand", 0)
		if corpus.Close(); err != nil {
			return err
		}
	}
	if b.Strands {
		label += " on either strand"
	}
	corpus, err := dup.Load(b.ctx, replay, both)
	if err != nil {
		return err
	}
	defer corpus.Close()
	if _, err := b.addLongest(corpus, label, longest); err != nil {
		return err
	}
	if reads {
		b.leaveOut("Where repeats lie, since the order of reads means nothing.")
		return b.addRanked(corpus)
	}
	if err := b.addMap(corpus, kept.Items); err != nil || b.Dots == nil || b.isInexact() {
		return err
	}
	corpus.Close()
	return b.addProbes(replay, kept.Items, both)
}

func (b *builder) addSpectrum(source dup.Source, options dup.Options, reads bool) error {
	k := cmp.Or(b.K, map[dup.Unit]int{dup.DNA: 21, dup.Protein: 7}[source.Unit])
	table, err := dup.CountGrams(b.ctx, source, k, dup.GramOptions{Options: options})
	if err != nil {
		return err
	}
	defer table.Close()
	spectrum, err := table.Spectrum(b.ctx)
	b.Spectrum = &kmers{K: k, Reads: reads, Points: [][2]uint64{}}
	for _, f := range spectrum.Histogram[:min(len(spectrum.Histogram), maxFrequencies)] {
		b.Spectrum.Points = append(b.Spectrum.Points, [2]uint64{f.Count, f.Grams})
	}
	if len(spectrum.Histogram) > maxFrequencies {
		b.leaveOut("The spectrum above a count of %d.", spectrum.Histogram[maxFrequencies-1].Count)
	}
	return err
}

// addMap adds the density of repeats, the ranked families or fragments, and the dot plot. The exact page has arcs too.
func (b *builder) addMap(corpus *dup.Corpus, letters []byte) error {
	named := largest(len(b.layout.starts), maxRecords, b.layout.recordSize)
	if len(named) < len(b.layout.starts) {
		b.leaveOut("The density of all but the %s.", plural(len(named), "longest record"))
	}
	b.Density = &density{Window: 1}
	for _, record := range named {
		b.Density.Window = max(b.Density.Window, (b.layout.recordSize(record)+densityBins-1)/densityBins)
	}
	repeated := make([]*bins, len(named))
	for i, record := range named {
		name, err := b.in.Record(int64(record))
		if err != nil {
			return err
		}
		p := part{label(name.Record), b.layout.starts[record], b.layout.recordSize(record)}
		unknown := newBins(p.Size, b.Density.Window)
		for bin := 0; bin < len(unknown.covered) && b.Strands; bin++ {
			window := letters[p.Start:][:p.Size][int64(bin)*b.Density.Window:]
			window = window[:min(int64(len(window)), b.Density.Window)]
			unknown.covered[bin] = int64(bytes.Count(window, []byte("N")) + bytes.Count(window, []byte("n")))
		}
		repeated[i] = newBins(p.Size, b.Density.Window)
		b.Parts, b.Density.Unknown = append(b.Parts, p), append(b.Density.Unknown, unknown.percentages())
	}
	err := b.addCover(corpus, func(region dup.Region) {
		if i, ok := slices.BinarySearch(named, int(region.Record)); ok {
			repeated[i].cover(region.Start, region.End-region.Start)
		}
	})
	if err != nil {
		return err
	}
	for _, row := range repeated {
		b.Density.Repeated = append(b.Density.Repeated, row.percentages())
	}
	if b.isInexact() {
		if err := b.addFamilies(corpus); err != nil || b.Size == 0 {
			return err
		}
		return b.addDots(corpus, nil)
	}
	if err := b.addFragments(corpus); err != nil {
		return err
	}
	options := dup.RepeatOptions{RepeatFilter: b.Filter, Top: maxArcs, Order: dup.LongestFirst, MaxOccurrences: maxLongCopies}
	long, err := collect(corpus.Repeats(b.ctx, options))
	if err != nil || b.Size == 0 {
		return err
	}
	if len(b.layout.starts) <= maxArcRecords {
		b.Arcs = b.addRepeats(long...)
	}
	if len(b.Arcs) == maxArcs {
		b.leaveOut("Arcs for all but the %d longest distinct repeats.", maxArcs)
	}
	return b.addDots(corpus, long)
}
