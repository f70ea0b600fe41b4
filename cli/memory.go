package cli

import (
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/reprise/reprise/internal/memory"
)

const (
	minMemory = 16 << 20
	// programMemory is the code, the runtime and the buffers that nothing accounts for.
	programMemory = 10 << 20
)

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
	return memoryPlan{total: total, input: total / 8, query: total - total/8 - programMemory}, nil
}

// forRecords is for a query that can spill all but a record, of which reading holds several copies.
// What is left over is for the buffers that a long record has outgrown.
func (m memoryPlan) forRecords() memoryPlan {
	m.input = (m.total - programMemory) * 2 / 5
	m.query = m.input - 1 // so that a refusal tells whose it is
	return m
}

// limitHeap makes the garbage collector work harder before the limit is reached.
// Where large buffers are outside the heap, it must leave them their share.
func (m memoryPlan) limitHeap() {
	debug.SetGCPercent(400) // so that a short run never collects
	if memory.OffHeap {
		debug.SetMemoryLimit(max(m.total/4, programMemory))
	} else {
		debug.SetMemoryLimit(m.total)
	}
}

// listing is how much output may wait for its places.
func (m memoryPlan) listing() int { return int(min(m.input/4, 256<<20)) }

// explain turns a refusal by one part of the plan into the --memory that it takes.
func (m memoryPlan) explain(err error) error {
	refusal, ok := errors.AsType[*memory.LimitError](err)
	if !ok {
		return err
	}
	need := float64(refusal.Need) / float64(m.input) * float64(m.total)
	if refusal.Limit == m.query {
		need = float64(refusal.Need+programMemory) / float64(m.query+programMemory) * float64(m.total)
	}
	return fmt.Errorf("%sthis needs at least --memory %dM, and may use %dM", strings.TrimSuffix(err.Error(), refusal.Error()), int64(need)>>20+1, m.total>>20)
}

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
