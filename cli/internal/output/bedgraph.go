package output

import "github.com/reprise/reprise/dup/read"

// BEDGraph is the format of a count for each place.
const BEDGraph Format = "bedgraph"

// A Graph writes the counts of places as bedGraph, with one row for neighbours that have the same count.
type Graph struct {
	w *Writer
	// open is the row that the next place may continue, unless it is empty.
	open  read.Place
	count uint64
}

// Graph returns one that must be ended after each record.
func (w *Writer) Graph() *Graph { return &Graph{w: w} }

// Add takes the places of a record in order.
func (g *Graph) Add(record string, start int64, count uint64) error {
	if g.open.End > g.open.Start && g.open.End == start && g.count == count {
		g.open.End++
		return nil
	}
	err := g.EndRecord()
	g.open, g.count = read.Place{Record: record, Start: start, End: start + 1}, count
	return err
}

// EndRecord writes the last row.
func (g *Graph) EndRecord() error {
	if g.open.End > g.open.Start {
		g.w.bedInterval(&g.open).raw("\t").uint(g.count).raw("\n")
	}
	g.open = read.Place{}
	return g.w.Err()
}
