package shapes

import (
	"bytes"
	"context"

	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/logtime"
	"github.com/reprise/reprise/dup/read"
)

// IsLog reports whether an Input that has not been read looks like a log. A file does if, near its start, at least a
// fifth of the unindented lines have a time that leads them or stands in a field. Of several files, those that hold
// most of the bytes decide.
func IsLog(source *read.Input) bool {
	in := input.Of((*input.Handle)(source))
	if in.IsSequence() || in.Unread() != nil {
		return false
	}
	const mostSampled = 64
	files, logBytes, allBytes := source.Files(), int64(0), int64(0)
	for i := 0; i < len(files) && len(files) > 1; i += 1 + len(files)/mostSampled {
		if !in.Files[i].Reopenable() {
			continue
		}
		head, err := files[i].Head(context.Background())
		if err != nil { // reading it will say why
			continue
		}
		allBytes += in.Files[i].Size()
		if startsAsLog(head) {
			logBytes += in.Files[i].Size()
		}
	}
	if allBytes == 0 {
		return startsAsLog(in.Head())
	}
	return 2*logBytes >= allBytes
}

// startsAsLog leaves out the indented lines, of which an event may have any number.
func startsAsLog(head []byte) bool {
	const fewLines = 3
	var picker field.Picker
	lines, timed := 0, 0
	for line := range bytes.Lines(head) {
		if line[0] == ' ' || line[0] == '\t' {
			continue
		}
		lines++
		line = bytes.TrimSpace(line)
		if logtime.Find(line) != 0 && (line[0] != '{' || picker.Message(line).Found()) {
			timed++
		}
	}
	return timed >= fewLines && timed*minTimed >= lines
}
