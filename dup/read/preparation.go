package read

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/mask"
)

// A UnitChoice either names the [dup.Unit] in which the input is read, or leaves it to be detected. It is a type of
// its own because its zero value must mean [Detected], while that of a dup.Unit means bytes.
type UnitChoice uint8

// Detected reads FASTA and FASTQ as DNA or protein, whichever they hold, and all else as characters.
const Detected UnitChoice = 0

// As returns the choice of a unit, as in Preparation{Unit: As(dup.Words)}. A unit of text refuses FASTA and FASTQ,
// unless the [Format] is Text. DNA or protein reads a file of neither format as one bare sequence.
func As(unit dup.Unit) UnitChoice { return UnitChoice(unit + 1) }

// Symbol returns the unit that was chosen, or [dup.Chars] for [Detected].
func (u UnitChoice) Symbol() dup.Unit {
	if u == Detected {
		return dup.Chars
	}
	return dup.Unit(u - 1)
}

func (u UnitChoice) isSequence() bool { return u.Symbol() == dup.DNA || u.Symbol() == dup.Protein }

// Masks are kinds of value that are replaced by a placeholder.
type Masks uint8

// The masks.
const (
	Hex Masks = 1 << iota
	IP
	Number
	Path
	Time
	UUID
	AllMasks Masks = 1<<iota - 1
)

// maskNames are in the order of the bits, which is that of a label.
var maskNames = [...]string{"hex", "ip", "number", "path", "time", "uuid"}

func (m Masks) names() (names []string) {
	for bit, name := range maskNames {
		if m>>bit&1 != 0 {
			names = append(names, name)
		}
	}
	return names
}

// String lists the names in lower case, with commas between them.
func (m Masks) String() string { return strings.Join(m.names(), ",") }

func masksNamed(names []string) (m Masks) {
	for bit, name := range maskNames {
		if slices.Contains(names, name) {
			m |= 1 << bit
		}
	}
	return m
}

// A Preparation is how input becomes symbols. Counts can be summed or compared only if
// their inputs were prepared alike.
type Preparation struct {
	// Unit is [Detected] by default. Set it with [As].
	Unit UnitChoice
	// BothStrands makes a fragment and its reverse complement the same thing. It requires DNA.
	BothStrands bool
	// IgnoreCase folds the case of text, and Normalize composes its accents (NFC).
	IgnoreCase, Normalize bool
	// PerLine makes each line a record.
	PerLine bool
	Masks   Masks
	// MaskVersion chooses the rules of an earlier release for the Masks, to match a saved table. The default is the
	// latest rules.
	MaskVersion int
	// Patterns are further masks, which are applied before Masks. A match never spans two lines.
	Patterns []*regexp.Regexp

	// foreign is a label that [Preparation.Label] did not write.
	foreign string
}

// Masked reports whether anything is replaced by a placeholder.
func (p Preparation) Masked() bool { return p.Masks != 0 || len(p.Patterns) > 0 }

func (p Preparation) maskVersion() int {
	if p.Masks == 0 {
		return 0
	}
	return cmp.Or(p.MaskVersion, mask.Version)
}

// An Aspect is a part of a Preparation.
type Aspect uint8

// The aspects. OfLabel is what another program wrote in a table's label.
const (
	OfUnit Aspect = iota
	OfStrands
	OfCase
	OfNormalization
	OfRecords
	OfMasks
	OfMaskVersion
	OfPatterns
	OfLabel
)

// A Difference is the first aspect in which two preparations differ. First and Second say in words how each
// preparation has it.
type Difference struct {
	Aspect        Aspect
	First, Second string
}

func (d *Difference) Error() string {
	aspect := [...]string{
		"the unit or alphabet", "the choice of strands", "the case", "the spelling of accents", "a record",
		"the choice of masks", "the version of the masks", "the list of masked patterns", "the label",
	}[d.Aspect]
	return fmt.Sprintf("%s is %s in one and %s in the other", aspect, d.First, d.Second)
}

// Differs returns the first difference between two preparations, or nil if their grams can be summed or compared.
func (p Preparation) Differs(other Preparation) *Difference {
	mine, theirs := p.aspects(), other.aspects()
	for aspect := range mine {
		if mine[aspect] != theirs[aspect] {
			return &Difference{Aspect(aspect), mine[aspect], theirs[aspect]}
		}
	}
	return nil
}

