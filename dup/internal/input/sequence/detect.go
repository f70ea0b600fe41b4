package sequence

import (
	"bytes"
	"fmt"
	"iter"

	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/peek"
)

const (
	// maxHeaderBytes is how far a sequence is looked for after a very long header.
	maxHeaderBytes = 4 << 20
	// maxTitleLines is how many lines above a header make a file ambiguous rather than text.
	maxTitleLines = 10
	// enoughResidues is how many letters it takes to be sure of what they are.
	enoughResidues = 30
	// plentyOfResidues is how many it takes to stop looking.
	plentyOfResidues = 8192
)

// Residues counts what the lines of a would-be sequence hold.
type Residues struct {
	bases      int // ACGTUN
	codes      int // other ambiguity codes
	aminoAcids int // letters that only protein has
	lower      int
	strange    int // bytes that no sequence holds
	lines      int
	seen       uint32 // a bit for each letter
	words      int    // groups of letters, less the blocks of ten that sequences are printed in
	columns    bool   // a tab parts a name or a count from the letters
}

func (r *Residues) add(line []byte) {
	r.lines++
	if before, after, parted := bytes.Cut(line, []byte("\t")); parted {
		r.columns = r.columns || len(bytes.Trim(before, "0123456789 ")) > 0 && (len(bytes.Trim(before, "ACGTUNacgtun ")) > 0 || bytes.ContainsAny(after, "0123456789"))
	}
	word := 0
	for _, c := range line {
		kind := letterKinds[c]
		switch kind {
		case base:
			r.bases++
		case code:
			r.codes++
		case aminoAcid:
			r.aminoAcids++
		case illegal:
			r.strange++
		default:
		}
		if c|0x20 >= 'a' && c|0x20 <= 'z' {
			r.seen |= 1 << (c | 0x20 - 'a')
		}
		if kind != blank {
			word++
		} else if word > 0 {
			r.words, word = r.words+min(word%10, 1), 0
		}
		if c >= 'a' && c <= 'z' {
			r.lower++
		}
	}
	r.words += min(word%10, 1)
}

func (r *Residues) letters() int { return r.bases + r.codes + r.aminoAcids }

// None reports whether no line of a sequence was seen.
func (r *Residues) None() bool { return r.lines == 0 }

// surelyDNA allows a few wrong bytes, so that they are reported as damage.
func (r *Residues) surelyDNA() bool {
	all := r.letters() + r.strange
	return r.bases > 0 && (r.bases == all || r.bases*10 >= all*9 && all >= enoughResidues)
}

// Alphabet returns the likelier one.
func (r *Residues) Alphabet() Alphabet {
	// Ambiguity codes alone could be a short peptide, so bases must be a fair share.
	if r.surelyDNA() || r.aminoAcids == 0 && r.bases*3 >= r.letters() {
		return DNA
	}
	return Protein
}

func (r *Residues) saw(letters string) (n int) {
	for _, c := range letters {
		n += int(r.seen >> (c - 'A') & 1)
	}
	return n
}

// A Doubt is how much what passes for DNA is like a protein of few amino acids, as silk is.
type Doubt uint8

// The degrees of doubt.
const (
	NoDoubt Doubt = iota
	SomeDoubt
	GraveDoubt
)

// Doubt goes by the ambiguity codes: real DNA has few, among all four bases. No protein has B or U.
func (r *Residues) Doubt() Doubt {
	const severalCodes = 3
	switch {
	case r.Alphabet() != DNA || r.codes+r.aminoAcids == 0 || r.saw("BU") > 0:
		return NoDoubt
	case r.codes >= severalCodes && (r.saw("ACGT") < 4 || r.codes*10 >= r.letters()*3 || r.codes > 2*severalCodes && r.codes*4 >= r.letters()):
		return GraveDoubt
	case r.saw("ACGT") < 4 || r.codes*5 >= r.letters():
		return SomeDoubt
	default:
		return NoDoubt
	}
}

// BareDNA is stricter than Alphabet, since many words are made of ambiguity codes.
func (r *Residues) BareDNA() bool {
	if r.columns {
		return false
	}
	return r.surelyDNA() || r.Alphabet() == DNA && r.strange == 0 && (r.lower == 0 || r.bases*20 >= r.letters()*17)
}

// Unsure reports whether either alphabet would do.
func (r *Residues) Unsure() bool { return r.aminoAcids == 0 && r.letters() < enoughResidues }

// sequenceLike tells sequences from prose under a line that starts like a header.
func (r *Residues) sequenceLike(header []byte) bool {
	if r.surelyDNA() {
		return true
	}
	quoted := bytes.HasPrefix(header[1:], []byte(" "))
	switch mostlyUpper := r.lower*10 <= r.letters(); {
	case r.words > r.lines && r.letters() < 20*r.words:
		return false
	case r.letters() >= enoughResidues*r.lines:
		return r.strange*50 <= r.letters()
	case mostlyUpper:
		return r.strange*5 <= r.bases && (r.strange == 0 || r.letters() == r.bases) || r.strange*50 <= r.letters()
	default:
		return r.strange == 0 && (r.Alphabet() == DNA && r.bases > r.codes || r.lower >= r.letters() && !quoted && header[0] == '>')
	}
}

// contentLines yields the lines of head that are neither blank nor comments, trimmed,
// with their offsets.
func contentLines(head []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for offset := 0; offset < len(head); {
			size := bytes.IndexAny(head[offset:], "\r\n") + 1
			if size == 0 {
				size = len(head) - offset
			}
			line := bytes.TrimSpace(bytes.TrimPrefix(head[offset:offset+size], []byte(utf8Mark)))
			if len(line) > 0 && line[0] != ';' && line[0] != '#' && !yield(offset, line) {
				return
			}
			offset += size
		}
	}
}

