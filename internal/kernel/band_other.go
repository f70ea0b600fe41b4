//go:build !amd64 || purego

package kernel

func fillBandVector(_ *BandBlock, _ *BandEdge, _, _ *[BandWindow]byte, _ *BandScores) (BandPeaks, bool) {
	return BandPeaks{}, false
}
