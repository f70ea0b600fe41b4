package dup

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// arrayCorpus has a telomere and a microsatellite that touch, and then the other strand of a telomere with a flaw.
func arrayCorpus(t *testing.T) *Corpus {
	first := strings.Repeat("TTAGGG", 10) + strings.Repeat("CA", 15)
	second := strings.Repeat("CCCTAA", 8) + "CCGTAA" + strings.Repeat("CCCTAA", 8)
	return load(t, Records(DNA, []byte(first), []byte(second)), Options{})
}

func TestMotifsSumUpBothStrands(t *testing.T) {
	corpus := arrayCorpus(t)
	microsatellite := MotifCount{[]byte("AC"), 1, 30, Occurrence{Start: 60, End: 90}}

	exact, err := corpus.TandemMotifs(t.Context(), TandemOptions{MaxPeriod: 6})
	require.NoError(t, err)
	assert.Equal(t, []MotifCount{{[]byte("AACCCT"), 3, 161, Occurrence{End: 60}}, microsatellite}, exact)

	inexact, err := corpus.ArrayMotifs(t.Context(), ArrayOptions{})
	require.NoError(t, err)
	assert.Equal(t, []MotifCount{{[]byte("AACCCT"), 2, 162, Occurrence{Record: 1, End: 102}}, microsatellite}, inexact)

	many, err := corpus.ArrayMotifs(t.Context(), ArrayOptions{MinCount: 16})
	require.NoError(t, err)
	assert.Equal(t, []MotifCount{{[]byte("AACCCT"), 1, 102, Occurrence{Record: 1, End: 102}}}, many)

	_, err = load(t, Records(Bytes, []byte("abab")), Options{}).TandemMotifs(t.Context(), TandemOptions{})
	assert.ErrorContains(t, err, "only DNA")
}

func TestRegionsOfArraysMergeWithinARecord(t *testing.T) {
	corpus := arrayCorpus(t)
	places := func(regions []Region) (all []Occurrence) {
		for _, region := range regions {
			assert.Equal(t, corpus.Bases(region.Occurrence), region.Text)
			all = append(all, region.Occurrence)
		}
		return all
	}
	assert.Equal(t, []Occurrence{{End: 90}, {Record: 1, End: 50}, {Record: 1, Start: 51, End: 102}},
		places(collect(t, corpus.TandemRegions(t.Context(), TandemOptions{MaxPeriod: 6}), nil)))
	assert.Equal(t, []Occurrence{{End: 90}, {Record: 1, End: 102}},
		places(collect(t, corpus.ArrayRegions(t.Context(), ArrayOptions{}), nil)))
}
