package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

const (
	maxPlotPairs, plotPartners = 6000, 8
	// plotResolution is how many of the shortest pairs fit along the plot. Shorter ones would blacken it.
	plotResolution = 20_000
	// alignmentBytes are shared by all pairs, and each gets at most maxColumns.
	alignmentBytes, maxColumns = 1_500_000, 3000
	profileBins                = 40
	maxConsensus               = 10_000
)

// A plotPair is two copies, given as in dots.
type plotPair struct {
	Copies   [2]int64 `json:"copies"`
	Lengths  [2]int64 `json:"lengths"`
	Identity float64  `json:"identity"`
	Columns  int      `json:"columns"`
	// Profile has a character for each part of the columns: a space for 100% matches, and the next for each percent less.
	Profile string `json:"profile"`
	// Alignment has the first columns: a match as its base, and any other as two letters in lower case, or - for a gap.
	Alignment string `json:"alignment"`
}

// A family is what a repeat has if its copies differ.
type family struct {
	// Consensus is cut at maxConsensus bases.
	Consensus string `json:"consensus"`
	IsCut     bool   `json:"isCut"`
	Whole     int    `json:"whole"`
	// Spread has the copies at each percent of identity, from the least that was asked for up to 100.
	Spread []spread `json:"spread"`
}

// A spread counts the occurrences that span most of their family in one piece, and the others.
type spread struct {
	Whole   int `json:"whole"`
	Partial int `json:"partial"`
}

func (b *builder) describeFamily(found dup.Family) *family {
	const wholeShare = 0.9
	least := int(output.Percentage(b.Options.Identity))
	f := &family{
		Consensus: string(found.Consensus[:min(len(found.Consensus), maxConsensus)]), IsCut: len(found.Consensus) > maxConsensus,
		Whole: found.Whole, Spread: make([]spread, 101-least),
	}
	for i, at := range found.Occurrences {
		bin := &f.Spread[max(int(output.Percentage(found.Identities[i]))-least, 0)]
		if float64(at.End-at.Start) >= wholeShare*float64(found.Length) {
			bin.Whole++
		} else {
			bin.Partial++
		}
	}
	return f
}

func (b *builder) isInexact() bool { return b.unit == dup.DNA && b.Options.Identity < 1 }

func (b *builder) copies() dup.Likeness {
	return dup.Likeness{Identity: b.Options.Identity, MinLength: b.CopyLength}
}

// addFamilies ranks them, each with a map of its copies.
func (b *builder) addFamilies(corpus *dup.Corpus) error {
	families, err := collect(corpus.Families(b.ctx, dup.FamilyOptions{Likeness: b.copies(), MinCount: b.Filter.MinCount, MinFiles: b.Filter.MinFiles, Top: b.Top}))
	repeats := make([]dup.Repeat, len(families))
	for i, family := range families {
		repeats[i] = family.Repeat
	}
	b.rank(repeats)
	for i, family := range families {
		row := &b.Repeats[b.Ranked[i]]
		row.Identities, row.Family = make([]float64, len(row.Strip)), b.describeFamily(family)
		for j, at := range family.Occurrences {
			identity := output.Percentage(family.Identities[j])
			if j < len(row.Places) {
				row.Places[j].Identity = identity
			}
			start := b.layout.offset(at)
			for bin := start / b.stripWidth(); bin <= (start+at.End-at.Start-1)/b.stripWidth(); bin++ {
				if row.Identities[bin] == 0 || identity < row.Identities[bin] {
					row.Identities[bin] = identity
				}
			}
		}
	}
	b.page.Identity = output.Percentage(b.Options.Identity)
	b.leaveOut("Copies shorter than %s or under %g%% identity, and the families that rank below the first %d. The search for copies is a heuristic, and misses some.",
		output.Quantity(int64(b.CopyLength), b.unit), b.page.Identity, b.Top)
	return err
}

// addPairs adds the longest to the dot plot. A pair is drawn as its pieces, so that an insertion shows as a break.
func (b *builder) addPairs(corpus *dup.Corpus) error {
	options := dup.PairOptions{Likeness: b.copies(), MaxPartners: plotPartners}
	options.MinLength = max(options.MinLength, int(b.Size/plotResolution))
	var pairs []dup.Pair
	for pair, err := range corpus.Pairs(b.ctx, options) {
		if err != nil {
			return err
		}
		pairs = slices.AppendSeq(pairs, pair.Pieces())
	}
	slices.SortStableFunc(pairs, func(x, y dup.Pair) int { return cmp.Compare(y.A.End-y.A.Start, x.A.End-x.A.Start) })
	pairs = pairs[:min(len(pairs), maxPlotPairs)]
	shown := min(alignmentBytes/max(len(pairs), 1), maxColumns)
	for _, pair := range pairs {
		p := plotPair{
			Copies: [2]int64{b.copyOf(pair.A), b.copyOf(pair.B)}, Lengths: [2]int64{pair.A.End - pair.A.Start, pair.B.End - pair.B.Start},
			Identity: output.Percentage(pair.Identity()), Columns: pair.Columns,
		}
		p.Profile, p.Alignment = spell(pair, corpus.Bases(head(pair.A, shown)), corpus.Bases(head(pair.B, shown)), shown)
		b.Dots.Pairs = append(b.Dots.Pairs, p)
	}
	b.leaveOut("The dot plot has at most the %s longest pairs of %s or more, and pairs a stretch with at most %d others. Alignments are spelled for their first %s.",
		humanize.Comma(maxPlotPairs), output.Quantity(int64(options.MinLength), b.unit), plotPartners, plural(shown, "column"))
	return nil
}

// head returns the start of an occurrence, as it reads on its strand.
func head(at dup.Occurrence, length int) dup.Occurrence {
	if at.Reverse {
		at.Start = max(at.Start, at.End-int64(length))
	} else {
		at.End = min(at.End, at.Start+int64(length))
	}
	return at
}

// spell returns the profile of a pair, and its first columns, whose bases are given.
func spell(pair dup.Pair, first, second []byte, shown int) (profile, alignment string) {
	differing, column, run := newBins(int64(pair.Columns), int64(pair.Columns+profileBins-1)/profileBins), 0, 0
	var text strings.Builder
	take := func(bases *[]byte, isGap bool) (base byte) {
		if isGap {
			return '-'
		}
		base, *bases = (*bases)[0], (*bases)[1:]
		return base
	}
	for _, op := range pair.CIGAR(false) {
		if op >= '0' && op <= '9' {
			run = 10*run + int(op-'0')
			continue
		}
		if op != '=' {
			differing.cover(int64(column), int64(run))
		}
		for range min(run, shown-column) {
			if a, b := take(&first, op == 'D'), take(&second, op == 'I'); op == '=' {
				text.WriteByte(a)
			} else {
				text.WriteString(strings.ToLower(string([]byte{a, b})))
			}
		}
		column, run = column+run, 0
	}
	for _, part := range differing.percentages() {
		profile += string(rune(' ' + min(part, '~'-' ')))
	}
	return profile, text.String()
}
