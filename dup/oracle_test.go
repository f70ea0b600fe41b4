package dup

import (
	"bytes"
	"flag"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/engine"
)

// A sample is a small input that the oracle answers by listing every window.
type sample struct {
	unit    Unit
	both    bool
	records [][]byte
	files   []int
}

type symbol struct {
	text       string // empty for a barrier
	start, end int64
}

func (s sample) separator() string { return map[Unit]string{Words: " ", Lines: "\n"}[s.unit] }

func (s sample) symbols(record []byte) (all []symbol) {
	for at := 0; at < len(record); {
		size, skip := 1, 0
		switch s.unit {
		case Chars:
			_, size = utf8.DecodeRune(record[at:])
		case Words, Lines:
			first, _, _ := bytes.Cut(record[at:], []byte(s.separator()))
			size, skip = len(first), 1
		default:
		}
		text := string(record[at : at+size])
		if s.unit == DNA || s.unit == Protein {
			if text = strings.ToUpper(text); s.unit == DNA {
				text = strings.ReplaceAll(text, "U", "T")
			}
			if !strings.Contains(map[Unit]string{DNA: "ACGT", Protein: "ABCDEFGHIJKLMNOPQRSTUVWYZ"}[s.unit], text) {
				text = ""
			}
		}
		all = append(all, symbol{text, int64(at), int64(at + size)})
		at += size + skip
	}
	return all
}

func reverseComplement(text string) string {
	other := []byte(text)
	for i := range other {
		other[i] = "TGCA"[strings.IndexByte("ACGT", text[len(text)-1-i])]
	}
	return string(other)
}

// A window is an occurrence with its place in symbols.
type window struct {
	Occurrence
	text  string // as it reads forward
	index int
}

// windows returns all windows of a length in input order, and how many lay over a barrier.
func (s sample) windows(length int) (all []window, skipped uint64) {
	for record, data := range s.records {
		symbols := s.symbols(data)
		texts := make([]string, len(symbols))
		for i, symbol := range symbols {
			texts[i] = symbol.text
		}
		for i := 0; i+length <= len(symbols); i++ {
			if slices.Contains(texts[i:i+length], "") {
				skipped++
				continue
			}
			at := Occurrence{Record: int64(record), Start: symbols[i].start, End: symbols[i+length-1].end}
			all = append(all, window{at, strings.Join(texts[i:i+length], s.separator()), i})
		}
	}
	return all, skipped
}

func (s sample) canonical(text string) string {
	if s.both {
		return min(text, reverseComplement(text))
	}
	return text
}

// classes groups the equal windows of a length, in order of first occurrence and
// with strands relative to it.
func (s sample) classes(length int) (all [][]window) {
	numbers := map[string]int{}
	windows, _ := s.windows(length)
	for _, w := range windows {
		number, known := numbers[s.canonical(w.text)]
		if !known {
			number, numbers[s.canonical(w.text)], all = len(all), len(all), append(all, nil)
		} else {
			w.Reverse = w.text != all[number][0].text
		}
		all[number] = append(all[number], w)
	}
	return all
}

func (s sample) spread(class []window) (files, records int) {
	inFiles, inRecords := map[int]bool{}, map[int64]bool{}
	for _, w := range class {
		inFiles[s.files[w.Record]], inRecords[w.Record] = true, true
	}
	return len(inFiles), len(inRecords)
}

func withoutOverlaps(class []window, length int) (kept []window) {
	for _, w := range class {
		if last := len(kept) - 1; last < 0 || kept[last].Record != w.Record || w.index >= kept[last].index+length {
			kept = append(kept, w)
		}
	}
	return kept
}

func repeatOf(class []window, length int) Repeat {
	repeat, under := Repeat{Text: []byte(class[0].text), Length: length}, map[[2]int]bool{}
	for _, w := range class {
		repeat.Occurrences = append(repeat.Occurrences, w.Occurrence)
		for i := range length {
			under[[2]int{int(w.Record), w.index + i}] = true
		}
	}
	repeat.Covered = int64(len(under))
	return repeat
}

