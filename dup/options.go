package dup

import (
	"errors"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// Options are what all queries share. Only BothStrands and Circular change an answer.
type Options struct {
	// BothStrands makes a DNA fragment and its reverse complement the same thing.
	// A place that is its own reverse complement counts once. A Source may ask for this too.
	BothStrands bool
	// Circular continues each sequence from its end into its start. An occurrence over the join ends past the
	// record's length. A record that is shorter than a pattern or gram has no occurrence of it. A [Corpus], a
	// [Reference], [Similar] and the searches with gaps refuse circular input.
	Circular bool
	// Threads limits the workers. The default is GOMAXPROCS.
	Threads int
	// Memory limits the working memory in bytes. The default is three quarters of what the machine or cgroup
	// allows. See [MemoryNeeded].
	Memory int64
	// TempDir is the directory for what does not fit in Memory. The default is [os.TempDir].
	TempDir string
	// NoPrefilter hashes every fragment with the double-modulus fingerprint of package hashing. Without it, short
	// fragments are hashed with xxhash, which is faster. Either way, equal hashes are checked by comparing symbols.
	NoPrefilter bool
	// Progress, if set, is told how much of a phase of the work is done. The total is zero if it is unknown.
	// Progress may be called from several goroutines at once.
	Progress func(phase string, done, total int64)
	// Trace, if set, is told each step of the work, in words that may change.
	Trace func(message string)

	tune func(*engine.Env) // for tests
}

// MemoryNeeded reports whether err refuses work that would exceed [Options.Memory],
// and how many bytes that work needs at the least. Work stops at the first buffer that does not
// fit, so finishing it may take several times as much; docs/commands.md gives the usual amounts.
func MemoryNeeded(err error) (bytes int64, refused bool) {
	if limit, ok := errors.AsType[*memory.LimitError](err); ok {
		return limit.Need, true
	}
	return 0, false
}

func (o Options) env() (*engine.Env, error) {
	env, err := engine.For(o.Threads, o.Memory, o.TempDir, o.Progress, o.Trace)
	if err != nil {
		return nil, err
	}
	env.Prefilter = !o.NoPrefilter
	if o.tune != nil {
		o.tune(env)
	}
	return env, nil
}

var (
	errNegative = engine.ErrNegative
	errClosed   = gram.ErrClosed
	errUnknown  = errors.New("dup: an option is none of its constants")
)
