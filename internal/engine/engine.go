// Package engine holds what every query runs with: threads, memory, hashes and
// the thresholds that follow from them. Tests lower the thresholds and weaken the
// hashes so that tiny inputs take every path.
package engine

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/memory"
)

const (
	// MinMemory is the least limit that leaves one worker its buffers.
	MinMemory = 4 << 20
	// PrefilterBytes is the longest string on which xxhash beats an indexed fingerprint.
	PrefilterBytes = 320
)

// Env is the environment of one query.
type Env struct {
	Threads   int
	Budget    *memory.Budget
	TempDir   string
	Prefilter bool
	Hasher    func() *hashing.Hasher // made at its first use, which many small queries never reach
	// HashMask selects the bits of every hash that take part in comparisons.
	HashMask uint64

	TextBytes  int   // a text and its search, before it goes to disk if it may
	BatchBytes int   // symbols handed to a worker at once
	StageBytes int   // a worker's partition records that are ordered together
	BinBytes   int   // a worker's partitions in memory before they spill
	TableBytes int   // a worker's counting table before it splits its work
	SortBytes  int   // a worker's unsorted rows before they spill
	ProbeItems int   // windows hashed by one task of a probe
	Windows    []int // minimizer windows to try, sparsest first
	Crowding   int   // how many times the usual number of anchors is too many to search
	PieceWidth int   // windows that may share an anchor; zero leaves it to the query
	TileBases  int   // bases whose seeds one task extends
	FewRuns    bool  // runs are known to be too few to be worth finding and leaving out

	BoundBytes int     // input from which the commonest grams are sought by bounds on their counts
	BoundCells int     // counters that hold those bounds
	BoundShare float64 // part of all windows that may be left to count, if the bounds are to pay

	SparseBases int // text from which at most a quarter of the k-mers are anchors
	ScreenBases int // text from which seeds are screened before they are extended
	// A seed looks like chance if fewer than ChanceFlank of the 28 bases match on either side of it, and fewer than
	// ChanceFlanks on both together. Unrelated DNA matches 7 on a side, and a copy at three quarters 21.
	ChanceFlank, ChanceFlanks int
	CrowdedClass              int // equal anchors from which one seed alone is not extended
	LeapBases                 int // the longest insertion that an alignment goes on over
	CachedSeeds               int // seeds of a library that stay in the processor's cache, and need no prefetching
	RepairCells               int // the largest matrix that is filled around a wide gap

	OnProgress func(phase string, done, total int64)
	OnTrace    func(message string)
}

// New divides limit bytes among up to threads workers.
func New(threads int, limit int64) (*Env, error) {
	if limit < MinMemory {
		return nil, &memory.LimitError{Need: MinMemory, Limit: limit}
	}
	threads = min(threads, int(limit/MinMemory))
	share := int(limit) / threads
	return &Env{
		Threads:    threads,
		Budget:     memory.NewBudget(limit),
		Prefilter:  true,
		Hasher:     sync.OnceValue(hashing.New),
		HashMask:   ^uint64(0),
		TextBytes:  int(limit),
		BatchBytes: memory.Batch.OfInt(share),
		StageBytes: memory.Stage.OfInt(share),
		BinBytes:   memory.Bins.OfInt(share),
		TableBytes: memory.Table.OfInt(share),
		SortBytes:  memory.Sorting.OfInt(share),
		ProbeItems: memory.Probe.OfInt(share),
		Windows:    []int{1024, 128, 32, 8},
		Crowding:   4,
		TileBases:  1 << 18,
		BoundBytes: 4 << 20,
		BoundCells: 1 << 19,
		BoundShare: 0.125,

		SparseBases:  8 << 20,
		ScreenBases:  1 << 20,
		ChanceFlank:  15,
		ChanceFlanks: 26,
		CrowdedClass: 8,
		LeapBases:    1 << 17,
		CachedSeeds:  1 << 15,
		RepairCells:  1 << 17,
	}, nil
}

// For is New with the defaults of the public options: all threads, and three quarters of the memory.
func For(threads int, limit int64, tempDir string, progress func(string, int64, int64), trace func(string)) (*Env, error) {
	if threads < 0 || limit < 0 {
		return nil, ErrNegative
	}
	if limit == 0 {
		limit = memory.DefaultLimit()
	}
	env, err := New(cmp.Or(threads, runtime.GOMAXPROCS(0)), limit)
	if err != nil {
		return nil, err
	}
	env.TempDir, env.OnProgress, env.OnTrace = tempDir, progress, trace
	return env, nil
}

// ErrNegative refuses an option.
var ErrNegative = errors.New("dup: an option is negative")

// ScreenKey returns the prefilter hash of data as a table key.
func (e *Env) ScreenKey(data []byte) uint64 { return hashing.Prefilter(data) & e.HashMask }

// Key returns a fingerprint as a table key.
func (e *Env) Key(f hashing.Fingerprint) uint64 { return f.Uint64() & e.HashMask }

// Screens reports whether strings of that many bytes are keyed by the prefilter.
func (e *Env) Screens(bytes int) bool { return e.Prefilter && bytes <= PrefilterBytes }

// Progress reports how far a phase is. A total of zero means unknown.
func (e *Env) Progress(phase string, done, total int) {
	if e.OnProgress != nil {
		e.OnProgress(phase, int64(done), int64(total))
	}
}

// Tracef reports a step of the work.
func (e *Env) Tracef(format string, args ...any) {
	if e.OnTrace != nil {
		e.OnTrace(fmt.Sprintf(format, args...))
	}
}
