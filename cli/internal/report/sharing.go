package report

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/dup"
)

const (
	maxSharingFiles = 24
	sharedFragments = 1000
	maxPairs        = 40
	maxPassages     = 8
	// maxHolders is in how many files a fragment is boilerplate, which says nothing about any two.
	maxHolders   = 30
	passageBytes = 1200
)

// sharing says how much of one file is also in another.
type sharing struct {
	Files []string `json:"files"`
	// Percent[a][b] is how much of file a is in fragments that file b has too.
	Percent [][]float64 `json:"percent"`
	Pairs   []*pair     `json:"pairs"`
}

// A pair is two files and their longest shared passages.
type pair struct {
	Names    [2]string     `json:"names"`
	Percent  [2]float64    `json:"percent"`
	Passages [][2]*passage `json:"passages"`
	More     int           `json:"more"`
	// Rows are those of the files in the matrix, or -1.
	Rows [2]int `json:"rows"`

	files [2]int
	size  int64
}

type passage struct {
	Place string `json:"place"`
	Text  string `json:"text"`
	at    dup.Occurrence
}

// A fragment is a repeat's occurrences by file.
type fragment map[int][]dup.Occurrence

func (b *builder) addSharing(corpus *dup.Corpus, files []part) error {
	filter := b.Filter
	filter.MinFiles = max(filter.MinFiles, 2)
	var fragments []fragment
	// By cover alone, a passage that three files have would hide a longer one around it that two have.
	for _, order := range []dup.RepeatOrder{dup.MostCovered, dup.LongestFirst} {
		for r, err := range corpus.Repeats(b.ctx, dup.RepeatOptions{RepeatFilter: filter, Top: sharedFragments / 2, Order: order}) {
			if err != nil {
				return err
			}
			byFile := fragment{}
			for _, at := range r.Occurrences {
				byFile[b.layout.files[at.Record]] = append(byFile[b.layout.files[at.Record]], at)
			}
			fragments = append(fragments, byFile)
		}
	}
	percent := func(file, other int) float64 {
		var shared []dup.Occurrence
		for _, f := range fragments {
			if f[other] != nil {
				shared = append(shared, f[file]...)
			}
		}
		slices.SortFunc(shared, func(x, y dup.Occurrence) int { return cmp.Compare(b.layout.offset(x), b.layout.offset(y)) })
		whole := newBins(files[file].Size, files[file].Size)
		for _, at := range shared {
			whole.cover(b.layout.offset(at)-files[file].Start, at.End-at.Start)
		}
		if whole.covered[0] > 0 && whole.covered[0] == whole.size-1 { // all but the last separator
			return 100
		}
		return math.Round(1000*float64(whole.covered[0])/float64(whole.size)) / 10
	}
	pairs := closestPairs(fragments)
	var chosen []int
	for _, p := range pairs {
		for _, file := range p.files {
			if len(chosen) < maxSharingFiles && !slices.Contains(chosen, file) {
				chosen = append(chosen, file)
			}
		}
	}
	slices.Sort(chosen)
	b.Sharing = &sharing{Files: []string{}, Pairs: pairs[:min(len(pairs), maxPairs)]}
	for _, file := range chosen {
		row := make([]float64, len(chosen))
		for column, other := range chosen {
			row[column] = percent(file, other)
		}
		b.Sharing.Files, b.Sharing.Percent = append(b.Sharing.Files, files[file].Name), append(b.Sharing.Percent, row)
	}
	for _, p := range b.Sharing.Pairs {
		for side, file := range p.files {
			p.Names[side], p.Percent[side], p.Rows[side] = files[file].Name, percent(file, p.files[1-side]), slices.Index(chosen, file)
		}
	}
	b.leaveOut("Sharing is measured on up to %s, so each figure is a lower bound. The matrix has the %d files of the closest pairs, and the list %d pairs with %d passages each.",
		plural(sharedFragments, "fragment"), maxSharingFiles, maxPairs, maxPassages)
	return b.addPassages()
}

// closestPairs orders pairs of files by the size of the fragments that both have.
func closestPairs(fragments []fragment) []*pair {
	pairs := map[[2]int]*pair{}
	for _, f := range fragments {
		holders := slices.Sorted(maps.Keys(f))
		if len(holders) > maxHolders {
			holders = holders[:2] // so that files which share nothing else still show it
		}
		for i, a := range holders {
			for _, b := range holders[i+1:] {
				files := [2]int{a, b}
				if pairs[files] == nil {
					pairs[files] = &pair{files: files}
				}
				pairs[files].add(f[a][0], f[b][0])
			}
		}
	}
	for _, p := range pairs {
		for _, sides := range p.Passages {
			p.size += sides[0].at.End - sides[0].at.Start
		}
	}
	return slices.SortedFunc(maps.Values(pairs), func(a, b *pair) int {
		return cmp.Or(cmp.Compare(b.size, a.size), slices.Compare(a.files[:], b.files[:]))
	})
}

// add notes a passage, and keeps none that lies within another in the first file.
func (p *pair) add(first, second dup.Occurrence) {
	within := func(a, b dup.Occurrence) bool { return a.Record == b.Record && a.Start >= b.Start && a.End <= b.End }
	if !slices.ContainsFunc(p.Passages, func(known [2]*passage) bool { return within(first, known[0].at) }) {
		p.Passages = slices.DeleteFunc(p.Passages, func(known [2]*passage) bool { return within(known[0].at, first) })
		p.Passages = append(p.Passages, [2]*passage{{at: first}, {at: second}})
	}
}

// addPassages gives each pair its longest passages in the first file's order, as the files have them.
func (b *builder) addPassages() error {
	var requests []dup.Occurrence
	var all []int
	var wanted []*passage
	for _, p := range b.Sharing.Pairs {
		slices.SortStableFunc(p.Passages, func(x, y [2]*passage) int { return cmp.Compare(y[0].at.End-y[0].at.Start, x[0].at.End-x[0].at.Start) })
		p.More = max(len(p.Passages)-maxPassages, 0)
		p.Passages = p.Passages[:len(p.Passages)-p.More]
		slices.SortFunc(p.Passages, func(x, y [2]*passage) int { return cmp.Compare(b.layout.offset(x[0].at), b.layout.offset(y[0].at)) })
		for _, sides := range p.Passages {
			for _, side := range sides {
				at := side.at
				at.End = min(at.End, at.Start+passageBytes)
				all, requests, wanted = append(all, len(requests)), append(requests, at), append(wanted, side)
			}
		}
	}
	found, err := b.in.Places(b.ctx, requests, all...)
	for i := 0; i < len(found) && err == nil; i++ {
		side := wanted[i]
		side.Place, side.Text = fmt.Sprintf("line %s", humanize.Comma(found[i].Line)), excerpt(bytes.ToValidUTF8(found[i].Original, []byte("\ufffd")))
		if side.at.End-side.at.Start > passageBytes {
			side.Text += " …"
		}
	}
	return err
}
