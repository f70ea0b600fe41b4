package cli

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

// remark says, after an answer, what about the input may make it other than the user meant.
func (r *run) remark() {
	found := &r.in.Remarks
	searches := r.patterns != nil
	accented := slices.ContainsFunc(r.patterns, func(p input.Pattern) bool { return utf8.RuneCount(p.Text) < len(p.Text) })
	const composes = " has accents as characters of their own, which differ from composed ones; --normalize makes them equal"
	switch {
	case found.Decomposed != "" && (accented || !searches):
		r.note(found.Decomposed + composes)
	case accented && !r.in.Normalize && r.in.Unit != dup.Bytes && slices.ContainsFunc(r.patterns, func(p input.Pattern) bool { return !norm.NFC.IsNormal(p.Text) }):
		r.note("a pattern" + composes)
	}
	if r.in.SymbolUnit() == dup.Words && found.Unspaced() {
		r.note("much of the text has no spaces between its words, so a whole phrase counts as one; try --unit char")
	}
	if found.Gapped != "" && !r.Bool("literal") {
		r.note(found.Gapped + " has gaps, as an alignment does, and no fragment crosses one; --ignore-gaps reads past them")
	}
	if r.in.IsSequence() && !r.Bool("literal") && slices.ContainsFunc(r.patterns, r.seeksBarriers) {
		r.note("an N, X, ambiguity code or gap in the input matches nothing; with --literal, letters match themselves")
	}
	if name := r.in.SharedName(); name != "" && r.namesAloneTellRecords() {
		r.note(fmt.Sprintf("several records have the name %s, which this output cannot tell apart; --format json has file and record_number", name))
	}
}

// seeksBarriers reports whether a pattern seems to be after what matches nothing.
func (r *run) seeksBarriers(pattern input.Pattern) bool {
	if r.in.SymbolUnit() == dup.Protein {
		return bytes.ContainsAny(pattern.Text, "Xx*-.")
	}
	return !bytes.ContainsAny(pattern.Text, "ACGTUacgtu") || bytes.Contains(bytes.ToUpper(pattern.Text), []byte("NNNNNNNNNN"))
}

func (r *run) namesAloneTellRecords() bool {
	return r.format == output.BED || r.format == output.TSV || r.format == output.Text && r.grouping() == dup.ByRecord
}
