package hashing_test

import (
	"fmt"

	"github.com/reprise/reprise/hashing"
)

func ExampleIndex() {
	index := hashing.New().NewIndex([]byte("banana"), 1)
	fmt.Println(index.Sum(1, 4) == index.Sum(3, 6)) // ana, ana
	fmt.Println(index.Sum(0, 3) == index.Sum(3, 6)) // ban, ana
	// Output:
	// true
	// false
}

// Rabin-Karp search: the hash proposes and the bytes decide.
func ExampleRoller() {
	text, pattern := []byte("abracadabra"), []byte("abra")
	hasher := hashing.New()
	roller := hasher.NewRoller(len(pattern))
	wanted, window := hasher.Sum(pattern), hasher.Sum(text[:len(pattern)])
	for start, end := 0, len(pattern); ; start, end = start+1, end+1 {
		if window == wanted && string(text[start:end]) == string(pattern) {
			fmt.Println(start)
		}
		if end == len(text) {
			break
		}
		window = roller.Roll(window, text[start], text[end])
	}
	// Output:
	// 0
	// 7
}

func ExampleHasher_Append() {
	hasher := hashing.NewSeeded(1)
	head := hasher.Sum([]byte("re"))
	fmt.Println(hasher.Append(head, []byte("prise")) == hasher.Sum([]byte("reprise")))
	// Output: true
}

func ExamplePrefilter() {
	fmt.Println(hashing.Prefilter([]byte("GATTACA")) == hashing.Prefilter([]byte("GATTACC")))
	// Output: false
}
