package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
)

// A generator writes seeded data. The writer keeps any error for its Flush.
type generator func(out *bufio.Writer, random *rand.Rand) error

func (g generator) write(path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(1, 2))
	if !strings.Contains(path, ".gz") {
		out := bufio.NewWriter(file)
		return cmp.Or(g(out, random), out.Flush(), file.Close())
	}
	compressor := gzip.NewWriter(file)
	out := bufio.NewWriter(compressor)
	return cmp.Or(g(out, random), out.Flush(), compressor.Close(), file.Close())
}

func fibonacci(size int) generator {
	return func(out *bufio.Writer, _ *rand.Rand) error {
		shorter, word := "a", "ab"
		for len(word) < size {
			shorter, word = word, word+shorter
		}
		_, err := out.WriteString(word[:size])
		return err
	}
}

func randomBases(random *rand.Rand, size int) []byte {
	bases := make([]byte, size)
	for i := range bases {
		bases[i] = "ACGT"[random.IntN(4)]
	}
	return bases
}

func randomDNA(size int) generator {
	return func(out *bufio.Writer, random *rand.Rand) error {
		_, err := fmt.Fprintf(out, ">random\n%s\n", randomBases(random, size))
		return err
	}
}

func writeRecord(out *bufio.Writer, name string, bases []byte) {
	_, _ = out.WriteString(">" + name + "\n")
	for line := range slices.Chunk(bases, 70) {
		_, _ = out.Write(line)
		_ = out.WriteByte('\n')
	}
}

// substituted changes one base in every so many, at random.
func substituted(random *rand.Rand, bases []byte, every int) []byte {
	bases = slices.Clone(bases)
	for range len(bases) / every {
		at := random.IntN(len(bases))
		bases[at] = "ACGT"[strings.IndexByte("ACGT", bases[at])^(1+random.IntN(3))]
	}
	return bases
}

// strains are copies of E. coli, each with its own substitutions at 0.1% of the bases.
func strains(count int) generator {
	return func(out *bufio.Writer, random *rand.Rand) error {
		genome, err := os.ReadFile("ecoli.bare")
		for number := range count {
			writeRecord(out, fmt.Sprint("strain", number+1), substituted(random, genome, 1000))
		}
		return err
	}
}

// satellite is a 171-base block 11,700 times, with substitutions at 0.2%.
func satellite(out *bufio.Writer, random *rand.Rand) error {
	writeRecord(out, "satellite", substituted(random, slices.Repeat(randomBases(random, 171), 11_700), 500))
	return nil
}

// humanSized is 3.1 billion random bases in 24 records. Every fourth holds a copy of a part
// of the first, of 10,000 bases times its number, and every eighth holds it inverted.
func humanSized(out *bufio.Writer, random *rand.Rand) error {
	const records = 24
	var first []byte
	for number := 1; number <= records; number++ {
		bases := randomBases(random, 3_100_000_000/records)
		if number == 1 {
			first = bases
		}
		if number%4 == 0 {
			from, to := number*1_000_000, number*1_010_000
			planted := bases[from:to]
			copy(planted, first[from:])
			bases[from-1], bases[to] = 'N', 'N'
			if number%8 == 0 {
				slices.Reverse(planted)
				for i, base := range planted {
					planted[i] = "TGCA"[strings.IndexByte("ACGT", base)]
				}
			}
		}
		writeRecord(out, fmt.Sprint("chr", number), bases)
	}
	return nil
}

// reads simulates 150-base reads of E. coli from both strands, with 0.5% substitutions
// and the four quality values of a recent Illumina machine.
func reads(coverage int) generator {
	const length, qualities = 150, "FFFFFFFFFFFFFFFFFFFFFFFFFFFF::,#"
	return func(out *bufio.Writer, random *rand.Rand) error {
		genome, err := os.ReadFile("ecoli.bare")
		var read, quality [length]byte
		for number := 0; number < len(genome)*coverage/length && err == nil; number++ {
			copy(read[:], genome[random.IntN(len(genome)-length):])
			flip := 3 * random.IntN(2)
			if flip > 0 {
				slices.Reverse(read[:])
			}
			for i, base := range read {
				code := strings.IndexByte("ACGT", base) ^ flip
				if random.IntN(200) == 0 {
					code ^= 1 + random.IntN(3)
				}
				read[i], quality[i] = "ACGT"[code], qualities[random.IntN(len(qualities))]
			}
			_, err = fmt.Fprintf(out, "@read%d\n%s\n+\n%s\n", number, read[:], quality[:])
		}
		return err
	}
}

