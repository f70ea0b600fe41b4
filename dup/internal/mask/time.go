package mask

import "encoding/binary"

var (
	timeRule        = rule{name: "time", placeholder: "<time>", starts: digits + nameInitials, next: ":-/., ", maxWord: len("September"), match: matchTimeButPosition, older: &olderTime}
	compactTimeRule = rule{name: "time", placeholder: "<time>", starts: "12", minWord: 11, maxWord: 16, mixed: true, match: matchTime}
	epochRule       = rule{name: "time", placeholder: "<time>", starts: "1", minWord: 10, maxWord: 19, match: matchEpoch, numeric: true}
)

// matchTime matches a date, a time of day, or both, in numbers or with English names.
func matchTime(text []byte, start, wordEnd int) int {
	if seconds := isoTime(text, start); seconds != failed {
		return seconds.end(text, start)
	}
	c := cursor(start)
	if !is(text, start, digit) {
		if day := c.name(text, weekdays); day != failed {
			c = day.one(text, ",").or(day).one(text, " ")
		}
	} else if byteAt(text, wordEnd) == ' ' && wordEnd-start < 11 && cursor(wordEnd+1).name(text, months) == failed {
		return start // a plain number, which most are
	} else if byteAt(text, wordEnd) == ':' {
		return clock(text, c).end(text, start)
	}
	day := isoDate(text, start)
	if day == failed {
		day = date(text, c)
	}
	if day == failed {
		return start
	}
	gap := day.one(text, ",").or(day).one(text, " T:_-@")
	moment := clock(text, gap.one(text, " ").or(gap))
	if moment == failed {
		moment = zone(text, fraction(text, day.one(text, "T").digits(text, 6, 6)))
	}
	if is(text, start, letter) && is(text, int(c), letter) { // as date(1) writes it, the year comes last
		moment = moment.one(text, " ").year(text).or(moment)
	}
	return max(moment.end(text, start), day.end(text, start))
}

// matchTimeButPosition leaves to the number mask the line and column of a.c:12:34, as those of a.c:7:5 are.
func matchTimeButPosition(text []byte, start, wordEnd int) int {
	end := matchAnyTime(text, start, wordEnd)
	if end-start <= len("12:34") && byteAt(text, wordEnd) == ':' && byteAt(text, start-1) == ':' {
		return start
	}
	return end
}

// matchAnyTime also takes the rarer spellings: t and z in lower case, pm, GMT+0100, UTC+8 and +01.
func matchAnyTime(text []byte, start, wordEnd int) int {
	end := matchTime(text, start, wordEnd)
	if end == start || byteAt(text, end) == '-' {
		if size := wordEnd - start; text[start]-'1' > 1 || size < len("20060102") && (size != len("2006") || text[wordEnd] != '-') {
			return end
		}
		return max(end, rareTime(text, start))
	}
	c := cursor(end)
	if next := byteAt(text, end+1); byteAt(text, end) == ' ' && next != 'a' && next != 'p' || end-start < len("1:00") {
		return end
	}
	if is(text, end-1, digit) {
		gap := c.one(text, " ").or(c.one(text, "\xe2").one(text, "\x80").one(text, "\xaf"))
		if half := gap.one(text, "apAP").one(text, "mM"); half.end(text, end) > end && text[end-3] == ':' {
			c = zone(text, half)
			end = int(c)
		}
	}
	if hours := c.one(text, "+-").digits(text, 1, 4); hours != failed && (is(text, end-1, letter) || hours-c == 3 && end-start > len("2006-01-02")) {
		return hours.one(text, ":").digits(text, 2, 2).or(hours).end(text, end)
	}
	return end
}

// rareTime matches a date in numbers, and a clock that has dots or dashes, or lacks its leading zeros.
func rareTime(text []byte, start int) int {
	c := cursor(start)
	day := c.digits(text, 8, 8).or(c.year(text).one(text, "-").digits(text, 2, 2).one(text, "-").digits(text, 2, 2))
	if day == failed {
		return start
	}
	seconds := day.one(text, "tT-_ ").digits(text, 1, 2).one(text, ":.-").digits(text, 1, 2).one(text, ":.-").digits(text, 1, 2)
	moment := zone(text, seconds.one(text, ".,:").digits(text, 1, 9).or(seconds))
	return moment.one(text, "z").or(moment).end(text, start)
}

// isoTime matches 2016-12-19T16:31:47.999Z before a space, or the like before a bracket, in one step.
func isoTime(text []byte, start int) cursor {
	const clockStart, size = len("2016-12-19T"), len("2016-12-19T16:31:47.999Z ")
	if start+size >= len(text) || isoDate(text, start) == failed {
		return failed
	}
	const shape, fixed, tooHigh = 0x30303a30303a3030, 0x0000ff0000ff0000, 0x7676767676767676
	word := binary.LittleEndian.Uint64(text[start+clockStart:]) ^ shape
	rest := text[start+clockStart+8 : start+size+1]
	if word&fixed != 0 || (word|(word+tooHigh))&0x8080808080808080 != 0 || rest[0] != '.' && rest[0] != ',' || rest[1]-'0' > 9 || rest[2]-'0' > 9 || rest[3]-'0' > 9 {
		return failed
	}
	switch {
	case rest[4] == 'Z' && rest[5] == ' ':
		return cursor(start + size - 1)
	case rest[4] == ']':
		return cursor(start + size - 2)
	default:
		return failed
	}
}

