package mask

import (
	"bytes"
	"slices"
)

// Status is a mask that shapes add to "number". It keeps the class of an HTTP status.
const Status = "status"

var statusPlaceholders = [...]string{"<1xx>", "<2xx>", "<3xx>", "<4xx>", "<5xx>"}

// isStatus judges three digits at start by what they follow: a request, or a key that says so.
func isStatus(text []byte, start int) bool {
	if text[start] < '1' || text[start] > '5' || start == 0 {
		return false
	}
	before := text[:start]
	if before[start-1] != ' ' {
		before = bytes.TrimSuffix(before, []byte(`"`))
		return bytes.HasSuffix(before, []byte("status=")) || bytes.HasSuffix(before, []byte(`"status":`)) || bytes.HasSuffix(before, []byte("status_code="))
	}
	const longestRequest = 300
	at, floor := start-1, max(start-longestRequest, 0)
	if c := byteAt(text, at-1); c == '"' || c-'0' <= 9 {
		before = bytes.TrimRight(before[:at], `"0123.`)
		if bytes.HasSuffix(before, []byte("HTTP/")) {
			return true
		}
	}
	for at > floor && text[at-1] > ' ' {
		at--
	}
	if text[at] != '/' {
		return false
	}
	return slices.ContainsFunc([]string{"GET ", "HEAD ", "POST ", "PUT ", "PATCH ", "DELETE "}, func(method string) bool { return bytes.HasSuffix(text[:at], []byte(method)) })
}