// source cuts the records into pieces at random places.
func (s sample) source(random *rand.Rand) Source {
	random = rand.New(rand.NewPCG(random.Uint64(), 0)) // sources may be read at the same time
	return Source{Unit: s.unit, Pieces: func(yield func(Piece, error) bool) {
		for record, data := range s.records {
			for first := true; first || len(data) > 0; first = false {
				size := random.IntN(len(data) + 1)
				if !yield(Piece{Data: data[:size], NewRecord: first, File: s.files[record]}, nil) {
					return
				}
				data = data[size:]
			}
		}
	}}
}

var alphabets = map[Unit][]string{
	Bytes:   {"a", "\x00", "\xff", "b"},
	Chars:   {"a", "é", "\xc3", "\xa9", "語", "\xe8"},
	Words:   {"a ", "ab ", "b ", "a\x00 ", "\x01 "},
	Lines:   {"a\n", "a b\n", "a\tb\n", "b\n"},
	DNA:     {"A", "T", "C", "G", "u", "c"},
	Protein: {"M", "k", "V", "U"},
}

// randomSample mixes noise, copies, reverse complements and tandem repeats.
func randomSample(random *rand.Rand, maxSymbols int) sample {
	s := sample{unit: []Unit{Bytes, Chars, Words, Lines, DNA, DNA, DNA, Protein}[random.IntN(8)]}
	s.both = s.unit == DNA && random.IntN(3) > 0
	alphabet := alphabets[s.unit][:1+random.IntN(len(alphabets[s.unit]))]
	var text []string
	for size := random.IntN(maxSymbols); len(text) < size; {
		from := random.IntN(len(text) + 1)
		copied := slices.Clone(text[from : from+random.IntN(len(text)-from+1)])
		switch choice := random.IntN(12); {
		case choice == 0:
			text = append(text, copied...)
		case choice == 1:
			text = append(text, slices.Repeat(copied[:min(len(copied), 1+random.IntN(4))], random.IntN(12))...)
		case choice == 2 && s.both:
			for _, base := range slices.Backward(copied) {
				text = append(text, strings.NewReplacer("A", "T", "T", "A", "u", "A", "C", "G", "c", "G", "G", "C").Replace(base))
			}
		case choice == 3 && (s.unit == DNA || s.unit == Protein) && random.IntN(4) == 0:
			text = append(text, []string{"x", "-"}[random.IntN(2)])
		default:
			text = append(text, alphabet[random.IntN(len(alphabet))])
		}
		text = text[:min(len(text), size)]
	}
	return s.withRecords(random, text)
}

// denseSample is mostly repeats: near-copies, runs, arrays with a few changes, and a Fibonacci word.
func denseSample(random *rand.Rand, maxSymbols int) sample {
	s := sample{unit: []Unit{Bytes, Chars, Lines, DNA, DNA}[random.IntN(5)]}
	s.both = s.unit == DNA && random.IntN(3) > 0
	alphabet := alphabets[s.unit][:2+random.IntN(3)]
	noise := func(size int) (text []string) {
		for range size {
			text = append(text, alphabet[random.IntN(len(alphabet))])
		}
		return text
	}
	var text []string
	block := noise(1 + random.IntN(1<<random.IntN(6)))
	for size := maxSymbols/2 + random.IntN(maxSymbols/2); len(text) < size; text = text[:min(len(text), size)] {
		var part []string
		switch random.IntN(8) {
		case 0:
			part = slices.Clone(text[random.IntN(len(text)+1):])
		case 1:
			for part = noise(2); len(part) < size/3; {
				part = append(part, part[:(len(part)*618+500)/1000]...)
			}
		case 2:
			block = noise(1 + random.IntN(1<<random.IntN(6)))
		default:
			part = slices.Repeat(block, size)[random.IntN(len(block)):][:random.IntN(size/2)]
		}
		for range min(random.IntN(4)/2, len(part)) {
			part[random.IntN(len(part))] = noise(1)[0]
		}
		text = slices.Concat(text, part, noise(random.IntN(3)))
	}
	return s.withRecords(random, text)
}

