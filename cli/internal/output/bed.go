package output

import (
	"cmp"
	"strings"

	"github.com/reprise/reprise/cli/internal/input/places"
)

// maxBEDName is the longest name that the BED specification allows.
const maxBEDName = 255

// bedPlace writes a BED6 line; writeName fills in its name column.
func (w *Writer) bedPlace(place *places.Place, writeName func()) {
	chromosome := cmp.Or(place.Record, ".")
	if startsBEDHeader(chromosome) {
		w.buffer, chromosome = appendHexEscape(w.buffer, chromosome[0]), chromosome[1:]
	}
	w.name(chromosome).raw("\t").int(place.Start).raw("\t").int(place.End).raw("\t")
	start := len(w.buffer)
	writeName()
	if name := w.buffer[start:]; len(name) > maxBEDName {
		w.buffer = append(w.buffer[:start+len(charsWithin(name, maxBEDName-len("...")))], "..."...)
	}
	w.raw("\t0\t").raw(strand(place)).raw("\n")
}

// startsBEDHeader reports whether bedtools would drop a line that starts with the name, without a word.
func startsBEDHeader(name string) bool {
	starts := func(word string) bool { return strings.EqualFold(name[:min(len(name), len(word))], word) }
	return strings.IndexByte("#!>", name[0]) >= 0 || starts("track") || starts("browser") || starts("visibility") || strings.EqualFold(name, "chrom")
}