// sniff judges a head whose first content line is a header.
func sniff(head []byte) (format Format, r Residues) {
	var first []byte
	spacedHeaders, plusLines := false, 0
	qualityLeft, readStart := 0, 0
	if bytes.IndexByte(head, '\r') >= 0 {
		head = bytes.ReplaceAll(head, []byte("\r"), []byte("\n"))
	}
	for line := range bytes.Lines(head) {
		if line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte(utf8Mark))); len(line) == 0 {
			continue
		}
		if first == nil {
			first = line
		}
		if r.letters() >= plentyOfResidues && qualityLeft <= 0 && line[0] != '+' && (first[0] == '>' || plusLines > 0) {
			break
		}
		switch isFASTQ := first[0] == '@'; {
		case qualityLeft > 0:
			qualityLeft -= len(line)
		case line[0] == ';' || line[0] == '#':
		case line[0] == first[0]:
			spacedHeaders, readStart = spacedHeaders || bytes.ContainsAny(line, " \t"), r.letters()
		case isFASTQ && line[0] == '+':
			plusLines, qualityLeft = plusLines+1, r.letters()-readStart
		case isFASTQ && plusLines > 0 && r.letters() > readStart && (r.letters() >= 1000 || !isSequenceLine(line)):
			return verdict(FASTQ, r.sequenceLike(first)), r // what may be damage is the parser's to report
		case r.joinIn(line) > 0: // for the parser to report
			r.add(line[:r.joinIn(line)])
			return verdict(map[bool]Format{false: FASTA, true: FASTQ}[isFASTQ], r.sequenceLike(first)), r
		default:
			r.add(line)
		}
	}
	switch {
	case first[0] == '>' && r.lines == 0:
		return verdict(FASTA, !spacedHeaders && len(first) > 1), r
	case first[0] == '>':
		return verdict(FASTA, r.sequenceLike(first)), r
	case plusLines > 0:
		return verdict(FASTQ, r.lines == 0 || r.sequenceLike(first) || r.strange+r.lower == 0 && r.words <= r.lines), r
	default: // cut short, or one long read
		return verdict(FASTQ, r.surelyDNA()), r
	}
}

// joinIn returns where a header follows a sequence on its line, or zero.
func (r *Residues) joinIn(line []byte) int {
	const fewBases, fewResidues = 3, 6
	join := bytes.IndexAny(line, ">@")
	if join < 0 {
		return 0
	}
	var before Residues
	before.add(line[:join])
	isDNA, letters := before.bases == join && (before.lower == 0 || join > fewResidues), r.letters()+before.letters()
	if isDNA && letters >= fewBases || before.letters() == join && before.lower == 0 && letters >= fewResidues {
		return join
	}
	return 0
}

func isSequenceLine(line []byte) bool {
	var r Residues
	r.add(line)
	return r.strange == 0
}

func verdict(format Format, holds bool) Format {
	if holds {
		return format
	}
	return Text
}

// HeadBytes is how much of a file its kind is judged by.
const HeadBytes = 64 << 10

// A Kind is what a file's head says about it.
type Kind struct {
	Format Format
	// Residues are those of its first lines.
	Residues Residues
	// Titles is the lines of text above the first header.
	Titles int
	onlyCR bool // ends its lines
}

// Detect finds the kind of a decoded file.
func Detect(source *peek.Reader, declared Format) (kind Kind, err error) {
	err = kind.detect(source, declared)
	return kind, err
}

func (s *Kind) detect(source *peek.Reader, declared Format) error {
	head := source.Peek(HeadBytes)
	if len(head) == HeadBytes && !bytes.ContainsAny(head, "\r\n") && (head[0] == '>' || head[0] == '@') {
		head = source.Peek(maxHeaderBytes)
	}
	s.Format, s.onlyCR = Text, bytes.IndexByte(head[:max(len(head)-1, 0)], '\r') >= 0 && !bytes.Contains(head, []byte("\r\n"))
	if len(head) == 0 || declared != Text && declared != Auto && len(head) < HeadBytes && len(bytes.TrimSpace(head)) == 0 {
		s.Format = Empty
		return nil
	}
	mark, titles := map[Format]byte{FASTA: '>', FASTQ: '@'}[declared], 0
	for offset, line := range contentLines(head) {
		if declared == Text || declared == Auto && titles > maxTitleLines {
			break
		}
		if line[0] == mark || declared == Auto && (line[0] == '>' || line[0] == '@') {
			format, found := sniff(head[offset:])
			switch {
			case declared != Auto:
				s.Format, s.Residues, s.Titles = declared, found, titles
				return nil
			case format != Text && titles == 0:
				s.Format, s.Residues = format, found
				return nil
			case format != Text && (found.surelyDNA() && found.bases > 3 || found.letters() >= enoughResidues && found.lower == 0):
				return fault.TextAboveHeader.Errorf("line %d starts what looks like %s, but text stands above it",
					bytes.Count(head[:offset], []byte("\n"))+1, format)
			}
		}
		titles++
	}
	if mark != 0 {
		return fmt.Errorf("not %s: no header line starting with %q near its start", declared, mark)
	}
	for _, line := range contentLines(head[:min(len(head), 4096)]) {
		s.Residues.add(line)
	}
	return nil
}
