package main

import (
	"bufio"
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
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

func randomDNA(size int) generator {
	return func(out *bufio.Writer, random *rand.Rand) error {
		bases := make([]byte, size)
		for i := range bases {
			bases[i] = "ACGT"[random.IntN(4)]
		}
		_, err := fmt.Fprintf(out, ">random\n%s\n", bases)
		return err
	}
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
