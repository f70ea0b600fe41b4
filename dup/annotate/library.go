package annotate

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// An Element is the consensus of a family. Its letters may be in either case, and may have ambiguity codes.
type Element struct {
	// Class is written as RepeatMasker writes it, such as SINE/Alu. The class of a new family is Unknown.
	Name, Class string
	Consensus   []byte
}

const unknownClass = "Unknown"

// ReadLibrary reads a FASTA file of elements as Dfam and RepeatModeler write them: the first
// word of each header is name#class, or a name alone. The options are those of [read.Patterns].
func ReadLibrary(ctx context.Context, options read.Options, file read.File) ([]Element, error) {
	patterns, err := read.Patterns(ctx, options, dup.DNA, file)
	if err != nil {
		return nil, err
	}
	if len(patterns) > 0 && patterns[0].Line != 0 {
		return nil, fmt.Errorf("%s is no library, which is FASTA with a record for each element", file.Name)
	}
	elements := make([]Element, len(patterns))
	for i, pattern := range patterns {
		name, class, _ := strings.Cut(pattern.Name, "#")
		// RepeatMasker's own libraries have X for a masked base.
		stray := slices.IndexFunc(bytes.ToUpper(pattern.Text), func(letter byte) bool {
			return strings.IndexByte("ACGTUNRYKMSWBDHVX-*.", letter) < 0
		})
		if stray >= 0 {
			return nil, fmt.Errorf("%s: %q has the letter %q, but a library must be DNA",
				file.Name, name, pattern.Text[stray])
		}
		isGap := func(letter byte) bool { return strings.IndexByte("-*.", letter) >= 0 }
		elements[i] = Element{name, class, slices.DeleteFunc(pattern.Text, isGap)}
	}
	return elements, nil
}

// names are those of a library's elements, each different from the others.
type names struct {
	given []string
	taken map[string]bool
}

// namesOf adds _2, _3 and so on to a name that an earlier element has, as happens where libraries are joined.
func namesOf(library []Element) names {
	n := names{taken: map[string]bool{}}
	for _, element := range library {
		n.taken[element.Name] = true
	}
	uses := map[string]int{}
	for _, element := range library {
		name := element.Name
		for first := uses[element.Name] == 0 || name == ""; !first && n.taken[name]; {
			uses[element.Name]++
			name = fmt.Sprintf("%s_%d", element.Name, uses[element.Name])
		}
		uses[element.Name], n.taken[name] = max(uses[element.Name], 1), true
		n.given = append(n.given, name)
	}
	return n
}

// WriteFamilies writes the consensus of each family as FASTA, named as RepeatMasker's -lib takes them.
func (a *Annotation) WriteFamilies(out io.Writer) error {
	const lineBases = 60
	w := bufio.NewWriter(out)
	for _, f := range a.Families {
		_, _ = fmt.Fprintf(w, ">%s#%s\n", f.Name, f.Class)
		for line := range slices.Chunk(f.Consensus, lineBases) {
			_, _ = fmt.Fprintf(w, "%s\n", line)
		}
	}
	return w.Flush()
}
