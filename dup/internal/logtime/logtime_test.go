package logtime

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var spellings = map[string]string{
	"2026-03-14T09:00:44Z up and running": "2026-03-14T09:00:44Z", "[2026-03-14 09:00:44,423] x": "2026-03-14T09:00:44.423",
	"2026-03-14T09:00:44.423456+01:00 x": "2026-03-14T08:00:44.423Z", "192.0.2.1 - - [14/Mar/2026:09:00:44 -0700]": "2026-03-14T16:00:44Z",
	"Mar  4 09:00:44 host": "Mar  4 09:00:44", "[Sat Mar 14 09:00:44 2026] x": "2026-03-14T09:00:44", "Feb 29 09:00:44": "Feb 29 09:00:44",
	"Sat, 14 Mar 2026 09:00:44 GMT": "2026-03-14T09:00:44Z", "March 14, 2026 9:00:44 PM": "2026-03-14T21:00:44", "14.03.2026 9:00": "2026-03-14T09:00:00",
	"3/24/2026 12:00:44 AM": "2026-03-24T00:00:44", "3/4/2026 12:00:44": "(order)", "26/03/14 09:00:44 INFO": "(order)",
	"Mar 11 10:00:00 PMX01 up": "Mar 11 10:00:00", "2026-03-11 1:00:00 pm x": "2026-03-11T13:00:00", "2026-03-11 01:00:00\u202fPM": "2026-03-11T13:00:00",
	"Wed Mar 11 2026 10:00:00 GMT+0100 (CET)": "2026-03-11T09:00:00Z", "2026-03-11 10:00:00 UTC+8 x": "2026-03-11T02:00:00Z", "2026-03-11 10:00:00+01 LOG:": "2026-03-11T09:00:00Z",
	"2026-03-11t10:00:00z a b": "2026-03-11T10:00:00Z", "E0311 10:00:01.5 7 a.go:1]": "Mar 11 10:00:01.5", "2026-03-11 10:00:00 +12ms": "2026-03-11T10:00:00", "03-14 09:00:44.423  1702": "Mar 14 09:00:44.423",
	"20260314-9:0:44:423|x": "2026-03-14T09:00:44.423", "09:00:44 up": "09:00:44", "took 12:30": "", "2026-13-45 25:61:00 nonsense": "", "": "",
}

func spelled(at Time) string {
	readings := slices.DeleteFunc([]Time{at.In(MonthFirst), at.In(DayFirst), at.In(YearFirst)}, func(read Time) bool { return read == 0 })
	switch readings = slices.Compact(readings); len(readings) {
	case 0:
		return ""
	case 1:
		return readings[0].String()
	default:
		return "(order)"
	}
}

func TestALinesTimeLeadsItOrStandsInItsField(t *testing.T) {
	const march = "2026-03-14T09:00:44"
	for line, want := range map[string]string{
		`VM (25.1) for linux, built on Oct 27 2016 14:16:18 by "buildd"`:    "",
		"[INFO] Finished at: 2026-03-14T09:00:44Z":                          "",
		"ERROR expired 2020-01-01 00:00:00 for ann":                         "",
		`{"msg":"valid until 2020-01-01T00:00:00Z"}`:                        "",
		"user=ann expires=2020-01-01T00:00:00Z":                             "",
		"INFO [main thread] 2026-03-14 09:00:44 up":                         march,
		"web | 2026-03-14 09:00:44 up":                                      march,
		"192.0.2.1 - ann [14/Mar/2026:09:00:44] GET":                        march,
		`msg="due 2020-01-01 00:00:00" ts=2026-03-14T09:00:44Z`:             march + "Z",
		`{"timeUnixNano":"0","observedTimeUnixNano":"1773478844000000000"}`: march + "Z",
		`{"instant":{"epochSecond":1773478844,"nanoOfSecond":5000000}}`:     march + ".005Z",
		`{"logEvent":{"timestamp":"2026-03-14T09:00:44Z"}}`:                 march + "Z",
		"7/16/2026 11:46:59 PM-0600 up":                                     "2026-07-17T05:46:59Z",
	} {
		assert.Equal(t, want, spelled(Find([]byte(line))), line)
	}
}

func TestSpellings(t *testing.T) {
	for line, want := range spellings {
		assert.Equal(t, want, spelled(Find([]byte(line))), line)
	}
	for _, line := range []string{`{"msg":"since 08:00:00","ts":1773478844.5}`, `{"req":{"time":"2020-01-01T00:00:00Z"},"time":1773478844500}`, `{"a":1,"@timestamp": "2026-03-14T09:00:44.5Z"}`, "ts=1773478844500000000"} {
		assert.Equal(t, "2026-03-14T09:00:44.5Z", Find([]byte(line)).String(), line)
	}
}

func FuzzTheShortCutChangesNothing(f *testing.F) {
	for line := range spellings {
		f.Add(line)
	}
	f.Add("[2026-03-14 09:00:x4,423] x")
	f.Fuzz(func(t *testing.T, line string) {
		var finder Finder
		for _, text := range []string{line, "2026-03-14T09:00:44" + line, "2026-03-14T09:00:44.5" + line} {
			require.Equal(t, spelled(Find([]byte(text))), spelled(finder.Find([]byte(text))), text)
		}
		Find([]byte(line))
	})
}
