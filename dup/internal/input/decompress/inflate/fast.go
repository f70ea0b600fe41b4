package inflate

import "encoding/binary"

// decodePortable is the fast loop in Go. It stops at the margin of either buffer,
// before an unusual code, and after the length of a match whose distance is unusual or too far.
func decodePortable(s *fastState) {
	input, window, bits, count, read, written := s.input, s.window, s.bits, s.count, s.read, s.written
	for read+inputMargin <= len(input) && written < len(window)-outputMargin {
		// After this there are 56 bits or more, and a match takes at most 16 and 23.
		bits |= binary.LittleEndian.Uint64(input[read:read+8]) << (count & 63)
		read, count = read+int(63-count)>>3, count|56
		e := s.literals[bits%(1<<literalBits)]
		if e&literalMask != 0 {
			binary.LittleEndian.PutUint32(window[written:written+4], uint32(e>>8))
			bits, count, written = bits>>(e&dropMask), count-uint(e&dropMask), written+int(e>>literalShift&3)
			e = s.literals[bits%(1<<literalBits)]
			if e&literalMask != 0 {
				binary.LittleEndian.PutUint32(window[written:written+4], uint32(e>>8))
				bits, count, written = bits>>(e&dropMask), count-uint(e&dropMask), written+int(e>>literalShift&3)
				continue
			}
		}
		if e&unusual != 0 {
			break
		}
		length := e.value(bits)
		bits, count = bits>>(e&dropMask), count-uint(e&dropMask)
		e = s.distances[bits%(1<<distanceBits)]
		distance := e.value(bits)
		if e&unusual != 0 || distance > written {
			s.length = length
			break
		}
		bits, count = bits>>(e&dropMask), count-uint(e&dropMask)
		// Each step writes a word, of which as much is right as was there to copy.
		step := min(distance, 8)
		for to := written; to < written+length; to += step {
			binary.LittleEndian.PutUint64(window[to:to+8], binary.LittleEndian.Uint64(window[to-distance:to-distance+8]))
		}
		written += length
	}
	s.bits, s.count, s.read, s.written = bits, count, read, written
}

func (e entry) value(bits uint64) int {
	return int(e>>16) + int(bits&(1<<(e&dropMask)-1)>>(e>>8&dropMask))
}
