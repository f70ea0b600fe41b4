// Package fault gives a type to what goes wrong with an input, so that a caller can say which of
// its own settings would help. Package read exports these, and explains each Cause.
package fault

import "fmt"

// A Cause is a kind of error or note.
type Cause uint8

// The causes.
const (
	Other Cause = iota
	MixedKinds
	MixedAlphabets
	NotText
	NotSequences
	NotDNA
	NotStranded
	UnclearAlphabet
	AssumedDNA
	NotBase
	NotResidue
	TextAboveHeader
	Foreign
	UnknownEncoding
	WrongEncoding
	EncodingChange
	StrayBytes
	PickedField
	SkippedFiles
	NoFileFits
	MatesApart
	MateNames
	WholeReads
	SoftMasked
	GramList
	OtherK
	CutTable
)

// An Error is a fact about an input that stops the work.
type Error struct {
	Cause Cause
	Text  string
}

func (e *Error) Error() string { return e.Text }

// Errorf formats an Error.
func (c Cause) Errorf(format string, args ...any) error {
	return &Error{c, fmt.Sprintf(format, args...)}
}

// A Note is a fact about an input that does not stop the work, but may bear on its answer.
type Note struct {
	Cause Cause
	Text  string
}

// Notef formats a Note.
func (c Cause) Notef(format string, args ...any) Note { return Note{c, fmt.Sprintf(format, args...)} }
