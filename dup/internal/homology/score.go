package homology

import (
	"math"

	"github.com/reprise/reprise/internal/kernel"
)

const (
	// Ambiguity codes are different letters in the text and in queries, so that two of them do not match.
	textCode, queryCode = 'N', 'O'

	matchScore, transitionScore, transversionScore, codeScore = 9, -6, -15, -6
	// lambda turns a score into the natural logarithm of its odds. It solves
	// (exp(9λ) + exp(-6λ) + 2 exp(-15λ)) / 4 = 1.
	lambda = 0.132
)

// scores favour transitions, which are the commoner mutations. A copy breaks even at about 55% identity.
var scores = func() kernel.BandScores {
	s := kernel.BandScores{GapOpen: 28, GapExtend: 5}
	for i := range s.Pairs {
		s.Pairs[i] = codeScore
	}
	s.Pairs[0] = matchScore
	s.Pairs['A'^'G'], s.Pairs[('C'^'T')&15] = transitionScore, transitionScore
	for _, pair := range []string{"AC", "AT", "GC", "GT"} {
		s.Pairs[(pair[0]^pair[1])&15] = transversionScore
	}
	return s
}()

func pairScore(a, b byte) int { return int(scores.Pairs[(a^b)&15]) }

func gapCost(length int) int { return int(scores.GapOpen) + (length-1)*int(scores.GapExtend) }

// bias returns the part of a score that the composition of the aligned letters explains: how much likelier
// they are at their own frequencies than at equal ones. For a run of one base that is more than its whole score.
func bias(letters []byte) int {
	var counts [8]int
	for _, letter := range letters {
		counts[letter%8]++
	}
	bases, logOdds := float64(len(letters)-counts[textCode%8]), 0.0
	for _, base := range []byte("ACGT") {
		if count := float64(counts[base%8]); count > 0 {
			logOdds += count * math.Log(4*count/bases)
		}
	}
	return int(math.Round(logOdds / lambda))
}
