package stream

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestUnitsDivideTheSameBytesDifferently(t *testing.T) {
	data := []byte("né \xff \n")
	for unit, count := range map[Unit]int{Bytes: 7, Chars: 6, Lines: 1} {
		assert.Equal(t, count, Count(unit, data), unit)
	}
	assert.Equal(t, []int32{0, 1, 3, 4, 5, 6, 7}, AppendStarts(Chars, nil, data))
	assert.Equal(t, 1, WholeSize(Chars, data[:2]), "half a character waits for its rest")
}

func TestBasesFoldAndBarriersPartThem(t *testing.T) {
	data := []byte("acguRT-A")
	Fold(DNA, data)
	var stretches []string
	for start, end := range Stretches(DNA, data) {
		mirror := make([]byte, end-start)
		ReverseComplement(mirror, data[start:end])
		stretches = append(stretches, string(data[start:end]), string(mirror))
	}
	assert.Equal(t, []string{"ACGT", "ACGT", "T", "A", "A", "T"}, stretches)
}
