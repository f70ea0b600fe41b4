package field

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func find(name, line string) string {
	value := Find([]byte(line), name)
	if !value.Found() {
		return []string{"(missing)", "(invalid)"}[value.Syntax]
	}
	var text []byte
	for rest := []byte(line[value.Start:value.End]); len(rest) > 0; {
		if decoded, size := Escape(rest); rest[0] == '\\' && size > 0 && value.Syntax == Quoted {
			text, rest = append(text, decoded...), rest[size:]
		} else {
			text, rest = append(text, rest[0]), rest[1:]
		}
	}
	return string(text)
}

func TestFind(t *testing.T) {
	long := strings.Repeat("x", 3*longLine)
	nested := func(depth int) string {
		return `{"a":"x","b":` + strings.Repeat("[", depth-1) + strings.Repeat("]", depth-1) + "}"
	}
	for _, c := range [][3]string{
		{"a", ` {"b":{"a":1}, "a" : "\ud83d\ude00\/\ud83d"}`, "😀/\ufffd"}, {"a", `{"a":[1, 2]}`, "[1, 2]"}, {"a", `{"a":""}`, ""},
		{"a.b", `{"a":{"b":"nested"},"a.b":"flat"}`, "nested"}, {"a.b", `{"a.b":"flat"}`, "flat"}, {"a.b.c", `{"a.b":{"c":7}}`, "7"},
		{"@t*", `{"@to":1,"@t*":2}`, "2"}, {"a", `{"a":null}`, "(missing)"}, {"a", `{"a":"x","b":`, "(invalid)"},
		{"a", nested(MaxDepth), "x"}, {"a", nested(MaxDepth + 1), "(invalid)"}, {"a", `{"a":"` + strings.Repeat("[", 2000) + `"}`, strings.Repeat("[", 2000)},
		{"a", `word "x a=no" ba=no b="a=\"no" a="y\x41\q" a=2`, `yA\q`}, {"a", `a=C:\new b=1`, `C:\new`}, {"a", `a= b=1`, ""},
		{"a", `{"b":"` + long + `","a":"` + long + `\"","c":"` + long + `"}`, long + `"`}, {"a", `{"a":["` + long + `"]}`, `["` + long + `"]`},
		{"a", `{"a":"` + long + `\q"}`, "(invalid)"}, {"a", `{"a":"x","b":"` + long + "\t\"}", "(invalid)"}, {"a", `{"a":"` + long, "(invalid)"},
		{"a", `a="cut`, "(invalid)"}, {"a", "just a line", "(missing)"},
	} {
		assert.Equal(t, c[2], find(c[0], c[1]), c[1])
	}
}

func TestNames(t *testing.T) {
	assert.Equal(t, []string{"a", "b.c"}, Names([]byte(`{"a":1,"b":{"c":2}}`)))
	assert.Equal(t, []string{"a", "b"}, Names([]byte(`a=1 and b="x"`)))
}

func FuzzStringsAreThoseOfTheStandardLibrary(f *testing.F) {
	f.Add(`{"b":["\""],"a":"\u00e9\n\ud800\udc00\udc00"}`)
	f.Add(`{"b":1.5,"c":{"d":null},"a":"x","e":true}`)
	f.Add(`{"a":"x", "b":"y",}`)
	f.Add(`msg="x\" a=1`)
	f.Fuzz(func(t *testing.T, line string) {
		if short := Find([]byte(line), "a"); isObject(line) && len(line) < longString {
			require.Equal(t, short, findInLong([]byte(line), "a"))
		}
		if isObject(line) {
			require.Equal(t, isValid(line, MaxDepth), checkMembers([]byte(line), 0, func(string, Value) {}))
		}
		found, message := find("a", line), FindMessage([]byte(line))
		require.True(t, !message.Found() || message.From <= message.Start && message.Start <= message.End && message.End <= len(line))
		var object map[string]json.RawMessage
		var want *string
		unique := strings.Count(line, `"a"`) == 1 && !strings.Contains(line, `\u0061`)
		if unique && isObject(line) && utf8.ValidString(line) && json.Unmarshal([]byte(line), &object) == nil && json.Unmarshal(object["a"], &want) == nil && want != nil {
			require.Equal(t, *want, found)
		}
	})
}
