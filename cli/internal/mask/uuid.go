package mask

var uuidRule = rule{name: "uuid", placeholder: "<uuid>", starts: hexits, match: matchUUID}

func matchUUID(text []byte, start, wordEnd int) int {
	if wordEnd-start != 8 {
		return start
	}
	c := cursor(start).run(text, hexit, 8, 8)
	for _, size := range [...]int{4, 4, 4, 12} {
		c = c.one(text, "-").run(text, hexit, size, size)
	}
	return c.end(text, start)
}
