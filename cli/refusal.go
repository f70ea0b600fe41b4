package cli

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/memory"
)

// This file words a refusal for lack of memory. Work stops at the first buffer that does not fit, so
// the need that it knows is seldom the whole. The amount that is named first is therefore a guess
// from the size of the input, with generous factors.

const (
	// perHeldByte is for a job that holds its input. Short repeats of a text take 20 bytes a symbol.
	perHeldByte = 32
	// perHeldBase is the same for DNA, which is packed.
	perHeldBase = 16
	// perRecordByte is for the longest record, of which reading makes several copies in its share of the limit.
	perRecordByte = 96
	// timesKnownNeed covers what the size of the input does not tell.
	timesKnownNeed = 8
	// maxMeasured is how much of the input is read for the guess, which must not take long.
	maxMeasured = 512 << 20
	// usualCompression is by how much an unmeasured file is taken to grow, unless it is known to be plain.
	usualCompression = 5
)

// explainRefusal turns a refusal by any budget into the --memory to try next.
func (r *run) explainRefusal(err error) error {
	refusal, ok := errors.AsType[*memory.LimitError](err)
	if !ok {
		return err
	}
	least := r.memory.leastFor(refusal)
	guess := roundUp(r.safeGuess(least))
	beyond := ""
	if guess > memory.Allowed() {
		beyond = ", though more than this machine allows"
	}
	// The refusal's own words come last, after any file and line, and are of a share of the limit.
	where := err.Error()[:max(strings.LastIndex(err.Error(), memory.RefusalStart), 0)]
	return fmt.Errorf("%snot enough memory. How much it takes cannot be told beforehand, "+
		"but --memory %dM is a safe guess%s; it needs at least --memory %dM, and may use %dM",
		where, guess>>20, beyond, least>>20+1, r.memory.total>>20)
}

// leastFor returns the limit under which a budget would have had what it was asked for.
func (m memoryPlan) leastFor(refusal *memory.LimitError) int64 {
	if refusal.Budget == memory.ForReading && m.input == memory.Reading.Of(m.total) {
		return refusal.ScaledTo(m.total).Need
	}
	return refusal.ScaledTo(m.total-memory.Program).Need + memory.Program
}

// roundUp keeps two digits of a number of MiB, since a guess has no more.
func roundUp(bytes int64) int64 {
	mebibytes, step := bytes>>20+1, int64(1)
	for mebibytes/step >= 100 {
		step *= 10
	}
	return (mebibytes + step - 1) / step * step << 20
}

func (r *run) safeGuess(least int64) int64 {
	perByte := int64(perHeldByte)
	if r.in != nil && r.in.Preparation().Unit.Symbol() == dup.DNA && r.in.Format() != read.FASTQ {
		perByte = perHeldBase
	}
	guess, held, room := timesKnownNeed*least, int64(0), int64(maxMeasured)
	for _, file := range r.sources {
		size, isKnown := r.measure(file, &room)
		if !isKnown { // any amount may follow in a pipe, so only the most that can be had is safe
			guess = max(guess, memory.DefaultLimit())
		}
		guess = max(guess, perRecordByte*r.longestRecord(size))
		if r.holds(file) {
			held += size.bytes
		}
	}
	return max(guess, minMemory+perByte*held)
}

// holds reports whether the job keeps all of a file in memory.
func (r *run) holds(file read.File) bool {
	isSame := func(other read.File) bool { return other.Name == file.Name }
	return r.holdsInput && !r.input.wholeRecords && r.in != nil && slices.ContainsFunc(r.in.Files(), isSame)
}

// A fileSize is that of its content, after decompression.
type fileSize struct {
	bytes, longestLine int64
	// longestSequence is from one line that starts with > to the next, or else all of the file.
	longestSequence int64
}

// longestRecord returns the most of a file that must be in memory at once.
func (r *run) longestRecord(size fileSize) int64 {
	byLine := r.input.field.given || r.input.perLine.on || r.in != nil && r.in.Format() == read.FASTQ
	switch {
	case r.input.spansLines:
		return size.bytes
	case r.input.wholeRecords && !byLine:
		return size.longestSequence
	case r.in != nil && r.in.Format() == read.FASTA:
		return 0 // its lines are read in pieces
	default:
		return size.longestLine
	}
}

// measure reads a file again, as far as there is room. It reports false if that leaves its size unknown.
func (r *run) measure(file read.File, room *int64) (size fileSize, isKnown bool) {
	if file.Name == "-" || file.Info == nil || !file.Info.Mode().IsRegular() {
		return size, false
	}
	estimate := usualCompression * file.Info.Size()
	if *room <= 0 {
		return fileSize{bytes: estimate}, true
	}
	options := read.Options{Format: read.Text, Keep: read.NoPlaces}
	options.Unit = read.As(dup.Bytes)
	options.Threads, options.Memory = 1, r.memory.input
	in, err := read.OpenFiles(r.ctx, options, file)
	if err != nil {
		return fileSize{bytes: estimate}, false
	}
	defer in.Close()
	var line, sequence int64
	for piece, err := range in.Source(r.ctx).Pieces {
		if err != nil || *room <= 0 {
			size.bytes = max(size.bytes, estimate)
			return size, err == nil
		}
		for part := range bytes.Lines(piece.Data) {
			if line == 0 && part[0] == '>' {
				sequence = 0
			}
			line, sequence = line+int64(len(part)), sequence+int64(len(part))
			size.longestLine, size.longestSequence = max(size.longestLine, line), max(size.longestSequence, sequence)
			if part[len(part)-1] == '\n' {
				line = 0
			}
		}
		size.bytes += int64(len(piece.Data))
		*room -= int64(len(piece.Data))
	}
	return size, true
}