// withRecords cuts symbols into the sample's records and files.
func (s sample) withRecords(random *rand.Rand, text []string) sample {
	for left, file := random.IntN(4), 0; left >= 0; left, file = left-1, file+random.IntN(2) {
		size := len(text)
		if left > 0 {
			size = random.IntN(size + 1)
		}
		record := strings.Join(text[:size], "")
		if random.IntN(2) == 0 {
			record = strings.TrimSuffix(record, s.separator())
		}
		s.records, s.files, text = append(s.records, []byte(record)), append(s.files, file), text[size:]
	}
	return s
}

// strained returns options under which a tiny input is sampled, cut, spilled and
// split like a huge one, often with hashes weak enough to collide.
func (s sample) strained(t *testing.T, random *rand.Rand) Options {
	seed := random.Uint64()
	return Options{
		BothStrands: s.both, Threads: 1 + random.IntN(3), Memory: 1 << 30, TempDir: t.TempDir(), NoPrefilter: random.IntN(3) == 0,
		tune: func(env *engine.Env) {
			random := rand.New(rand.NewPCG(seed, 0))
			pick := func(choices ...int) int { return choices[random.IntN(len(choices))] }
			env.Hasher = sync.OnceValue(func() *hashing.Hasher { return hashing.NewSeeded(seed) })
			env.HashMask = []uint64{^uint64(0), 0, 0x8000000000000300, 0xc000000000003f00}[random.IntN(4)]
			env.BatchBytes, env.ProbeItems = pick(1, 7, 40, 4096), pick(1, 4096)
			env.StageBytes, env.BinBytes = pick(200, 1<<16), pick(1, 1<<15, 1<<20)
			env.TableBytes, env.SortBytes = pick(1, 1000, 1<<20), pick(1, 400, 1<<20)
			env.Windows = [][]int{{16, 4, 2}, {7, 3}, {256, 32, 8}}[random.IntN(3)]
			env.Crowding, env.PieceWidth = pick(0, 0, 4), pick(0, 0, 4, 9, 200)
		},
	}
}

type property func(t *testing.T, s sample, random *rand.Rand)

// forSamples runs a property on seeded samples.
func forSamples(t *testing.T, count, maxSymbols int, check property) {
	forSamplesOf(t, randomSample, count, maxSymbols, check)
}

// forAllKinds also runs it on dense samples, which must be longer to hold long runs.
func forAllKinds(t *testing.T, count, maxSymbols int, check property) {
	t.Parallel()
	t.Run("mixed", func(t *testing.T) { forSamples(t, count, maxSymbols, check) })
	t.Run("dense", func(t *testing.T) { forSamplesOf(t, denseSample, count/6, 2*maxSymbols+80, check) })
}

var depth = flag.Int("depth", 1, "multiplies the samples of each property")

// sampleCount applies -depth and -short to the usual number.
func sampleCount(usual int) int {
	if testing.Short() {
		return usual * *depth / 10
	}
	return usual * *depth
}

func forSamplesOf(t *testing.T, generate func(*rand.Rand, int) sample, count, maxSymbols int, check property) {
	t.Parallel()
	for seed := range sampleCount(count) {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		s := generate(random, maxSymbols)
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) { check(t, s, random) }) {
			t.Fatalf("unit %d, both strands %t, files %v, records %q", s.unit, s.both, s.files, s.records)
		}
	}
}

// collect gathers results, passing each through keep to copy what is borrowed.
func collect[T any](t *testing.T, results iter.Seq2[T, error], keep func(*T)) (all []T) {
	t.Helper()
	for result, err := range results {
		require.NoError(t, err)
		if keep != nil {
			keep(&result)
		}
		all = append(all, result)
	}
	return all
}
