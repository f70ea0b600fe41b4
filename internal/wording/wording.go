// Package wording spells numbers for people.
package wording

import "github.com/dustin/go-humanize"

// Count returns a number with its noun, such as "1,200 lines".
func Count[N int | int64 | uint64](n N, one, several string) string {
	if n == 1 {
		return "1 " + one
	}
	return humanize.Comma(int64(n)) + " " + several
}
