package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/filename"
)

// This file words what the library has found, with the flags that would help.

// advice follows a fact about the input. If misuse is set, the command line is to blame.
func (r *run) advice(cause read.Cause) (advice string, misuse bool) {
	in := &r.input
	textFlag := cmp.Or(in.tokenFlag(), given(&in.perLine), r.preparedBy)
	switch cause {
	case read.NotText:
		if textFlag == r.preparedBy {
			return ", but " + textFlag + " was made from text", false
		}
		return ", but " + textFlag + " is for text; drop it, or add --input text to read the file as text", true
	case read.NotSequences:
		return ", but " + in.sequenceFlag() + " is for sequences; if it is bare DNA, give --alphabet dna" + r.textHint, true
	case read.NotDNA:
		if given(&in.alphabet, &in.bothStrands) == "" {
			return ", but the table is", true
		}
		return ", so it cannot be read with --alphabet dna or --both-strands" + r.textHint, true
	case read.NotStranded:
		return ", but --both-strands is for DNA (--alphabet dna overrides the guess)" + r.textHint, true
	case read.UnknownEncoding:
		return "", true
	case read.WholeReads:
		return "; --whole removes duplicate reads", true
	case read.CutTable:
		return "; name one with --field, or give --input text to cut it as plain text", true
	case read.NoFileFits:
		return "", textFlag != "" || given(&in.alphabet, &in.bothStrands) != ""
	default:
		return map[read.Cause]string{
			read.MixedKinds:      " (--input text reads all as text)",
			read.MixedAlphabets:  "; run them apart, or set --alphabet",
			read.UnclearAlphabet: "; give --alphabet protein or --alphabet dna",
			read.AssumedDNA:      "; if it is protein, give --alphabet protein",
			read.NotBase:         "; if this is protein, give --alphabet protein",
			read.NotResidue:      "; if this is text, give --input text",
			read.TextAboveHeader: "; give --input fasta or --input fastq to skip that text, or --input text to read all as text",
			read.Foreign:         ", or search it as it is with --input text",
			read.WrongEncoding:   "; --encoding names the code page",
			read.EncodingChange:  "; split it there, or read it as it is with --input text or --unit byte",
			read.StrayBytes:      "; name the code page with --encoding, or use --unit byte",
			read.PickedField:     "; --field chooses another",
			read.SkippedFiles:    "; --include and --exclude choose, and --verbose lists all",
			read.MatesApart:      "; --interleaved keeps them together",
			read.MateNames:       "; if they are mates all the same, give --no-name-check",
			read.SoftMasked:      "; --keep-case adds to that mask instead",
			read.OtherK:          "; leave out -k, or read each line as a sequence with --alphabet and --per-line",
		}[cause], false
	}
}

func (r *run) advise(note read.Note) {
	advice, _ := r.advice(note.Cause)
	r.note(note.Text + advice)
}

// explain adds the advice to an error.
func (r *run) explain(err error) error {
	fault, ok := errors.AsType[*read.Error](err)
	if !ok {
		return r.explainRefusal(err)
	}
	advice, misuse := r.advice(fault.Cause)
	if misuse {
		return usageError(err.Error() + advice)
	}
	return fmt.Errorf("%w%s", err, advice)
}

// idle says that the first given of some flags changes nothing here. Scripts that have it keep working.
func (r *run) idle(reason string, settings ...setting) {
	for _, s := range settings {
		if flag := s.flag(); flag != "" {
			r.note(flag + " has no effect: " + reason)
		}
	}
}

// remark says, after an answer, what may make it other than the user meant.
func (r *run) remark() {
	if in := &r.input; !r.sawFolder {
		r.idle("no directory is named", &in.include, &in.exclude, &in.gitignore)
	}
	if r.in == nil {
		return
	}
	found, prepared, searches := r.in.Remarks(), r.in.Preparation(), r.patterns != nil
	if !found.NamedAny && !r.byRecord {
		r.idle("this output names no record", &r.input.idField)
	}
	if r.isSequence() {
		r.idle("the case of a sequence never matters", &r.input.ignoreCase)
	}
	accented := slices.ContainsFunc(r.patterns, func(p read.Pattern) bool { return utf8.RuneCount(p.Text) < len(p.Text) })
	decomposed := accented && slices.ContainsFunc(r.patterns, func(p read.Pattern) bool { return !norm.NFC.IsNormal(p.Text) })
	const composes = " has accents as characters of their own, which differ from composed ones; --normalize makes them equal"
	switch {
	case found.Decomposed != "" && (accented || !searches):
		r.note(found.Decomposed + composes)
	case decomposed && !prepared.Normalize && prepared.Unit.Symbol() != dup.Bytes:
		r.note("a pattern" + composes)
	}
	if prepared.Unit.Symbol() == dup.Words && found.Unspaced {
		hint := "--unit char"
		if r.input.prefersWords { // the usual K of characters is far too long for such a script
			hint += " -k 5"
		}
		r.note("much of the text has no spaces between its words, so a whole phrase counts as one; try " + hint)
	}
	if found.Gapped != "" && !r.isLiteral && r.input.ignoreGaps.name != "" { // if the command has that flag
		r.note(found.Gapped + " has gaps, as an alignment does, and no fragment crosses one; --ignore-gaps reads past them")
	}
	if r.isSequence() && !r.isLiteral && slices.ContainsFunc(r.patterns, r.seeksBarriers) {
		r.note("an N, X, ambiguity code or gap in the input matches nothing; with --literal, letters match themselves")
	}
	if format := r.format.value; found.SharedName != "" && (format == output.BED || format == output.TSV || format == output.BEDPE || format == output.PAF || format == output.Text && r.byRecord) {
		r.note(fmt.Sprintf("several records have the name %s, which this output cannot tell apart; --format json has file and record_number", found.SharedName))
	}
}

// seeksBarriers reports whether a pattern seems to be after what matches nothing.
func (r *run) seeksBarriers(pattern read.Pattern) bool {
	if r.unit() == dup.Protein {
		return bytes.ContainsAny(pattern.Text, "Xx*-.")
	}
	return !bytes.ContainsAny(pattern.Text, "ACGTUacgtu") || bytes.Contains(bytes.ToUpper(pattern.Text), []byte("NNNNNNNNNN"))
}

// noteJSONAsText says what follows if files that are named as JSON lines are read without a field.
func (r *run) noteJSONAsText(paths []string, consequence string) {
	at := slices.IndexFunc(paths, isNamedJSONLines)
	if in := &r.input; at >= 0 && given(&in.field, &in.format) == "" && !in.readsLog() {
		r.note(paths[at] + " holds JSON lines, but without --field " + consequence)
	}
}

func isNamedJSONLines(path string) bool {
	ending := filename.FormatEnding(path)
	return ending == ".jsonl" || ending == ".ndjson"
}
