package read

import "github.com/reprise/reprise/dup/internal/fault"

// An Error is a fact about an input that stops the work. It has the fields Cause and Text. It comes wrapped in an
// error that names the file and any line, so find it with [errors.As].
type Error = fault.Error

// A Note is a fact about an input that may bear on an answer, with the fields Cause and Text.
type Note = fault.Note

// A Cause is the kind of an [Error] or a [Note]. Later releases may add some.
type Cause = fault.Cause

// The causes. The comment on each says what was found, and then which setting helps.
const (
	Other           = fault.Other
	MixedKinds      = fault.MixedKinds      // text beside sequences: Format Text reads all as text
	MixedAlphabets  = fault.MixedAlphabets  // DNA beside protein: set the Unit
	NotText         = fault.NotText         // FASTA or FASTQ, but options for text: Format Text
	NotSequences    = fault.NotSequences    // text, but options for sequences: Unit DNA reads bare bases
	NotDNA          = fault.NotDNA          // text that is no bare DNA
	NotStranded     = fault.NotStranded     // protein, but BothStrands: Unit DNA overrides the guess
	UnclearAlphabet = fault.UnclearAlphabet // set the Unit
	AssumedDNA      = fault.AssumedDNA      // it may be protein: set the Unit
	NotBase         = fault.NotBase         // a letter that only protein has: Unit Protein
	NotResidue      = fault.NotResidue      // a byte that no sequence has: Format Text
	TextAboveHeader = fault.TextAboveHeader // set the Format
	Foreign         = fault.Foreign         // a binary or annotated format: Format Text reads its bytes
	UnknownEncoding = fault.UnknownEncoding // Encoding names none that is supported
	WrongEncoding   = fault.WrongEncoding   // the bytes do not suit the Encoding
	EncodingChange  = fault.EncodingChange  // within a file: Format Text or Unit Bytes reads on
	StrayBytes      = fault.StrayBytes      // not UTF-8: set the Encoding, or Unit Bytes
	PickedField     = fault.PickedField     // a log's message was found by its usual name: set the Field
	SkippedFiles    = fault.SkippedFiles    // of a directory: a Selection chooses, and Trace lists all
	NoFileFits      = fault.NoFileFits      // all files of a directory were skipped
	MatesApart      = fault.MatesApart      // reads look interleaved: set CopyOptions.Interleaved
	MateNames       = fault.MateNames       // mates' names differ: CopyOptions.NoNameCheck goes on
	WholeReads      = fault.WholeReads      // reads can only be dropped whole
	SoftMasked      = fault.SoftMasked      // masking copies would wipe a mask that the input has
	GramList        = fault.GramList        // a file was read as a list of grams
	OtherK          = fault.OtherK          // a list's grams are not of the K asked for: PerLine reads them as sequences
	CutTable        = fault.CutTable        // cuts would break a CSV or TSV file: set the Field, or Format Text
)
