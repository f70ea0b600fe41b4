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
	if isFirmMark(name, at) {
		key |= firm
	}
	return key | uint64(name[at]-'0')
}

// isFirmMark reports whether a mark cannot be the read's number: r/2, r_R2, or SRR1.7.2 with a number before it.
func isFirmMark(name []byte, at int) bool {
	return name[at-1] == '/' || name[at-1] == 'R' || bytes.Count(name[:at], name[at-1:at]) > 1
}

// The bits of a key below its hash. numbered is set if the mark may as well count the reads, as in read.3.
const markBits, numbered, firm = 0x0f, 0x10, 0x20

// AreMates reports whether two keys are those of equal names, or of a read and a later one of its spot.
// Where an index read comes first, the mates are 2 and 3.
func AreMates(first, second uint64) bool {
	a, b := first&markBits, second&markBits
	switch {
	case first>>8 != second>>8 || a == 0 || b <= a:
		return first == second
	case a == 1:
		return b == 2 || second&numbered == 0
	default:
		return second&firm != 0
	}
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
	return isFirmMark(a, at)
}
