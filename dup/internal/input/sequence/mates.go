package sequence

import (
	"bytes"
	"strings"

	"github.com/reprise/reprise/hashing"
)

// mateMark returns where the digit stands that says which read of a pair a name is, or -1. It is 1, 2
// or, beside an index read, 3 or 4. It follows a separator, and ends the name unless that is a
// slash, after which tools append a UMI or a count: r/1, r.1.3, r_R2, r/1;1, r/1_ACGT.
func mateMark(name []byte) int {
	isMark := func(at int) bool { return at > 0 && at < len(name) && name[at] >= '1' && name[at] <= '4' }
	if at := bytes.LastIndexByte(name, '/') + 1; isMark(at) && (at+1 == len(name) || strings.IndexByte(";_:|#-.", name[at+1]) >= 0) {
		return at
	}
	last := len(name) - 1
	if !isMark(last) {
		return -1
	}
	if stem := bytes.TrimSuffix(name[:last], []byte("R")); len(stem) > 0 && strings.IndexByte("._-:", stem[len(stem)-1]) >= 0 {
		return last
	}
	return -1
}

// MateKey returns what AreMates needs of a name: a hash of all but its mark, above the mark.
func MateKey(name []byte) uint64 {
	at := mateMark(name)
	if at < 0 {
		return hashing.Prefilter(name) << 8
	}
	key := hashing.Prefilter(name[:at]) << 8
	if name[at-1] != '/' && (at < 2 || !bytes.ContainsAny(name[:at-1], "0123456789")) {
		key |= numbered
	}
	return key | uint64(name[at]-'0')
}

// numbered is set in the key of a name whose mark may as well count the reads, as in read.3.
const numbered, markBits = 0x10, 0x0f

// AreMates reports whether two keys are those of equal names, or of a first read and a later one.
func AreMates(first, second uint64) bool {
	later := second&markBits == 2 || second&markBits > 2 && second&numbered == 0
	return first == second || first>>8 == second>>8 && first&markBits == 1 && later
}

// LookLikeMates is stricter than AreMates, since reads are also simply numbered from one.
func LookLikeMates(first, second []byte) bool {
	a, b := Name(first), Name(second)
	if bytes.Equal(a, b) {
		return len(a) > 0
	}
	at := mateMark(a)
	if !AreMates(MateKey(a), MateKey(b)) || at < 0 {
		return false
	}
	return a[at-1] == '/' || a[at-1] == 'R' || bytes.Count(a[:at], a[at-1:at]) > 1
}
