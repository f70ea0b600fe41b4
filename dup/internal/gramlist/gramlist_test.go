package gramlist

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/stream"
)

const long = "GATTACAGATTACAGATTACAGATTACAGATTACAGATTACAGATT"

var lists = map[string]int{
	"GATTACA\nCCCCGGT\n":                        7,
	"GATTACA\t3\r\n\r\nCCCCGGT\t2\r\n":          7,
	"GATT 3\nCCCC 2\n":                          4,
	">3\nGATTACA\n>1\nCCCCGGT\n":                7,
	"text\tcount\nGAT\t3\n":                     3,
	`{"text":"GATTA","count":2}` + "\n":         5,
	">1\nGATTACA\n>2\nCCCCGGT\n":                0, // numbered reads
	">chr1\nGATTACA\n":                          0,
	"CAT\t3\nDOG\t4\n":                          0,
	"GATTACAGAT\nGATTACAGAT\nGATT\n":            0, // a wrapped sequence
	"GATTACA\t3\t\nCCCCGGT\t2\n":                7, // reading these will name the line
	"GATTACA\t3\nCCCCGGT\t\n":                   7,
	"GATTACA 3\nwas a film\n":                   0,
	">7157\n" + long + "\n>672\n" + long + "\n": 0, // the numbers of genes
	">2\n" + long + "\n>2\n" + long + "\n":      len(long),
}

func TestAListIsToldFromOtherFiles(t *testing.T) {
	for text, k := range lists {
		list, isList := Recognize([]byte(text), true, stream.DNA, false, 0)
		if assert.Equal(t, k > 0, isList, text) && isList {
			assert.Equal(t, k, list.K, text)
		}
	}
}

func FuzzRows(f *testing.F) {
	for text := range lists {
		f.Add(text, uint8(stream.DNA))
	}
	f.Fuzz(func(t *testing.T, text string, unit uint8) {
		if list, isList := Recognize([]byte(text), true, stream.Unit(unit)%(stream.Protein+1), true, 0); isList {
			_, _ = (&parser{List: &list}).addLines([]byte(text+"\n"), func(gram []byte, _ uint64) error { // a later line may be refused
				require.Equal(t, list.K, stream.Count(list.Unit, gram))
				return nil
			})
		}
	})
}
