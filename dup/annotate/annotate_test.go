package annotate

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
	"github.com/reprise/reprise/dup/read"
)

// A sample is a genome with two elements and an array in each record. Its names are what GFF3 must escape.
type sample struct {
	names, records []string
	elements       [2]string
}

func newSample(seed uint64) (s sample) {
	random := rand.New(rand.NewPCG(seed, 3))
	some := func(count int) string { return texttest.Bases(random, count) }
	s.names, s.elements = []string{"chr1", "a;b=c%", "#x>é", "last"}, [2]string{some(900), some(300)}
	for i := range s.names {
		s.records = append(s.records,
			some(random.IntN(500))+texttest.Changed(s.elements[0], 30+i)+strings.ToLower(some(400))+
				"NNRNN"+strings.Repeat("GATTC", 20)+some(700)+texttest.Changed(s.elements[1], 20+i)+
				some(random.IntN(2)*300))
	}
	return s
}

// files returns the records as two files, with lines of a width, and without a last line end.
func (s sample) files(width int, lineEnd string) (files [2]string) {
	for i, bases := range s.records {
		files[i/2] += ">" + s.names[i] + " a description" + lineEnd
		for line := range slices.Chunk([]byte(bases), width) {
			files[i/2] += string(line) + lineEnd
		}
	}
	return [2]string{strings.TrimSuffix(files[0], lineEnd), files[1]}
}

func annotated(t *testing.T, files [2]string, options Options) *Annotation {
	in, err := read.OpenFiles(t.Context(), read.Options{},
		read.FromReader("a.fa", strings.NewReader(files[0])), read.FromReader("b.fa", strings.NewReader(files[1])))
	require.NoError(t, err)
	t.Cleanup(in.Close)
	found, err := Genome(t.Context(), in, options)
	require.NoError(t, err)
	return found
}

func library(t *testing.T, fasta string) ([]Element, error) {
	return ReadLibrary(t.Context(), read.Options{}, read.FromReader("lib.fa", strings.NewReader(fasta)))
}

func TestTheRowsOfTheGFF3CoverJustWhatIsMasked(t *testing.T) {
	for seed := range uint64(4) {
		s, lineEnd := newSample(seed), []string{"\n", "\r\n"}[seed%2]
		files := s.files(50+int(seed), lineEnd)
		found := annotated(t, files, Options{})
		var gff, soft, hard bytes.Buffer
		require.NoError(t, found.WriteGFF3(&gff))
		require.NoError(t, found.WriteMasked(t.Context(), &soft, Soft))
		require.NoError(t, found.WriteMasked(t.Context(), &hard, Hard))

		wantSoft, wantHard := sample{names: s.names}, sample{names: s.names, records: slices.Clone(s.records)}
		for _, bases := range s.records {
			wantSoft.records = append(wantSoft.records, strings.ToUpper(bases))
		}
		kinds := map[string]int{}
		for line := range strings.Lines(gff.String()) {
			if strings.HasPrefix(line, "#") {
				continue
			}
			fields := strings.Split(line, "\t")
			require.Regexp(t, `^[a-zA-Z0-9%]+$`, fields[0])
			name, _ := url.PathUnescape(fields[0])
			start, _ := strconv.Atoi(fields[3])
			end, _ := strconv.Atoi(fields[4])
			inSoft, inHard := &wantSoft.records[slices.Index(s.names, name)],
				&wantHard.records[slices.Index(s.names, name)]
			*inSoft = (*inSoft)[:start-1] + strings.ToLower((*inSoft)[start-1:end]) + (*inSoft)[end:]
			*inHard = (*inHard)[:start-1] + strings.Repeat("N", end-start+1) + (*inHard)[end:]
			kinds[fields[2]]++
		}
		assert.Equal(t, 8, kinds["dispersed_repeat"])
		assert.GreaterOrEqual(t, strings.Count(gff.String(), "\t+\t.\tmotif=ATTCG;")+
			strings.Count(gff.String(), "\t-\t.\tmotif=AATCG;"), 4)
		for got, want := range map[*bytes.Buffer]sample{&soft: wantSoft, &hard: wantHard} {
			files := want.files(50+int(seed), lineEnd)
			assert.Equal(t, files[0]+"\n"+files[1], got.String())
		}
	}
}

func TestARunsOwnLibraryMasksWhatTheRunDid(t *testing.T) {
	files := newSample(1).files(60, "\n")
	first := annotated(t, files, Options{})
	var fasta bytes.Buffer
	require.NoError(t, first.WriteFamilies(&fasta))
	elements, err := library(t, fasta.String())
	require.NoError(t, err)
	again := annotated(t, files, Options{Library: elements, LibraryOnly: true})
	assert.Equal(t, first.Families, again.Families)
	assert.Equal(t, first.Masked, again.Masked)
}

func TestKnownElementsKeepTheirNamesAndComeFirst(t *testing.T) {
	s := newSample(2)
	distant := texttest.Changed(s.elements[1], 7)
	elements, err := library(t, fmt.Sprintf(">family1#SINE/Alu @Primates [S:35]\n%sry%s\n>absent\nACGTTGCAnnACGGATTAGC\n",
		strings.ToLower(distant[:100]), distant[102:]))
	require.NoError(t, err)
	names := func(options Options) (names []string) {
		for _, f := range annotated(t, s.files(60, "\n"), options).Families {
			names = append(names, fmt.Sprintf("%s#%s %d", f.Name, f.Class, f.Whole))
		}
		return names
	}
	assert.Equal(t, []string{"family2#Unknown 4", "family1#SINE/Alu 4"}, names(Options{Library: elements}))
	assert.Equal(t, []string{"family1#SINE/Alu 4"}, names(Options{Library: elements, LibraryOnly: true}))
	assert.Equal(t, []string{"family1#SINE/Alu 4"}, names(Options{Library: elements, MinCount: 5}))
}

func TestElementsOfOneNameAreToldApart(t *testing.T) {
	elements := []Element{{Name: "a"}, {Name: "a"}, {Name: "a_2"}, {Name: "a"}}
	assert.Equal(t, []string{"a", "a_3", "a_2", "a_4"}, namesOf(elements).given)
}

func TestWhatIsNoLibraryIsRefusedByName(t *testing.T) {
	for _, content := range []string{"ACGTACGT\n", ">p\nMKVLEEF\n"} {
		_, err := library(t, content)
		assert.ErrorContains(t, err, "lib.fa")
	}
}

func FuzzReadLibrary(f *testing.F) {
	f.Add(">a#b c\nACgtn-RY\n>\n\n>#\nA")
	f.Fuzz(func(t *testing.T, content string) {
		elements, _ := library(t, content)
		for _, element := range elements {
			require.NotContains(t, element.Name, "#")
			require.Regexp(t, `^[a-zA-Z]*$`, string(element.Consensus))
		}
	})
}
