// Package foreign recognizes files that are neither text nor sequences.
package foreign

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/reprise/reprise/dup/internal/fault"
)

// A foreignKind is a kind of file that would give nonsense if searched as prose.
type foreignKind struct {
	offset int
	magics string // alternatives, parted by |
	// also, if set, must follow somewhere, to tell the kind from prose that starts alike.
	also, name, advice string
}

const (
	unpack     = "unpack it first"
	exportText = "export its text first"
	exportRows = "export its rows as JSON lines first"
	toFASTA    = "convert it to FASTA first"
)

var foreignKinds = []foreignKind{
	{0, "BAM\x01", "", "a BAM file", "convert it with samtools fastq"},
	{0, "CRAM\x02|CRAM\x03", "", "a CRAM file", "convert it with samtools fastq"},
	{0, "@HD\tVN:|@SQ\tSN:|@RG\tID:|@PG\tID:", "", "a SAM file", "convert it with samtools fastq"},
	{0, "##fileformat=VCF|BCF\x02", "", "a VCF or BCF file", "it holds variants, not sequences"},
	{0, "##gff-version", "", "a GFF file", "it holds annotations, not sequences"},
	{0, "LOCUS  ", "", "a GenBank file", toFASTA},
	{0, "LOCUS ", "\nORIGIN", "a GenBank file", toFASTA},
	{0, "ID   ", "\nAC   ", "an EMBL or UniProt file", toFASTA},
	{0, "ID   ", "\nSQ   ", "an EMBL or UniProt file", toFASTA},
	{0, "CLUSTAL |# STOCKHOLM ", "", "an alignment", toFASTA},
	{0, "H\tVN:Z:", "", "a GFA file", toFASTA},
	{0, "\x43\x27\x41\x1a|\x1a\x41\x27\x43", "", "a 2bit file", toFASTA},
	{0, "NCBI.sra", "\x00", "an SRA archive", "convert it with fasterq-dump"},
	{0, "\x89kgrams\n", "", "a saved k-gram table", "read it with reprise merge"},
	{0, "PK\x03\x04|PK\x05\x06", "", "a zip archive or office document", unpack},
	{257, "ustar\x00|ustar  \x00", "", "a tar archive", unpack},
	{0, "7z\xbc\xaf\x27\x1c|Rar!\x1a\x07", "", "a 7z or RAR archive", unpack},
	{0, "\x04\x22\x4d\x18|\x02\x21\x4c\x18|\x1f\x9d|LZIP\x01", "", "compressed with lz4, compress or lzip", unpack},
	{0, "\x89LZO\x00|\xff\x06\x00\x00sNaPpY|\xff\x06\x00\x00S2sTwO|BZ3v1|LRZI\x00", "", "compressed with lzop, Snappy, bzip3 or lrzip", unpack},
	{0, "\x78\x9c|\x78\xda|\x78\x01", "\x00", "compressed with zlib", unpack},
	{0, "!<arch>\n|MSCF\x00\x00|\xed\xab\xee\xdb", "", "an ar, cab or rpm archive", unpack},
	{0, "%PDF-", "", "a PDF document", exportText},
	{0, "\xd0\xcf\x11\xe0|{\\rtf1", "", "an office document", exportText},
	{0, "\x89PNG|\xff\xd8\xff|GIF87a|GIF89a", "\x00", "an image", "leave it out"},
	{0, "\x7fELF|\xcf\xfa\xed\xfe|MZ\x90\x00", "", "a program", "leave it out"},
	{0, "PAR1\x15|PARE\x15", "", "a Parquet file", `pipe its rows in as JSON lines, with duckdb -c "COPY (FROM 'FILE.parquet') TO '/dev/stdout' (FORMAT json)"`},
	{0, "ARROW1\x00\x00|\xff\xff\xff\xff", "\x00\x00\x0a\x00", "an Arrow file", exportRows},
	{0, "ORC\x0a|ORC\x00|Obj\x01", "\x00", "an ORC or Avro file", exportRows},
	{0, "KMCP|KMCS", "\x00", "a KMC database", "dump it with kmc_tools transform DB dump FILE"},
	{9, `{"alignment":`, `"key_len":`, "a Jellyfish database", "dump it with jellyfish dump -c"},
	{0, "\x89HDF|SQLite format 3\x00|LPKSHHRH|ElfFile\x00", "", "a binary database or journal", exportText},
}

// An Error names the kind of a file, and says what to do with it.
type Error struct{ Kind, advice string }

func (e Error) Error() string { return fmt.Sprintf("this is %s; %s", e.Kind, e.advice) }

func (e Error) Unwrap() error { return &fault.Error{Cause: fault.Foreign, Text: e.Error()} }

// Refuse returns an error that says what to do, if head starts such a file.
func Refuse(head []byte) error {
	for _, kind := range foreignKinds {
		start := bytes.TrimLeft(head[min(kind.offset, len(head)):], "\r\n")
		for magic := range strings.SplitSeq(kind.magics, "|") {
			if bytes.HasPrefix(start, []byte(magic)) && bytes.Contains(head, []byte(kind.also)) {
				return Error{kind.name, kind.advice}
			}
		}
	}
	return nil
}
