package read

import "github.com/reprise/reprise/dup"

// Unit is another name for [UnitChoice].
//
// Deprecated: Use [dup.Unit] for a unit, and [UnitChoice] where it may also be detected.
type Unit = UnitChoice

// These are the choices of each [dup.Unit].
//
// Deprecated: Use [As] with the constant of package dup, as in As(dup.Words).
const (
	Bytes   = UnitChoice(dup.Bytes + 1)
	Chars   = UnitChoice(dup.Chars + 1)
	Words   = UnitChoice(dup.Words + 1)
	Lines   = UnitChoice(dup.Lines + 1)
	DNA     = UnitChoice(dup.DNA + 1)
	Protein = UnitChoice(dup.Protein + 1)
)
