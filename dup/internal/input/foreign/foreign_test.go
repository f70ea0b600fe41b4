package foreign

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestKindsAreNamed(t *testing.T) {
	for head, want := range map[string]string{
		"\x89PNG\r\n\x1a\n\x00": "an image", "\n##gff-version 3": "GFF", "\x04\x22\x4d\x18": "lz4", "\x89LZO\x00": "lzop",
		"\x78\x9c\x4b\x04\x00": "zlib", strings.Repeat("x", 257) + "ustar\x00": "tar",
	} {
		assert.ErrorContains(t, Refuse([]byte(head)), want)
	}
	for _, prose := range []string{"", "ID   NAME\n1    a\n", "GIF89a is a format\n", "LOCUS of control\n"} {
		assert.NoError(t, Refuse([]byte(prose)), prose)
	}
}