// isoDate matches 2016-12-19, by far the commonest spelling, in one step.
func isoDate(text []byte, start int) cursor {
	const size = len("2016-12-19")
	if start+size+1 > len(text) || text[start+size] != 'T' && text[start+size] != ' ' {
		return failed
	}
	// Each byte of a match becomes a digit's value, or zero where it is fixed.
	const shape, fixed, tooHigh = 0x2d30302d30303032, 0xff0000ff0000ffff, 0x7676767676767676
	word := binary.LittleEndian.Uint64(text[start:]) ^ shape
	if word&fixed != 0 || (word|(word+tooHigh))&0x8080808080808080 != 0 || skip(text, start+8, digit) != start+size {
		return failed
	}
	return cursor(start + size)
}

func date(text []byte, c cursor) cursor {
	if month := c.name(text, months); month != failed { // Dec 19, Jul  4, Dec 19, 2016
		gap := month.one(text, " ")
		day := gap.one(text, " ").or(gap).digits(text, 1, 2)
		return day.one(text, ",").or(day).one(text, " ").year(text).or(day)
	}
	first := c.digits(text, 1, 8)
	switch separator := byteAt(text, int(first)); {
	case first == failed:
		return failed
	case first-c == 8 && separator == 'T': // 20161219T
		return first
	case first-c > 4 || first-c == 3:
		return failed
	case !is(text, int(first)+1, digit) && first.one(text, "-/ ").name(text, months) != failed: // 19/Dec/2016
		return first.one(text, "-/ ").name(text, months).one(text, "-/ ").digits(text, 2, 4)
	case separator == ' ' || first.one(text, "-/.") == failed:
		return failed
	default:
		second := (first + 1).digits(text, 1, 2)
		if second == failed {
			return failed
		}
		third := failed
		if byteAt(text, int(second)) == separator {
			third = (second + 1).digits(text, 1, 4)
		}
		if third != failed && (c.year(text) != failed || (second+1).year(text) != failed) && third.one(text, ".").digits(text, 1, 3) == failed {
			return third // 2016-12-19, 19.12.2016
		}
		if short := third.or(second); clock(text, short.one(text, " ")) != failed {
			return short // 17/06/09 and 03-17, which only a clock tells from other numbers
		}
		return failed
	}
}

// clock matches 16:31, 16:31:47,999 and 4:31:47 PM, with any zone.
func clock(text []byte, c cursor) cursor {
	minutes := c.digits(text, 1, 2).one(text, ":").digits(text, 2, 2)
	if minutes == failed {
		return failed
	}
	end := fraction(text, minutes.one(text, ":").digits(text, 2, 2)).or(minutes)
	if end.one(text, ":").run(text, hexit, 2, 2).one(text, ":") != failed { // a hardware address
		return failed
	}
	return zone(text, end.one(text, " ").name(text, halfDays).or(end))
}

func fraction(text []byte, c cursor) cursor {
	return c.one(text, ".").digits(text, 1, 9).or(c.one(text, ",:").digits(text, 3, 3)).or(c)
}

func zone(text []byte, c cursor) cursor {
	if byteAt(text, int(c)) == 'Z' {
		return c + 1
	}
	gap := c.one(text, " ").or(c)
	sign := gap.one(text, "+-")
	offset := sign.digits(text, 4, 4).or(sign.digits(text, 2, 2).one(text, ":").digits(text, 2, 2))
	if offset.one(text, ":").digits(text, 2, 2) != failed { // the next clock of a range
		return c
	}
	return offset.or(gap.name(text, zones)).or(c)
}

// matchEpoch matches seconds to nanoseconds since 1970, from 2001 to 2033.
func matchEpoch(text []byte, start, wordEnd int) int {
	if (wordEnd-start)%3 != 1 || skip(text, start, digit) != wordEnd {
		return start
	}
	return numberEnd(text, start, wordEnd)
}

func (c cursor) year(text []byte) cursor {
	if c.one(text, "1").one(text, "9") == failed && c.one(text, "2").one(text, "0") == failed {
		return failed
	}
	return c.digits(text, 4, 4)
}

// name passes one whole word from a list.
func (c cursor) name(text []byte, names *nameSet) cursor {
	if !names.mayStart(byteAt(text, int(c)), byteAt(text, int(c)+1)) {
		return failed
	}
	end := skip(text, int(c), letter)
	if !names.has(text[c:end]) {
		return failed
	}
	return cursor(end)
}

// nameInitials start the names of months and weekdays.
const nameInitials = "ADFJMNOSTW"

var (
	months = newNameSet(`Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec
		January February March April June July August Sept September October November December`)
	weekdays = newNameSet("Mon Tue Wed Thu Fri Sat Sun Monday Tuesday Wednesday Thursday Friday Saturday Sunday")
	halfDays = newNameSet("AM PM")
	zones    = newNameSet("UTC GMT BST CET CEST EET EEST MSK IST JST KST AEST AEDT EST EDT CST CDT MST MDT PST PDT")
)
