package charset

import (
	"bytes"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/input/peek"
)

func open(t *testing.T, name, stored string) Stream {
	source := peek.NewReader(iotest.HalfReader(strings.NewReader(stored)), 0)
	if name == "" {
		return Open(source, nil)
	}
	declared, err := Lookup(name)
	require.NoError(t, err)
	return Open(source, declared)
}

func encode(t *testing.T, name, text string) string {
	found, err := Lookup(name)
	require.NoError(t, err)
	return string(newCoding(found).Encode(text))
}

func TestNames(t *testing.T) {
	for want, names := range map[string]string{
		"GB18030": "cp936 GBK gb2312 windows-936", "EUC-KR": "cp949 euc_kr", "Big5": "cp950 big5-hkscs", "Shift JIS": "cp932 Shift-JIS sjis",
		"UTF-8": "cp65001 65001 utf8 utf-8-sig", "UTF-16LE": "utf16le UTF_16_LE utf-16 cp1200", "UTF-16BE": "utf16be", "UTF-32BE": "utf32be",
		"ISO 8859-15": "latin9 latin-9 ISO8859_15", "Windows 1252": "latin1 latin-1 cp1252 1252 ascii", "IBM Code Page 437": "cp437 ibm437 437",
		"IBM Code Page 037": "cp037", "Windows Code Page 858": "cp858", "Macintosh": "mac_roman",
	} {
		for _, name := range strings.Fields(names) {
			found, err := Lookup(name)
			require.NoError(t, err)
			assert.Equal(t, want, newCoding(found).String(), name)
		}
	}
	for _, name := range []string{"", "cp", "klingon", "iso-2022-jp", "csiso2022jp", "hz-gb-2312", "cp7"} {
		_, err := Lookup(name)
		assert.ErrorContains(t, err, "not supported", name)
	}
}

func TestOffsetsAreRightForEveryCharacterOfOneOrTwoBytes(t *testing.T) {
	for _, name := range strings.Fields("gbk big5 shift_jis euc-jp euc-kr latin1 latin2 cp437 utf-16le utf-16be") {
		coding := open(t, name, "").Coding
		var stored, text, buffer []byte
		var ends [][2]int
		for code := range 1 << 16 {
			char := []byte{byte(code >> 8), byte(code)}
			if decoded := coding.Decode(&buffer, char); !bytes.Contains(decoded, []byte(replacementChar)) && code%0xff != 0 {
				stored, text = append(stored, char...), append(text, decoded...)
				ends = append(ends, [2]int{len(stored), len(text)})
			}
		}
		s := open(t, name, string(coding.Encode("\n"))+string(stored))
		read, err := io.ReadAll(s)
		require.NoError(t, err, name)
		require.Equal(t, "\n"+string(text), string(read), name)
		s.TakeStored(nil, 1)
		var before [2]int
		for _, end := range ends {
			if taken := s.TakeStored(nil, end[1]-before[1]); !bytes.Equal(taken, stored[before[0]:end[0]]) {
				require.Equal(t, stored[before[0]:end[0]], taken, name)
			}
			before = end
		}
		require.Equal(t, len(stored), coding.StoredSize(stored, len(text)), name)
	}
}

func TestLongerCharacters(t *testing.T) {
	for name, char := range map[string]string{"gbk": "\x81\x30\x81\x30", "euc-jp": "\x8f\xb0\xa1", "utf-16le": "\x3d\xd8\x00\xde", "utf-32be": "\x00\x00\xff\xfd"} {
		s := open(t, name, char+char)
		text, err := io.ReadAll(s)
		require.NoError(t, err, name)
		assert.Equal(t, len(char), s.Coding.StoredSize([]byte(char+char), len(text)/2), name)
	}
}

