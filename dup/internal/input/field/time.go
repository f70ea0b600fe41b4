package field

import (
	"slices"
	"strings"
)

// timeKeys are the usual names of a record's time, the likeliest first.
var timeKeys = []string{
	"time", "timestamp", "ts", "@timestamp", "__REALTIME_TIMESTAMP", "timeUnixNano", "time_unix_nano", "@t", "instant",
	"t", "asctime", "timeMillis", "Timestamp", "Time", "datetime", "date", "observedTimeUnixNano",
	"observed_time_unix_nano",
}

// sureTimeKeys is how many of those end the search.
const sureTimeKeys = 5

// timeRank returns a key's place in timeKeys, their number for one such as eventTime, and else -1.
func timeRank(key string) int {
	if rank := slices.Index(timeKeys, key); rank >= 0 {
		return rank
	}
	if strings.HasSuffix(key, "imestamp") || key == "eventTime" || key == "logTime" {
		return len(timeKeys)
	}
	return -1
}

// A Stamp is the value of a record's time. If that is in seconds, Nanoseconds may have the rest.
type Stamp struct{ Value, Nanoseconds Value }

// A timePicker keeps the likeliest time of one object, or line of logfmt.
type timePicker struct {
	line  []byte
	found Value
	rank  int
}

// offer reports whether a better one may still come. OpenTelemetry writes a time that it lacks as zero.
func (t *timePicker) offer(key string, value Value) bool {
	rank := timeRank(key)
	isSet := value.Found() && value.End-value.Start > len("0")
	if rank >= 0 && isSet && (!t.found.Found() || rank < t.rank) {
		t.found, t.rank = value, rank
	}
	return !t.found.Found() || t.rank >= sureTimeKeys
}

// FindTime returns the field that has the time of a line, and whether the line is nothing but JSON or logfmt.
// The line may have a header before its JSON. A time under a parent counts only if there is none at the top.
func FindTime(line []byte) (stamp Stamp, isStructured bool) {
	text, picker := view(line), timePicker{line: line}
	from := objectStart(text)
	if from < 0 && isObject(text) { // it spans lines
		from = strings.IndexByte(text, '{')
	}
	switch {
	case from >= 0:
		picker.search(from, true)
	case startsWithKey(text):
		for key, value := range pairs(text) {
			if !picker.offer(key, value) {
				break
			}
		}
	}
	return picker.stamp(), isObject(text)
}

// search goes through the members of an object until one is sure, so it needs no more of a line than that.
func (t *timePicker) search(from int, withChildren bool) {
	var children []int
	for at := from; at < len(t.line) && (at == from || t.line[at] == ','); {
		key, start := scanKey(t.line, skipSpace(t.line, at+1))
		if start < 0 {
			break
		}
		value, end := scanValue(t.line, start, 1)
		if end < 0 || !t.offer(view(key), value) {
			break
		}
		if withChildren && value.isObject(t.line) {
			children = append(children, start)
		}
		at = skipSpace(t.line, end)
	}
	for _, child := range children {
		if !t.found.Found() {
			t.search(child, false)
		}
	}
}

// stamp looks into MongoDB's {"$date":...}, Log4j2's {"epochSecond":...,"nanoOfSecond":...} and the like.
func (t *timePicker) stamp() Stamp {
	stamp := Stamp{Value: t.found}
	if !t.found.isObject(t.line) {
		return stamp
	}
	entries(t.line, t.found, func(key []byte, inner Value) {
		if strings.HasPrefix(view(key), "nano") {
			stamp.Nanoseconds = inner
		} else if inner.Found() {
			stamp.Value = inner
		}
	})
	return stamp
}
