package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup/dedup"
	"github.com/reprise/reprise/dup/read"
)

const (
	clusterJaccard          = 0.8
	maxClusters, maxMembers = 40, 12
	// comparedBytes of a record are searched for differences.
	comparedBytes = 1 << 20
)

// A cluster is a record and the later ones that are nearly the same.
type cluster struct {
	Size    int      `json:"size"`
	Members []string `json:"members"`
	// Names and Sides are of the first record and of the one least like it, which has that Jaccard index, as a percentage.
	Names   [2]string   `json:"names"`
	Sides   [2][]string `json:"sides"`
	Jaccard float64     `json:"jaccard"`

	members  []int64
	furthest int64
}

func (b *builder) addClusters() error {
	found, dropped := map[int64]*cluster{}, int64(0)
	words := read.AsWords(b.in.Again(b.ctx))
	for pair, err := range dedup.Duplicates(b.ctx, words, b.Query, dedup.Records{MinJaccard: clusterJaccard}) {
		if err != nil {
			return err
		}
		if found[pair.Kept] == nil {
			found[pair.Kept] = &cluster{Size: 1, Jaccard: 100, members: []int64{pair.Kept}, furthest: pair.Record}
		}
		found[pair.Kept].add(pair)
		dropped++
	}
	if dropped == 0 {
		return nil
	}
	records := len(b.layout.starts) / max(words.Fields, 1)
	b.addFact(humanize.Comma(dropped), "of "+plural(records, "record")+" nearly repeat an earlier one")
	b.Clusters = slices.SortedFunc(maps.Values(found), func(x, y *cluster) int {
		return cmp.Or(cmp.Compare(y.Size, x.Size), cmp.Compare(x.Jaccard, y.Jaccard), cmp.Compare(x.members[0], y.members[0]))
	})[:min(len(found), maxClusters)]
	b.leaveOut("Of %s, all but the %d largest, and their members after the first %d. Differences are sought in a record's first megabyte.", plural(len(found), "cluster"), maxClusters, maxMembers)
	texts, err := b.comparedTexts()
	for i := 0; i < len(b.Clusters) && err == nil; i++ {
		err = b.fillCluster(b.Clusters[i], texts)
	}
	return err
}

func (c *cluster) add(pair dedup.Pair) {
	c.Size++
	if len(c.members) < maxMembers {
		c.members = append(c.members, pair.Record)
	}
	if percentage := output.Percentage(pair.Jaccard); percentage < c.Jaccard {
		c.Jaccard, c.furthest = percentage, pair.Record
	}
}

// comparedTexts returns the starts of the records that the clusters show side by side.
func (b *builder) comparedTexts() (map[int64][]byte, error) {
	texts := map[int64][]byte{}
	for _, c := range b.Clusters {
		texts[c.members[0]], texts[c.furthest] = nil, nil
	}
	source, field := b.in.Again(b.ctx), int64(-1)
	for piece, err := range source.Pieces {
		if err != nil {
			return nil, err
		}
		if piece.NewRecord {
			field++
		}
		record := field - field%int64(max(source.Fields, 1))
		if text, isWanted := texts[record]; isWanted && len(text) < comparedBytes {
			if piece.NewRecord {
				text = append(text, ' ')
			}
			texts[record] = append(text, piece.Data[:min(len(piece.Data), comparedBytes-len(text))]...)
		}
	}
	return texts, nil
}

func (b *builder) fillCluster(c *cluster, texts map[int64][]byte) error {
	var names []string
	for _, record := range append(c.members, c.furthest) {
		place, err := b.in.Record(record)
		if err != nil {
			return err
		}
		if place.Record != "" && place.Record != place.File {
			place.File += ":" + place.Record
		}
		names = append(names, shortLabel(output.Escape(place.File)))
	}
	c.Members, c.Names = names[:len(c.members)], [2]string{names[0], names[len(c.members)]}
	first, furthest := strings.Fields(string(texts[c.members[0]])), strings.Fields(string(texts[c.furthest]))
	c.Sides = [2][]string{differences(first, furthest), differences(furthest, first)}
	return nil
}

// differences returns stretches of words that the other text has, and lacks, in turn. It lacks a word
// if it has no three in a row around it. The shared stretches lose their middles.
func differences(words, other []string) (stretches []string) {
	const context = 8
	k := min(3, len(words), len(other))
	grams, shared := map[string]bool{}, make([]bool, len(words))
	for i := range len(other) - k + 1 {
		grams[strings.Join(other[i:i+k], " ")] = true
	}
	for i := range len(words) - k + 1 {
		if grams[strings.Join(words[i:i+k], " ")] {
			copy(shared[i:], slices.Repeat([]bool{true}, k))
		}
	}
	for start, left := 0, maxTextBytes; start < len(words); {
		isShared, end := len(stretches)%2 == 0, start
		for end < len(words) && shared[end] == isShared {
			end++
		}
		shown := words[start:end]
		if isShared && len(shown) > 3*context {
			shown = slices.Concat(shown[:context], []string{"[…]"}, shown[len(shown)-context:])
		}
		text := output.Shorten([]byte(strings.Join(shown, " ")), maxLineBytes*2)
		if stretches, start, left = append(stretches, text), end, left-len(text)-3; left < 0 && isShared && end < len(words) {
			stretches[len(stretches)-1] += " […]"
			break
		}
	}
	return stretches
}