func TestWhatIsRead(t *testing.T) {
	hole := strings.Repeat("\x00", 5001)
	for _, c := range []struct {
		name, stored, want string
		skipped            int64
	}{
		{"latin1", "\x81\x8d\x8f\x90\x9d\x80", "\u0081\u008d\u008f\u0090\u009d€", 0},
		{"latin2", "\x85", "\u0085", 0},
		{"latin1", "\xef\xbb\xbfé", "é", 3},
		{"", "a\rb\r", "a\nb\n", 0},
		{"", "\xff\xfea\x00\r\x00", "a\n", 2},
		{"", "a\rb\n", "a\rb\n", 0},
		{"", hole + "log\n", "log\n", 5001},
		{"", hole + "\x00l\x00o\x00g\x00\n\x00", "log\n", 5002},
		{"", hole + "\x01\x02\x00", hole + "\x01\x02\x00", 0},
		{"", hole, hole, 0},
	} {
		s := open(t, c.name, c.stored)
		text, err := io.ReadAll(s)
		require.NoError(t, err)
		assert.Equal(t, c.want, string(text))
		assert.Equal(t, c.skipped, s.Skipped(), "%q", c.want)
	}
}

func TestChangesAreFound(t *testing.T) {
	for _, line := range []string{"disk full\r\n", "disk full\n", "sda1 磁盘已满\r\n", "2026-01-01 00:00:00 no space is left on the device\n"} {
		for _, wide := range []string{"utf-16le", "utf-16be"} {
			own, marked := encode(t, wide, line), encode(t, wide, "\ufeff"+line)
			other := encode(t, map[string]string{"utf-16le": "utf-16be", "utf-16be": "utf-16le"}[wide], "\ufeff"+line)
			for _, appended := range []string{line, line + line, line + own, line + marked, other} {
				change := open(t, wide, "").Coding.FindChange([]byte(own+appended), true)
				assert.Equal(t, len(own), change.Offset, "%s then %q", wide, appended)
			}
			for _, appended := range []string{own, marked, marked + line, "\x1f\x8b\x08\x00"} {
				change := (*Coding)(nil).FindChange([]byte(line+appended), true)
				assert.InDelta(t, len(line), change.Offset, 1, "UTF-8 then %q", appended)
			}
		}
	}
}

func TestNoScriptPassesForAChange(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, script := range [][2]rune{{0x4e00, 0x9fff}, {0x3041, 0x3096}, {0x905, 0x939}, {0xa05, 0xa39}, {0xd05, 0xd39}, {0xac00, 0xd7a3}, {0x410, 0x44f}} {
		var text []rune
		for range 50_000 {
			text = append(text, []rune{script[0] + random.Int32N(script[1]-script[0]), '\n', ' ', script[0] + '\n'}[max(random.IntN(30)-26, 0)])
		}
		for _, wide := range []string{"utf-16le", "utf-16be"} {
			stored := encode(t, wide, string(text))
			change := open(t, wide, "").Coding.FindChange([]byte(stored), true)
			assert.Empty(t, change.To, "%s: %q", wide, stored[change.Offset:][:40])
		}
	}
	for _, text := range []string{"a\x00b\x00c\n", "one\n\x00\x00\x00\x00\x00\x00\x00\x00\x00two\n", "./first file\x00./second\x00\n"} {
		assert.Empty(t, (*Coding)(nil).FindChange([]byte("a first line\n"+text), true).To, "%q", text)
	}
}

func FuzzStoredBytesAreAllTaken(f *testing.F) {
	f.Add("\xa2\xe3 x\x81\x30\x81\x30\r", uint8(0))
	f.Add("\xff\xfea\x00\n\x00ok\n", uint8(1))
	f.Fuzz(func(t *testing.T, stored string, choice uint8) {
		s := open(t, []string{"gbk", "", "big5", "euc-jp", "utf-16be", "utf-32", "latin1"}[choice%7], stored)
		s.Coding.FindChange([]byte(stored), true)
		if text, err := io.ReadAll(s); err == nil && s.Coding != nil {
			taken := s.TakeStored(nil, len(text))
			require.Equal(t, stored[s.Skipped():], string(taken))
			require.Equal(t, string(text), string(s.Coding.Decode(new([]byte), taken)))
		}
	})
}
