package field

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/verdict"
)

func find(name, line string) string {
	values, valid := Find(nil, []byte(line), name)
	if len(values) == 0 {
		return map[bool]string{true: "(missing)", false: "(invalid)"}[valid]
	}
	var texts []string
	for _, value := range values {
		switch text := line[value.Start:value.End]; value.Syntax {
		case Quoted:
			texts = append(texts, Unescaped([]byte(text)))
		case Octets:
			texts = append(texts, OctetsOf([]byte(text)))
		default:
			texts = append(texts, text)
		}
	}
	return strings.Join(texts, "|")
}

func TestFind(t *testing.T) {
	long := strings.Repeat("x", 24*longString)
	nested := func(depth int) string {
		return `{"a":"x","b":` + strings.Repeat("[", depth-1) + strings.Repeat("]", depth-1) + "}"
	}
	for _, c := range [][3]string{
		{"a", ` {"b":{"a":1}, "a" : "\ud83d\ude00\/\ud83d"}`, "😀/\xed\xa0\xbd"}, {"a", `{"a":[1, 2]}`, "[1, 2]"}, {"a", `{"a":""}`, ""},
		{"a.b", `{"a":{"b":"nested"},"a.b":"flat"}`, "nested"}, {"a.b", `{"a.b":"flat"}`, "flat"}, {"a.b.c", `{"a.b":{"c":7}}`, "7"},
		{"@t*", `{"@to":1,"@t*":2}`, "2"}, {"a", `{"a":null}`, "(missing)"}, {"a", `{"a":"x","b":`, "(invalid)"},
		{"a", nested(MaxDepth), "x"}, {"a", nested(MaxDepth + 1), "(invalid)"}, {"a", `{"a":"` + strings.Repeat("[", 2000) + `"}`, strings.Repeat("[", 2000)},
		{"a", `word "x a=no" ba=no b="a=\"no" a=2 a="y\x41\q\a\U0001F600"`, "yA\\q\a😀"},
		{"a b", `x=1 "a b"=2`, "2"}, {"a", `{"a":1,"\u0061":2}`, "2"}, {"a.b", `{"a":{"b":1},"a":{}}`, "(missing)"}, {"a", `{"a":1,"a":null}`, "(missing)"},
		{"m.1.c", `{"m":[{"c":"x"},{"c":"y"}]}`, "y"}, {"m.*.c", `{"m":[{"c":"x"},{},{"c":"y"}]}`, "x|y"}, {"m.0", `{"m":{"0":"key"}}`, "key"},
		{"MESSAGE", `{"MESSAGE":[104, 105]}`, "hi"}, {"body", `{"body":{"stringValue":"up"}}`, "up"},
		{"attributes.a.b", `{"attributes":[{"key":"a.b","value":{"intValue":"7"}}]}`, "7"}, {"a", `a=C:\new b=1`, `C:\new`}, {"a", `a= b=1`, ""},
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
		if isObject(line) && strings.Count(line, "[")+strings.Count(line, "{") < MaxDepth {
			padded := strings.Replace(line, `"`, `"`+strings.Repeat("x", longString), 1)
			require.Equal(t, json.Valid([]byte(line)), checkMembers([]byte(line), 0, nil))
			require.Equal(t, json.Valid([]byte(padded)), checkMembers([]byte(padded), 0, nil))
		}
		FramingOf([]byte(line))
		require.LessOrEqual(t, CutObjects([]byte(line)), len(line))
		found, message := find("a", line), new(Picker).Message([]byte(line))
		FindTime([]byte(line))
		require.LessOrEqual(t, PrefixOf([]byte(line)).End, len(line))
		require.True(t, !message.Found() || message.From <= message.Start && message.Start <= message.End && message.End <= len(line))
		var object map[string]json.RawMessage
		var want *string
		if utf8.ValidString(found) && isObject(line) && utf8.ValidString(line) && json.Unmarshal([]byte(line), &object) == nil && json.Unmarshal(object["a"], &want) == nil && want != nil {
			require.Equal(t, *want, found)
		}
	})
}

func TestThePickerFindsTheSourceOfAnyLine(t *testing.T) {
	picker := Picker{FindsSource: true}
	for _, line := range []string{
		`{"host":"a","log":"x","kubernetes":{"pod":"p"}}`, `{"host":"a","size":1}`, `{"host":"a","log":"cut`,
		`{ "host":"a","log":"x"} `,
	} {
		require.NotZero(t, SourceOf([]byte(line)), line)
		assert.Equal(t, SourceOf([]byte(line)), picker.Message([]byte(line)).Source, line)
	}
	assert.Zero(t, picker.Message([]byte(`header {"host":"a","log":"x"}`)).Source)
}

// Fields that hold an ID are not searched, which is sound only while the table has no word that one could show.
func TestNoWordOfTheTableCountsWithinAHexID(t *testing.T) {
	const id = "0123456789abcdef"
	words := []string{"bad", "dead", "e", "f"}
	for _, rule := range verdict.Rules {
		words = append(words, strings.Fields(strings.ReplaceAll(rule.Words, "_", "-"))...)
	}
	skipped := 0
	for _, word := range words {
		for _, joint := range []string{"", "-", "--"} {
			for _, text := range []string{word + joint + id, id + joint + word, joint + word + joint + id} {
				if isHexID(text) {
					skipped++
					assert.Equal(t, verdict.Info, verdict.Of(text), text)
				}
			}
		}
	}
	assert.NotZero(t, skipped)
}
