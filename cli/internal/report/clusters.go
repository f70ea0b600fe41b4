package report

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/dedup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/tempfile"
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

// A shelf holds the records on disk, each as a line, since the input can be read only once.
type shelf struct {
	file *tempfile.File
	out  *bufio.Writer
}

func newShelf(dir string) *shelf {
	file := tempfile.New(dir)
	return &shelf{file, bufio.NewWriterSize(file, 1<<16)}
}

// add starts a record with a line feed, so no record can pass for a compressed file's header.
func (s *shelf) add(piece dup.Piece) error {
	if piece.NewRecord {
		_ = s.out.WriteByte('\n') // an error stays for the next write
	}
	_, err := s.out.Write(bytes.ReplaceAll(piece.Data, []byte("\n"), []byte("\f")))
	return err
}

func (b *builder) addClusters(s *shelf) error {
	if err := s.out.Flush(); err != nil {
		return err
	}
	// The input has been read, so its share of the memory is free for this.
	words := read.Options{Preparation: read.Preparation{Unit: read.Words, PerLine: true}, Format: read.Text, Threads: b.Query.Threads, Memory: b.Query.Memory / 8, TempDir: b.Query.TempDir}
	in, err := read.OpenFiles(b.ctx, words, read.FromReader("the records", io.NewSectionReader(s.file, 0, s.file.Size())))
	if err != nil {
		return err
	}
	defer in.Close()
	found, options := map[int64]*cluster{}, dedup.Options{Options: b.Query, Records: dedup.Records{MinJaccard: clusterJaccard}}
	options.OnDrop = func(d dedup.Duplicate) error {
		first, later := d.Kept.RecordNumber-2, d.Record.RecordNumber-2
		if found[first] == nil {
			found[first] = &cluster{Size: 1, Jaccard: 100, members: []int64{first}, furthest: later}
		}
		c := found[first]
		if c.Size++; len(c.members) < maxMembers {
			c.members = append(c.members, later)
		}
		if output.Percentage(d.Jaccard) < c.Jaccard {
			c.Jaccard, c.furthest = output.Percentage(d.Jaccard), later
		}
		return nil
	}
	summary, err := dedup.Write(b.ctx, io.Discard, in, options)
	if err != nil || len(found) == 0 {
		return err
	}
	b.addFact(humanize.Comma(summary.Removed), "of "+plural(len(b.layout.starts), "record")+" nearly repeat an earlier one")
	b.Clusters = slices.SortedFunc(maps.Values(found), func(x, y *cluster) int {
		return cmp.Or(cmp.Compare(y.Size, x.Size), cmp.Compare(x.Jaccard, y.Jaccard), cmp.Compare(x.members[0], y.members[0]))
	})[:min(len(found), maxClusters)]
	b.leaveOut("Of %s, all but the %d largest, and their members after the first %d. Differences are sought in a record's first megabyte.", plural(len(found), "cluster"), maxClusters, maxMembers)
	for _, c := range b.Clusters {
		if err := b.fillCluster(c, s); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) fillCluster(c *cluster, s *shelf) error {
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
	var words [2][]string
	for side, record := range [2]int64{c.members[0], c.furthest} {
		text := make([]byte, min(b.layout.recordSize(int(record)), comparedBytes))
		if _, err := s.file.ReadAt(text, b.layout.starts[record]+record+1); err != nil {
			return err
		}
		words[side] = strings.Fields(string(text))
	}
	c.Sides = [2][]string{differences(words[0], words[1]), differences(words[1], words[0])}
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