// serviceLog mixes 240 message shapes, a few of them common, with stack traces.
func serviceLog(size int) generator {
	components := strings.Fields("gateway billing search storage scheduler mailer auth cache indexer router audit metrics")
	verbs := strings.Fields("accepted finished rejected queued retried")
	return func(out *bufio.Writer, random *rand.Rand) error {
		now, shapes := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC), rand.NewZipf(random, 1.2, 2, 239)
		for written := 0; written < size; {
			now = now.Add(time.Duration(random.IntN(40)) * time.Millisecond)
			shape := int(shapes.Uint64())
			component := components[shape%12]
			line := fmt.Appendf(nil, "%s INFO [%s-%d] %s ", now.Format("2006-01-02T15:04:05.000Z"), component, random.IntN(16), verbs[shape/12%5])
			switch (shape + shape/60) % 4 {
			case 0:
				line = fmt.Appendf(line, "request from 10.%d.%d.%d:%d in %d ms\n", random.IntN(256), random.IntN(256), random.IntN(256), random.IntN(65536), random.IntN(900))
			case 1:
				line = fmt.Appendf(line, "job %08x-%04x-%04x-%04x-%012x after %d attempts\n", random.Uint32(), random.IntN(1<<16), random.IntN(1<<16), random.IntN(1<<16), random.Int64N(1<<48), random.IntN(9))
			case 2:
				line = fmt.Appendf(line, "write of %d bytes to /var/lib/%s/segment-%d.dat\n", random.IntN(1<<20), component, random.IntN(5000))
			default:
				line = fmt.Appendf(line, "lookup for user %d, load %.2f, trace %016x\n", random.IntN(1e6), random.Float64(), random.Uint64())
			}
			if random.IntN(200) == 0 {
				line = fmt.Appendf(line, "java.io.IOException: %s timed out after %d ms\n", component, random.IntN(9000))
				for frame := range 30 {
					line = fmt.Appendf(line, "\tat example.%s.Worker.%s(Worker.java:%d)\n", components[(shape+frame)%12], verbs[frame%5], 40+frame)
				}
			}
			n, err := out.Write(line)
			if written += n; err != nil {
				return err
			}
		}
		return nil
	}
}

// uniqueLog writes lines of random words, which no mask or merge makes equal.
func uniqueLog(lines int) generator {
	return func(out *bufio.Writer, random *rand.Rand) error {
		for range lines {
			for word := range 6 {
				for range 4 + word {
					_ = out.WriteByte("ghijklmnopqrstuvwxyz"[random.IntN(20)]) // Flush reports the error
				}
				_ = out.WriteByte("     \n"[word])
			}
		}
		return nil
	}
}

// oneMessageLog writes near-copies: lines that share more than a hundred bytes and differ in their values.
func oneMessageLog(lines int) generator {
	const message = "request handled by the upstream gateway service for the customer account after the usual number of retries and checks"
	return func(out *bufio.Writer, random *rand.Rand) error {
		for line := range lines {
			// Flush reports the error.
			_, _ = fmt.Fprintf(out, "%d INFO %s trace=%016x took %d ms\n", 1_700_000_000+line, message, random.Uint64(), random.IntN(1000))
		}
		return nil
	}
}

// changedChromosome is chrX with a substitution in every fiftieth base, so that about half its 31-mers are new.
func changedChromosome(out *bufio.Writer, random *rand.Rand) error {
	bases, err := os.ReadFile("chrX.bare")
	for range len(bases) / 50 {
		bases[random.IntN(len(bases))] = "ACGT"[random.IntN(4)]
	}
	_, _ = fmt.Fprintf(out, ">changed\n%s\n", bases) // Flush reports the error
	return err
}

// sourceAsJSON writes a line for each of Go's source files.
// filesAsJSON writes the files that a list names as JSON lines, after a change to each byte if there is one.
func filesAsJSON(list string, change func(byte) byte) generator {
	return func(out *bufio.Writer, _ *rand.Rand) error {
		paths, err := shell("cat " + list)
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		for path := range strings.SplitSeq(paths, "\n") {
			text, readErr := os.ReadFile(path)
			for i := 0; change != nil && i < len(text); i++ {
				text[i] = change(text[i])
			}
			err = cmp.Or(err, readErr, encoder.Encode(map[string]string{"path": path, "text": string(text)}))
		}
		return err
	}
}

// printable leaves only ASCII, on whose words all programs agree.
func printable(c byte) byte {
	if c < ' ' || c > '~' {
		return ' '
	}
	return c
}

// nearCopies writes one document of 300 words again and again, each time with two of them changed.
func nearCopies(count int) generator {
	return func(out *bufio.Writer, random *rand.Rand) error {
		word := func() string { return strconv.FormatUint(random.Uint64N(1<<30), 36) }
		original := make([]string, 300)
		for i := range original {
			original[i] = word()
		}
		for range count {
			words := slices.Clone(original)
			words[random.IntN(len(words))], words[random.IntN(len(words))] = word(), word()
			if _, err := fmt.Fprintf(out, "{\"text\":%q}\n", strings.Join(words, " ")); err != nil {
				return err
			}
		}
		return nil
	}
}
