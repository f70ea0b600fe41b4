package cli

import (
	"fmt"
	"math"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/reprise/reprise/internal/memory"
)

const minMemory = 16 << 20

// A memoryPlan divides --memory.
type memoryPlan struct {
	total int64
	// input is for reading and for finding places again; query is for package dup.
	input, query int64
}

func planMemory(flag string) (memoryPlan, error) {
	total := max(memory.DefaultLimit(), minMemory)
	if flag != "" {
		given, err := parseSize(flag)
		if err != nil {
			return memoryPlan{}, err
		}
		if given < minMemory {
			return memoryPlan{}, fmt.Errorf("--memory %s is too little: reprise needs at least %dM", flag, minMemory>>20)
		}
		// Believing in memory that is not there would end in the OOM killer.
		total = min(given, max(memory.Allowed()/10*9, minMemory))
	}
	input := memory.Reading.Of(total)
	return memoryPlan{total: total, input: input, query: total - input - memory.Program}, nil
}

// forRecords is for a query that can spill all but a record.
func (m memoryPlan) forRecords() memoryPlan {
	share := memory.WholeRecords.Of(m.total - memory.Program)
	return memoryPlan{total: m.total, input: share, query: share}
}

// limitHeap makes the garbage collector work harder before the limit is reached.
// Where large buffers are outside the heap, it must leave them their share.
func (m memoryPlan) limitHeap() {
	debug.SetGCPercent(400) // so that a short run never collects
	if memory.OffHeap {
		debug.SetMemoryLimit(max(memory.Heap.Of(m.total), memory.Program))
	} else {
		debug.SetMemoryLimit(m.total)
	}
}

// listing is how much output may wait for its places.
func (m memoryPlan) listing() int { return int(memory.Listing.Of(m.input)) }

// parseSize reads 2G, 1.5GB or 512MiB. All units are powers of 1024, as in Slurm and sort.
func parseSize(text string) (int64, error) {
	digits, shift := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B"), "I"), 0
	if last := len(digits) - 1; last > 0 && strings.IndexByte("KMGT", digits[last]) >= 0 {
		digits, shift = digits[:last], 10*(1+strings.IndexByte("KMGT", digits[last]))
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if value = math.Ldexp(value, shift); err != nil || !(value >= 1 && value < 1<<62) {
		return 0, usagef("--memory %s is not a size such as 500M or 2G", text)
	}
	return int64(value), nil
}
