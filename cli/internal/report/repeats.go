package report

import (
	"iter"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/shapes"
	"github.com/reprise/reprise/internal/wording"
)

const (
	stripBins    = 240
	previewBytes = 200
)

func collect[T any](results iter.Seq2[T, error]) (all []T, err error) {
	for result, err := range results {
		if err != nil {
			return nil, err
		}
		all = append(all, result)
	}
	return all, nil
}

func plural(n int, noun string) string { return wording.Count(n, noun, noun+"s") }

// excerpt fits a fragment into maxTextBytes, before escapes.
func excerpt(text []byte) string {
	lines := min(strings.Count(string(text[:min(len(text), 1<<16)]), "\n")+1, maxLines)
	width := max(maxTextBytes/lines, maxLineBytes)
	shown := joinLines(output.Excerpt(text, max(lines, 4), width))
	if len(shown) > 2*maxTextBytes {
		shown = strings.ToValidUTF8(shown[:2*maxTextBytes], "") + " …"
	}
	return shown
}

// block is excerpt for lines of a log, which are shown whole unless they are very many or very long.
func block(text []byte) string {
	const lines, width = 150, 600
	return joinLines(output.Excerpt(text, lines, width))
}

// joinLines shows each backslash once, as the input has it. Nobody parses the page's escapes.
func joinLines(escaped []string) string {
	return strings.ReplaceAll(strings.Join(escaped, "\n"), `\\`, `\`)
}

// addRepeats adds repeats to the page and returns their numbers there.
func (b *builder) addRepeats(found ...dup.Repeat) (numbers []int) {
	previews := output.Previews(found, b.unit, previewBytes)
	for i, r := range found {
		row := repeat{
			Headline: output.Headline(output.RepeatRow(r), b.unit, b.symbols), Preview: previews[i], Text: excerpt(r.Text),
			Length: r.Length, Count: len(r.Occurrences) + int(r.Omitted), Share: output.Share(r.Covered, b.symbols), Covered: r.Covered,
		}
		if b.Log != nil {
			row.Text = block(r.Text)
		}
		for i, at := range r.Occurrences[:min(len(r.Occurrences), maxPlaces)] {
			row.Places = append(row.Places, place{Offset: b.layout.offset(at), Reverse: at.Reverse})
			if i == 0 && b.in.Preparation().Masked() {
				b.quoted = append(b.quoted, len(b.requests))
			}
			b.requests = append(b.requests, at)
		}
		numbers, b.Repeats = append(numbers, len(b.Repeats)), append(b.Repeats, row)
	}
	return numbers
}

// addLongest adds the longest repeat as a fact, and returns its length.
func (b *builder) addLongest(corpus *dup.Corpus, label string, longerThan int) (int, error) {
	longest, err := corpus.Longest(b.ctx, dup.LongestOptions{MinCount: b.Filter.MinCount, MinFiles: b.Filter.MinFiles})
	if err == nil && longest.Length > longerThan {
		number := b.addRepeats(longest)[0]
		b.Facts = append(b.Facts, fact{output.Quantity(int64(longest.Length), b.unit), label, &number})
	}
	return longest.Length, err
}

// addCover adds the share of the input that repeats exactly. It passes each such region to visit.
func (b *builder) addCover(corpus *dup.Corpus, visit func(dup.Region)) error {
	var covered int64
	for region, err := range corpus.Cover(b.ctx, b.Filter) {
		if err != nil {
			return err
		}
		covered += int64(region.Length)
		visit(region)
	}
	b.addFact(output.Share(covered, b.symbols), "lies in exact repeats of "+output.Quantity(int64(b.Filter.MinLength), b.unit)+" or more")
	return nil
}

// addRanked adds the cover and the ranked fragments, where no map is drawn.
func (b *builder) addRanked(corpus *dup.Corpus) error {
	if err := b.addCover(corpus, func(dup.Region) {}); err != nil {
		return err
	}
	return b.addFragments(corpus)
}

func (b *builder) addFragments(corpus *dup.Corpus) error {
	options := dup.RepeatOptions{RepeatFilter: b.Filter, Top: b.Top}
	var ranked []dup.Repeat
	var err error
	if b.Log != nil {
		ranked, err = shapes.Blocks(b.ctx, corpus, options)
	} else {
		ranked, err = collect(corpus.Repeats(b.ctx, options))
	}
	for i := range ranked {
		ranked[i] = output.Flood(ranked[i], b.unit)
	}
	b.rank(ranked)
	b.leaveOut("Fragments shorter than %s, those that rank below the first %d, and variants of a better row.", output.Quantity(int64(b.Filter.MinLength), b.unit), b.Top)
	return err
}

func (b *builder) stripWidth() int64 { return (b.layout.size + stripBins - 1) / stripBins }

// rank adds repeats in order, each with a strip of where it occurs.
func (b *builder) rank(ranked []dup.Repeat) {
	b.Ranked = b.addRepeats(ranked...)
	for i, number := range b.Ranked {
		strip := newBins(b.layout.size, b.stripWidth())
		for _, at := range ranked[i].Occurrences {
			strip.cover(b.layout.offset(at), at.End-at.Start)
		}
		b.Repeats[number].Strip = strip.percentages()
	}

	b.leaveOut("The middle of long fragments, and each one's places after the first %d. Counts, shares and strips are complete.", maxPlaces)
}

// addPlaces names the places of all repeats, with one look at the input.
func (b *builder) addPlaces() error {
	places, err := b.in.Places(b.ctx, b.requests, b.quoted...)
	if err != nil {
		return err
	}
	b.Style.BothStrands = b.Strands
	for i := range b.Repeats {
		row := &b.Repeats[i]
		if original := places[0].Original; original != nil {
			row.Example = excerpt(original)
		}
		for j := range row.Places {
			row.Places[j].Label, places = shortLabel(b.Style.Describe(&places[0])), places[1:]
		}
	}
	return nil
}

// shortLabel keeps the end of an escaped place, which holds its numbers.
func shortLabel(text string) string {
	if len(text) <= maxLabel {
		return text
	}
	return "…" + strings.ToValidUTF8(text[len(text)-maxLabel:], "")
}
