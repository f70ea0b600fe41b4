package kernel

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// SameBases returns how many packed bases from a and from b on are equal, up to limit. packed needs Slack.
func SameBases(packed []byte, a, b, limit int) int {
	const step = 28
	if limit > 2*step {
		if same, done := sameBasesVector(packed, a, b, limit); done {
			return same
		}
	}
	// A step is whole bytes, so the shifts stay.
	i, j, shiftA, shiftB := a>>2, b>>2, a&3*2, b&3*2
	for same := 0; same < limit; same, i, j = same+step, i+step/4, j+step/4 {
		if differ := binary.BigEndian.Uint64(packed[i:i+8])<<shiftA ^ binary.BigEndian.Uint64(packed[j:j+8])<<shiftB; differ>>(64-2*step) != 0 {
			return min(same+bits.LeadingZeros64(differ)/2, limit)
		}
	}
	return limit
}

// SameBytes is SameBases for bytes.
func SameBytes(data []byte, a, b, limit int) int {
	if same, done := sameBytesVector(data, a, b, limit); done {
		return same
	}
	const leap = 256 // from here on, the library's vector comparison is faster
	for same := 0; same < limit; same += 8 {
		if same == leap {
			for same+leap < limit && bytes.Equal(data[a+same:][:leap], data[b+same:][:leap]) {
				same += leap
			}
		}
		if differ := binary.LittleEndian.Uint64(data[a+same:]) ^ binary.LittleEndian.Uint64(data[b+same:]); differ != 0 {
			return min(same+bits.TrailingZeros64(differ)/8, limit)
		}
	}
	return limit
}

// SameBytesBefore returns how many bytes before a and before b are equal, up to limit, which is at most either.
func SameBytesBefore(data []byte, a, b, limit int) (same int) {
	if same, done := sameBytesBeforeVector(data, a, b, limit); done {
		return same
	}
	for ; same < limit && same+8 <= min(a, b); same += 8 {
		if differ := binary.LittleEndian.Uint64(data[a-same-8:]) ^ binary.LittleEndian.Uint64(data[b-same-8:]); differ != 0 {
			return min(same+bits.LeadingZeros64(differ)/8, limit)
		}
	}
	for same < limit && data[a-same-1] == data[b-same-1] {
		same++
	}
	return min(same, limit)
}
