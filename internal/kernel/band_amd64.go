//go:build !purego

package kernel

func fillBandVector(block *BandBlock, edge *BandEdge, rising, falling *[BandWindow]byte, scores *BandScores) (
	peaks BandPeaks, done bool,
) {
	if useAVX2 {
		fillBandAVX2(block, edge, rising, falling, scores, &peaks)
	}
	return peaks, useAVX2
}

//go:noescape
func fillBandAVX2(block *BandBlock, edge *BandEdge, rising, falling *[48]byte, scores *BandScores, peaks *BandPeaks)
