package kernel

// RunStarts returns the bits of a word at which a run of ones of a length starts. The length is from 7 to 14.
func RunStarts(word uint64, length int) uint64 {
	word &= word >> 1
	word &= word >> 2
	word &= word >> 3
	return word & (word >> ((length - 7) & 63))
}

// MarkRuns sets bit i of dst where a run of equal bases of here and of later starts in window i, as RunStarts finds
// them. The windows are those of MarkEchoes, and the planes need one more.
func MarkRuns(dst []byte, here, later Planes, length int) {
	const windowBytes = EchoWindow / 8
	size := (8*len(dst) + 1) * windowBytes
	here, later = Planes{here[0][:size], here[1][:size]}, Planes{later[0][:size], later[1][:size]}
	if markRunsVector(dst, &here, &later, length) {
		return
	}
	clear(dst)
	for window := range 8 * len(dst) {
		if uint32(RunStarts(^Differences(&here, &later, window*windowBytes), length)) != 0 {
			dst[window/8] |= 1 << (window % 8)
		}
	}
}
