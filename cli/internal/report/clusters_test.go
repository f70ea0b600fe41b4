package report

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDifferencesAreTheWordsThatTheOtherLacks(t *testing.T) {
	for _, c := range [][3]string{
		{"a b c x d e f", "a b c y d e f", "a b c|x|d e f"},
		{"x a b c", "a b c", "|x|a b c"},
		{"a b c d e f", "a b c x d e f", "a b c d e f"},
		{"a", "a b", "a"},
		{strings.Repeat("a ", 30) + "x", "a a a", "a a a a a a a a […] a a a a a a a a|x"},
	} {
		assert.Equal(t, c[2], strings.Join(differences(strings.Fields(c[0]), strings.Fields(c[1])), "|"))
	}
}
