package search

// RecordEnd returns the position after a record's last symbol.
func (t *Text) RecordEnd(record int) int {
	if record+1 < len(t.Records.Items) {
		return t.RecordStart(record + 1)
	}
	return t.Forward
}

// FileStart returns the position after so many first files.
func (t *Text) FileStart(files int) int { return max(t.fileStart(files), 0) }
