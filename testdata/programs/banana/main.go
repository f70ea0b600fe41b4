// Banana uses the engine and the hash alone.
package main

import (
	"fmt"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/hashing"
)

func main() {
	found, err := dup.Longest([]byte("banana"))
	hasher := hashing.New()
	fmt.Println(hasher.Sum(found) == hasher.Sum([]byte("ana")), err)
}
