package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/dup/internal/input/decompress"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/foreign"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/internal/parallel"
)

// A surveyed file is what its head shows.
type surveyed struct {
	empty bool
	// alphabet is empty for text. One that is unsure, or bare DNA, suits more than one kind of run.
	alphabet        sequence.Alphabet
	unsure, bareDNA bool
	// unfit says why the file is neither text nor sequences. With broken, it may be damaged sequences.
	unfit  string
	broken bool
}

// survey leaves out of the files that were found in directories those that cannot be
// read as the rest.
func (c *Config) survey(ctx context.Context) error {
	if !slices.ContainsFunc(c.Files, func(file files.File) bool { return file.Root != "" }) {
		return nil
	}
	kinds := make([]surveyed, len(c.Files))
	threads := int(max(min(int64(c.Threads), c.Memory/memoryPerFile), 1))
	if err := parallel.For(ctx, threads, len(kinds), func(_, i int) error {
		kinds[i] = c.look(ctx, c.Files[i], decompress.Limits{Threads: 1, Memory: c.Memory / int64(threads)})
		return nil
	}); err != nil {
		return err
	}
	wanted := c.prevailing(kinds)
	var kept []files.File
	var skipped []string
	anyContent := false
	for i, file := range c.Files {
		if reason := c.misfit(kinds[i], wanted); reason != "" && file.Root != "" {
			skipped = append(skipped, fmt.Sprintf("%s (%s)", file.Name, reason))
			c.Trace("skipping " + skipped[len(skipped)-1])
		} else {
			kept, anyContent = append(kept, file), anyContent || !kinds[i].empty
		}
	}
	if len(skipped) == 0 {
		return nil
	}
	const shown = 3
	list := strings.Join(skipped[:min(len(skipped), shown)], ", ")
	if len(skipped) > shown {
		list += fmt.Sprintf(" and %d more", len(skipped)-shown)
	}
	if !anyContent {
		return fault.NoFileFits.Errorf("no file can be read as %s: %s; name one to learn why", kindName(wanted), list)
	}
	c.Files = kept
	c.Warn(fault.SkippedFiles.Notef("skipping what cannot be read as %s: %s", kindName(wanted), list))
	return nil
}

func kindName(alphabet sequence.Alphabet) string {
	return map[sequence.Alphabet]string{"": "text", sequence.DNA: "DNA", sequence.Protein: "protein"}[alphabet]
}

func (c *Config) look(ctx context.Context, file files.File, limits decompress.Limits) surveyed {
	if file.Fault != nil {
		return surveyed{unfit: cause(file.Fault)}
	}
	if !file.Reopenable() {
		return surveyed{empty: true}
	}
	raw, err := file.Open(ctx)
	if err != nil {
		return surveyed{unfit: cause(err)}
	}
	s := &fileStream{File: file, raw: raw}
	defer s.close()
	err = s.recognize(c, limits)
	kind, isForeign := errors.AsType[foreign.Error](err)
	_, isDamaged := errors.AsType[decompress.Damage](err)
	_, refused := dup.MemoryNeeded(err)
	head := s.head()
	switch {
	case isForeign:
		return surveyed{unfit: kind.Kind}
	case refused: // what it is remains to be seen
		return surveyed{empty: true}
	case c.Format != sequence.Text && c.Unit != dup.Bytes && (s.binary || bytes.IndexByte(head, 0) < 0 && !utf8.Valid(head) && charset.IsBinary(head)):
		return surveyed{unfit: "binary"}
	case isDamaged && len(head) > 0 && head[0] != '>' && head[0] != '@':
		return surveyed{} // reading it says so
	case err != nil:
		return surveyed{unfit: "damaged or unclear", broken: isDamaged || c.Format == sequence.Auto}
	case s.Format == sequence.Empty:
		return surveyed{empty: true}
	case s.Format == sequence.Text:
		return surveyed{bareDNA: s.Residues.BareDNA()}
	default:
		return surveyed{alphabet: s.Residues.Alphabet(), unsure: s.Residues.Unsure() || s.Residues.Doubt() == sequence.GraveDoubt}
	}
}

func cause(err error) string {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return err.Error()
}

// prevailing returns the kind that the flags ask for, or else that of the first file that
// was named if any is like it, or else that of most bytes.
func (c *Config) prevailing(kinds []surveyed) sequence.Alphabet {
	if forced := c.forcedAlphabet(); forced != "" || c.OnlyText {
		return forced
	}
	var named []sequence.Alphabet
	sizes := map[sequence.Alphabet]int64{}
	for i, kind := range kinds {
		if kind.empty || kind.unfit != "" {
			continue
		}
		if c.Files[i].Root == "" {
			named = append(named, kind.alphabet)
		} else {
			sizes[kind.alphabet] += c.Files[i].Size()
		}
	}
	if len(named) > 0 && (len(sizes) == 0 || sizes[named[0]] > 0) {
		return named[0]
	}
	most := sequence.DNA
	if sizes[sequence.Protein] > sizes[most] {
		most = sequence.Protein
	}
	if sizes[most] == 0 || sizes[""] >= sizes[most] && !c.OnlySequences {
		return ""
	}
	return most
}

// misfit returns why a file does not suit a run of the wanted kind, or nothing.
func (c *Config) misfit(kind surveyed, wanted sequence.Alphabet) string {
	switch {
	case kind.empty || kind.broken && wanted != "":
		return ""
	case kind.unfit != "":
		return kind.unfit
	case kind.alphabet == wanted, kind.alphabet != "" && wanted != "" && (kind.unsure || c.Alphabet != ""):
		return ""
	case kind.alphabet == "" && c.forcedAlphabet() != "" && (kind.bareDNA || wanted == sequence.Protein && c.Format == sequence.Text):
		return ""
	default:
		return kindName(kind.alphabet)
	}
}
