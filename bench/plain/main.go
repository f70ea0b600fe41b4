// Plain is what a user would write in ten lines to count grams, on one thread. It prints how many are distinct.
//
//	plain bytes|bases|words FILE
package main

import (
	"bytes"
	"fmt"
	"log"
	"os"
)

func main() {
	data, err := os.ReadFile(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(map[string]func([]byte) int{"bytes": byteTriples, "bases": fourMers, "words": words}[os.Args[1]](data))
}

func distinct(counts []uint32) (n int) {
	for _, count := range counts {
		if count > 0 {
			n++
		}
	}
	return n
}

func byteTriples(data []byte) int {
	counts, gram := make([]uint32, 1<<24), 0
	for i, c := range data {
		if gram = (gram<<8 | int(c)) & (1<<24 - 1); i >= 2 {
			counts[gram]++
		}
	}
	return distinct(counts)
}

// fourMers takes one FASTA record.
func fourMers(data []byte) int {
	var counts [256]uint32
	codes := [256]byte{'A': 1, 'C': 2, 'G': 3, 'T': 4, 'a': 1, 'c': 2, 'g': 3, 't': 4}
	gram, run := byte(0), 0
	for _, c := range data[bytes.IndexByte(data, '\n'):] {
		if codes[c] != 0 {
			if gram, run = gram<<2|(codes[c]-1), run+1; run >= 4 {
				counts[gram]++
			}
		} else if c != '\n' {
			run = 0
		}
	}
	return distinct(counts[:])
}

func words(data []byte) int {
	counts, start := map[string]*int{}, 0
	for i, c := range append(data, ' ') {
		if c|0x20-'a' < 26 || c-'0' < 10 || c == '_' || c >= 0x80 {
			continue
		}
		if word := data[start:i]; len(word) > 0 {
			count := counts[string(word)]
			if count == nil {
				count = new(int)
				counts[string(word)] = count
			}
			*count++
		}
		start = i + 1
	}
	return len(counts)
}
