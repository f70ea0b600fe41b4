//go:build !purego

package kernel

import (
	"encoding/binary"
	"math/bits"
)

// editLanes is what the vector code keeps of eight stretches of text.
type editLanes struct{ up, down, excess [8]uint32 }

// markEndsVector gives each lane a stretch of the text. A lane that starts in the middle misses what starts
// before it, so each goes on into the next one's stretch for as long as a match can be.
func markEndsVector(p *EditPattern, marks []uint64, text []byte, edits int) (done int) {
	const lanes, chunk = 8, 1024
	overlap := p.length + edits
	stride := (len(text) - overlap) / lanes
	if !useAVX2 || stride <= 0 {
		return 0
	}
	var state editLanes
	for lane := range lanes {
		state.up[lane], state.down[lane], state.excess[lane] = p.symbolBits(), 0, uint32(p.length-edits-1)
	}
	var found [chunk]byte // a bit for each lane at each step
	for first := 0; first < stride+overlap; first += chunk {
		steps := min(chunk, stride+overlap-first)
		clear(found[steps:])
		if !editStepsAVX2(&state, &p.masks, &text[first], stride, &found[0], steps) {
			continue
		}
		for step := 0; step < steps; step += 8 {
			for set := binary.LittleEndian.Uint64(found[step:]); set != 0; set &= set - 1 {
				bit := bits.TrailingZeros64(set)
				i := bit%lanes*stride + first + step + bit/lanes
				marks[i/64] |= 1 << (i % 64)
			}
		}
	}
	return lanes*stride + overlap
}

// editStepsAVX2 reports whether any lane came within the edits, which makes its excess negative.
//
//go:noescape
func editStepsAVX2(state *editLanes, masks *[256]uint32, text *byte, stride int, found *byte, steps int) bool
