// Package sequence recognizes and parses FASTA, FASTQ and bare sequences.
package sequence

// A Format is what a file holds.
type Format string

// The formats. Auto finds out from the content.
const (
	Auto  Format = "auto"
	Text  Format = "text"
	FASTA Format = "fasta"
	FASTQ Format = "fastq"
	Empty Format = "empty"
)

// An Alphabet is what a sequence is written in. The zero value finds out from the content.
type Alphabet string

// The alphabets.
const (
	DNA     Alphabet = "dna"
	Protein Alphabet = "protein"
)

const utf8Mark = "\xef\xbb\xbf"
