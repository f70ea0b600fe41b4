package charset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/reprise/reprise/dup/internal/fault"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	utf32LE = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	utf32BE = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
)

// aliases are what Windows, iconv, Java and Python call encodings that the web knows by
// other names. They are spelled as squeeze leaves them.
var aliases = [][2]string{
	{"utf-8", "utf8 utf8sig utf8bom cp65001"}, {"utf-16le", "utf16 utf16le ucs2 ucs2le cp1200"}, {"utf-16be", "utf16be ucs2be cp1201"},
	{"utf-32le", "utf32 utf32le ucs4le cp12000"}, {"utf-32be", "utf32be ucs4 ucs4be cp12001"},
	{"shift_jis", "cp932 shiftjis"}, {"euc-jp", "eucjp ujis cp20932 cp51932"}, {"gbk", "cp936 euccn"}, {"gb18030", "cp54936"},
	{"euc-kr", "cp949 euckr uhc cp51949"}, {"big5", "cp950 big5hkscs"}, {"windows-874", "cp874 tis620"},
	{"windows-1252", "usascii cp20127 cp28591"}, {"iso-8859-2", "cp28592"}, {"iso-8859-5", "cp28595"}, {"iso-8859-13", "latin7"}, {"iso-8859-14", "latin8"},
	{"iso-8859-15", "latin9 latin0 cp28605"}, {"iso-8859-16", "latin10 iso885916"}, {"koi8-r", "koi8r cp20866"}, {"koi8-u", "koi8u cp21866"},
	{"macintosh", "macroman cp10000"}, {"x-mac-cyrillic", "maccyrillic cp10007"},
}

// squeeze drops the punctuation of a name, and spells each numbered code page as cpN.
func squeeze(name string) string {
	name = strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
	for _, prefix := range []string{"windows", "win", "ms", "ibm", "cp", ""} {
		if number, err := strconv.Atoi(strings.TrimPrefix(name, prefix)); err == nil {
			return "cp" + strconv.Itoa(number)
		}
	}
	return name
}

// Lookup finds an encoding by its name on the web or elsewhere, or by its code page.
func Lookup(name string) (encoding.Encoding, error) {
	squeezed := squeeze(name)
	for _, alias := range aliases {
		if slices.Contains(strings.Fields(alias[1]), squeezed) {
			name = alias[0]
		}
	}
	found, _ := htmlindex.Get(name) // nil if there is none
	if found == nil {
		found, _ = htmlindex.Get(squeezed)
	}
	switch {
	case name == "utf-32le":
		return utf32LE, nil
	case name == "utf-32be":
		return utf32BE, nil
	case found == simplifiedchinese.GBK: // as on the web, it is read as its superset
		return simplifiedchinese.GB18030, nil
	case found == nil:
		found = codePage(squeezed)
	}
	// Positions cannot be traced back through an encoding with shift states.
	if found == nil || found == encoding.Replacement || found == japanese.ISO2022JP {
		return nil, fault.UnknownEncoding.Errorf("the encoding %s is not supported; try utf-8, utf-16le, windows-1252, latin2, koi8-r, cp437, shift_jis, gbk or euc-kr", name)
	}
	return found, nil
}

// codePage finds the DOS and IBM pages, which the web does not have.
func codePage(squeezed string) encoding.Encoding {
	for _, page := range charmap.All {
		if _, number, ok := strings.Cut(fmt.Sprint(page), "Code Page "); ok && squeeze(number) == squeezed {
			return page
		}
	}
	return nil
}
