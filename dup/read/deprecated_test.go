package read

import (
	"testing"

	"github.com/reprise/reprise/dup"
)

func TestDeprecatedUnitsKeepTheirValues(t *testing.T) {
	units := []dup.Unit{dup.Bytes, dup.Chars, dup.Words, dup.Lines, dup.DNA, dup.Protein}
	for i, old := range []Unit{Bytes, Chars, Words, Lines, DNA, Protein} {
		if int(old) != i+1 || old != As(units[i]) || old.Symbol() != units[i] {
			t.Errorf("%s: the constant is %d and stands for %s, but As gives %d", units[i], old, old.Symbol(),
				As(units[i]))
		}
	}
}
