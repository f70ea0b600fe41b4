package mask

// numberStart takes in a minus sign, and the padding of a right-aligned number,
// but nothing before floor.
func numberStart(text []byte, floor, start int) int {
	if start > floor && text[start-1] == '-' && !is(text, start-2, alphanumeric) && byteAt(text, start-2) != '-' {
		start--
	}
	for start-2 >= floor && text[start-1] == ' ' && text[start-2] == ' ' {
		start--
	}
	return start
}

var startsUnit = [256]bool{'B': true, 'k': true, 'K': true, 'M': true, 'G': true, 'T': true, 'P': true}

// numberEnd takes in, after the digits from start to whole, fractions, the further parts of a
// version, an exponent, and a unit of size, which changes with the value.
func numberEnd(text []byte, start, whole int) int {
	end := whole
	for byteAt(text, end) == '.' && is(text, end+1, digit) {
		end = skip(text, end+1, digit)
	}
	if end > whole && byteAt(text, end)|0x20 == 'e' {
		exponent := cursor(end + 1)
		return max(end, exponent.one(text, "+-").or(exponent).digits(text, 1, 3).end(text, end))
	}
	if !startsUnit[byteAt(text, end)] && !startsUnit[byteAt(text, end+1)] || is(text, start-1, alphanumeric) {
		return end
	}
	gap := cursor(end).one(text, " ").or(cursor(end))
	scale := gap.one(text, "kKMGTP")
	unit := scale.one(text, "i").or(scale).or(gap).one(text, "B").or(cursor(end).one(text, "kKMGTP"))
	return unit.end(text, end)
}
