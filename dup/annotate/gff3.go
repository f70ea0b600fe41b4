package annotate

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// WriteGFF3 writes a dispersed_repeat for each copy and a tandem_repeat for each array.
func (a *Annotation) WriteGFF3(out io.Writer) error {
	w := bufio.NewWriterSize(out, 64<<10)
	_, _ = fmt.Fprintln(w, "##gff-version 3") // Flush reports the errors
	ids, err := a.writeRegions(w)
	if err != nil {
		return err
	}
	for next := range a.rows() {
		strand := '+'
		if next.Reverse {
			strand = '-'
		}
		if c := next.copy; c != nil {
			family := &a.Families[c.Family]
			name := escape(family.Name, isPlainValue)
			_, _ = fmt.Fprintf(w,
				"%s\treprise\tdispersed_repeat\t%d\t%d\t%d\t%c\t.\tName=%s;Target=%s %d %d;class=%s;identity=%s\n",
				ids[c.Record], c.Start+1, c.End, c.Score, strand, name, name, c.From+1, c.To,
				escape(family.Class, isPlainValue), decimal(c.Identity))
			continue
		}
		_, _ = fmt.Fprintf(w, "%s\treprise\ttandem_repeat\t%d\t%d\t.\t%c\t.\tmotif=%s;period=%d;identity=%s\n",
			ids[next.Record], next.Start+1, next.End, strand,
			next.array.Motif, len(next.array.Motif), decimal(next.array.Identity))
	}
	return w.Flush()
}

// writeRegions declares each sequence, and returns the IDs of the records. Those that share a name are declared as one.
func (a *Annotation) writeRegions(w io.Writer) ([]string, error) {
	ids, longest := make([]string, len(a.lengths)), map[string]int64{}
	for record, length := range a.lengths {
		place, err := a.in.RecordPlace(int64(record))
		if err != nil {
			return nil, err
		}
		ids[record] = escape(place.Record, isPlainID)
		if ids[record] == "" {
			ids[record] = "record" + strconv.Itoa(record+1)
		}
		longest[ids[record]] = max(longest[ids[record]], length)
	}
	for _, id := range ids {
		if longest[id] > 0 {
			_, _ = fmt.Fprintf(w, "##sequence-region %s 1 %d\n", id, longest[id])
			delete(longest, id)
		}
	}
	return ids, nil
}

// decimal rounds down, so that only equal sequences have an identity of 1.
func decimal(identity float64) string {
	const scale, margin = 10_000, 1e-9
	return strconv.FormatFloat(math.Floor(identity*scale+margin)/scale, 'f', -1, 64)
}

// isPlainID reports whether GFF3 allows a byte in a sequence's ID.
func isPlainID(c byte) bool {
	isLetter := c|0x20 >= 'a' && c|0x20 <= 'z'
	return isLetter || c >= '0' && c <= '9' || strings.IndexByte(".:^*$@!+_?-|", c) >= 0
}

// isPlainValue is isPlainID for an attribute. A space would end the name in a Target.
func isPlainValue(c byte) bool { return c > ' ' && c < 0x7f && strings.IndexByte("%;=&,", c) < 0 }

// escape writes the other bytes as a URL does.
func escape(text string, isPlain func(byte) bool) string {
	var escaped strings.Builder
	for i := range len(text) {
		if isPlain(text[i]) {
			escaped.WriteByte(text[i])
		} else {
			_, _ = fmt.Fprintf(&escaped, "%%%02X", text[i])
		}
	}
	return escaped.String()
}
