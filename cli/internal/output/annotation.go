package output

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/annotate"
	"github.com/reprise/reprise/internal/wording"
)

// Annotation writes a row for each family. The text format has the share that is masked, and only the largest families.
func (w *Writer) Annotation(a *annotate.Annotation) error {
	if w.Format == Text {
		w.annotationText(a)
		return w.Flush()
	}
	w.tsvHeader("family\tlength\tcopies\twhole\tbases\tidentity")
	for _, f := range a.Families {
		length, copies, whole := int64(len(f.Consensus)), int64(f.Copies), int64(f.Whole)
		if w.Format == JSON {
			w.raw("{").jsonName("family", f.Name)
			w.raw(",").jsonName("class", f.Class)
			w.raw(`,"length":`).int(length).raw(`,"copies":`).int(copies).raw(`,"whole":`).int(whole)
			w.raw(`,"bases":`).int(f.Bases).raw(`,"identity":`).identity(f.Identity).raw("}\n")
		} else {
			w.name(f.Name).raw("\t").int(length).raw("\t").int(copies).raw("\t").int(whole)
			w.raw("\t").int(f.Bases).raw("\t").identity(f.Identity).raw("\n")
		}
		if err := w.Err(); err != nil {
			return err
		}
	}
	return w.Flush()
}

func (w *Writer) annotationText(a *annotate.Annotation) {
	const shownFamilies = 20
	w.painted(bold, func() {
		w.raw(fmt.Sprintf("masked %s of the genome: %s of %s",
			Share(a.Masked, a.Bases), humanize.Comma(a.Masked), Quantity(a.Bases, dup.DNA)))
	}).raw("\n")
	w.raw(fmt.Sprintf("%s in %s of %s, and %s more in %s\n",
		Share(a.InCopies, a.Bases), wording.Count(int64(len(a.Copies)), "copy", "copies"),
		wording.Count(int64(len(a.Families)), "family", "families"),
		Share(a.Masked-a.InCopies, a.Bases), wording.Count(int64(len(a.Arrays)), "tandem array", "tandem arrays")))
	shown := a.Families[:min(len(a.Families), shownFamilies)]
	if len(shown) == 0 {
		return
	}
	const columns = "%6s  %7s  %9s  %9s  %8s  %s"
	w.raw("\n").painted(bold, func() {
		w.raw(fmt.Sprintf(columns, "share", "length", "copies", "whole", "identity", "family"))
	}).raw("\n")
	for _, f := range shown {
		name := strings.TrimSuffix(f.Name+"#"+f.Class, "#Unknown")
		w.raw(fmt.Sprintf(columns+"\n", Share(f.Bases, a.Bases), humanize.Comma(int64(len(f.Consensus))),
			humanize.Comma(int64(f.Copies)), humanize.Comma(int64(f.Whole)), Percent(f.Identity), Escape(name)))
	}
	if rest := len(a.Families) - len(shown); rest > 0 {
		w.raw("and ").raw(humanize.Comma(int64(rest))).raw(" more, which --format tsv and summary.tsv list\n")
	}
}