// admits refuses the label of grams that records of this preparation cannot be looked up in. What a
// record was there does not matter, and a label that another program wrote is the caller's affair.
func (p Preparation) admits(label string) error {
	theirs := PreparationOf(dup.TableSettings{Unit: p.Unit.Symbol(), BothStrands: p.BothStrands, Label: label})
	theirs.PerLine = p.PerLine
	if difference := theirs.Differs(p); difference != nil && theirs.foreign == "" {
		return fmt.Errorf("read: the sets and the source were prepared differently: %w", difference)
	}
	return nil
}

func (p Preparation) aspects() [OfLabel + 1]string {
	either := func(is bool, yes, no string) string {
		if is {
			return yes
		}
		return no
	}
	isText := !p.Unit.isSequence()
	return [...]string{
		OfUnit:          p.Unit.Symbol().String(),
		OfStrands:       either(p.BothStrands, "both", "forward only"),
		OfCase:          either(p.IgnoreCase && isText, "ignored", "kept"),
		OfNormalization: either(p.Normalize, "composed", "kept"),
		OfRecords:       either(p.PerLine && isText, "a line", "a file or value"),
		OfMasks:         cmp.Or(p.Masks.String(), "none"),
		OfMaskVersion:   strconv.Itoa(p.maskVersion()),
		OfPatterns:      fmt.Sprintf("%q", p.Patterns),
		OfLabel:         strconv.Quote(p.foreign),
	}
}

// Label returns the preparation as the text that is saved with a table. It leaves out the unit and strands, which a
// table records anyway. The Source of an [Input] carries its label, so Label is needed only for a Source that is
// made in another way. Tables are merged only if their labels are equal, so the spelling never changes.
func (p Preparation) Label() string {
	if p.foreign != "" {
		return p.foreign
	}
	var parts []string
	if p.IgnoreCase && !p.Unit.isSequence() {
		parts = append(parts, "ignore-case")
	}
	if p.PerLine && !p.Unit.isSequence() {
		parts = append(parts, "per-line")
	}
	if p.Normalize {
		parts = append(parts, "normalize")
	}
	if p.Masks != 0 {
		parts = append(parts, fmt.Sprintf("mask/%d=%s", p.maskVersion(), p.Masks))
	}
	for _, pattern := range p.Patterns {
		parts = append(parts, fmt.Sprintf("mask-regex/%d=%s", len(pattern.String()), pattern))
	}
	return strings.Join(parts, " ")
}

// PreparationOf returns the preparation with which a table was counted. If [Preparation.Label] did not write the
// table's label, the result keeps that label, and so differs from the preparation of any input.
func PreparationOf(table dup.TableSettings) Preparation {
	p := Preparation{Unit: As(table.Unit), BothStrands: table.BothStrands}
	for rest := table.Label; rest != ""; {
		part, _, _ := strings.Cut(rest, " ")
		key, value, _ := strings.Cut(part, "=")
		kind, digits, _ := strings.Cut(key, "/")
		number, _ := strconv.Atoi(digits) // a wrong one makes the label foreign
		switch kind {
		case "ignore-case":
			p.IgnoreCase = true
		case "per-line":
			p.PerLine = true
		case "normalize":
			p.Normalize = true
		case "mask":
			p.Masks, p.MaskVersion = masksNamed(strings.Split(value, ",")), number
		case "mask-regex":
			size := max(min(number, len(rest)), 0)
			part = rest[:min(len(key)+1+size, len(rest))]
			if pattern, err := regexp.Compile(strings.TrimPrefix(part, key+"=")); err == nil {
				p.Patterns = append(p.Patterns, pattern)
			}
		}
		rest = strings.TrimPrefix(rest[len(part):], " ")
	}
	if p.Label() != table.Label {
		p.foreign = table.Label
	}
	return p
}

// Applicable returns p with the nearest MaskVersion that this release has. The result differs from p only if p is
// from a table whose masks are too old or too new for this release.
func (p Preparation) Applicable() Preparation {
	if version := p.maskVersion(); version != 0 {
		p.MaskVersion = min(max(version, mask.OldestVersion), mask.Version)
	}
	return p
}
