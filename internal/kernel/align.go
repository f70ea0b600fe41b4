package kernel

import (
	"encoding/binary"
	"math/bits"
)

// NextWave takes an alignment one difference further. A wave holds, for neighbouring diagonals k,
// how many bytes of a the furthest path on each has used; it has then used k more of b. next[x] is
// diagonal first+x, and previous[x+1] the same diagonal one difference earlier. Each path takes its
// best step and then follows the matches, which a and b must end, with Slack, before they do.
// next and previous need Slack. It returns the most bytes that any path has used of both together.
func NextWave(next, previous []int32, a, b []byte, first int) (furthest int) {
	_, _ = next[:len(next)+Slack/4], previous[:len(next)+Slack/4]
	if furthest, done := nextWaveVector(next, previous, a, b, first); done {
		return furthest
	}
	previous = previous[:len(next)+2]
	for x := range next {
		i := int(max(previous[x], previous[x+1]+1, previous[x+2]+1))
		for {
			differ := binary.LittleEndian.Uint64(a[i:]) ^ binary.LittleEndian.Uint64(b[i+first+x:])
			if i += bits.TrailingZeros64(differ) / 8; differ != 0 {
				break
			}
		}
		next[x], furthest = int32(i), max(furthest, 2*i+first+x)
	}
	return furthest
}

// EchoWindow is how many bases MarkEchoes compares at once.
const EchoWindow = 32

// Planes are bases as two bitmaps: of their high bits, and of their low ones.
type Planes [2][]byte

// MarkEchoes sets bit i of dst where window i of here and of later differ in at most so many
// bases. dst has a byte for each eight windows.
func MarkEchoes(dst []byte, here, later Planes, differences int) {
	const windowBytes = EchoWindow / 8
	size := len(dst) * 8 * windowBytes
	here, later = Planes{here[0][:size], here[1][:size]}, Planes{later[0][:size], later[1][:size]}
	if markEchoesVector(dst, &here, &later, differences) {
		return
	}
	for i := range dst {
		marks := byte(0)
		for pair := range 4 {
			differ := Differences(&here, &later, (8*i+2*pair)*windowBytes)
			low, high := bits.OnesCount32(uint32(differ))-differences-1, bits.OnesCount64(differ>>32)-differences-1
			marks |= (byte(low)>>7 | byte(high)>>7<<1) << (2 * pair)
		}
		dst[i] = marks
	}
}

// Differences returns a bit for each of the 64 bases from a byte on, set where here and later differ.
func Differences(here, later *Planes, at int) uint64 {
	order := binary.LittleEndian
	return order.Uint64(here[0][at:]) ^ order.Uint64(later[0][at:]) | (order.Uint64(here[1][at:]) ^ order.Uint64(later[1][at:]))
}
