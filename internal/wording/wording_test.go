package wording

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCount(t *testing.T) {
	for n, want := range map[int]string{0: "0 copies", 1: "1 copy", 1234: "1,234 copies"} {
		assert.Equal(t, want, Count(n, "copy", "copies"))
	}
}
