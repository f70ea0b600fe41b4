package output

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/reprise/reprise/dup/read"
)

// maxBEDName is the longest name that the BED specification allows.
const maxBEDName = 255

// bedPlace writes a BED6 line; writeName fills in its name column.
func (w *Writer) bedPlace(place *read.Place, writeName func()) {
	w.bedInterval(place).raw("\t")
	start := len(w.buffer)
	writeName()
	if name := w.buffer[start:]; len(name) > maxBEDName {
		w.buffer = append(w.buffer[:start+len(charsWithin(name, maxBEDName-len("...")))], "..."...)
	}
	w.raw("\t0\t").raw(strand(place)).raw("\n")
}

// bedInterval writes a record's name as it is, since a changed one would be in no genome.
func (w *Writer) bedInterval(place *read.Place) *Writer {
	chromosome := cmp.Or(place.Record, ".")
	if w.Warn != nil && startsBEDHeader(chromosome) {
		w.Warn(fmt.Sprintf("the record %s has a name that bedtools takes for a header, and may drop; rename it", chromosome))
		w.Warn = nil
	}
	return w.name(chromosome).raw("\t").int(place.Start).raw("\t").int(place.End)
}

// startsBEDHeader reports whether bedtools would drop a line that starts with the name, without a word.
func startsBEDHeader(name string) bool {
	starts := func(word string) bool { return strings.EqualFold(name[:min(len(name), len(word))], word) }
	return strings.IndexByte("#!>", name[0]) >= 0 || starts("track") || starts("browser") || starts("visibility") || strings.EqualFold(name, "chrom")
}
