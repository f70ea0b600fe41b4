package mask

var uuidRule = rule{name: "uuid", placeholder: "<uuid>", starts: hexits, next: "-", minWord: 8, maxWord: 8, match: matchUUID}

func matchUUID(text []byte, start, _ int) int {
	c := cursor(start).run(text, hexit, 8, 8)
	for _, size := range [...]int{4, 4, 4, 12} {
		c = c.one(text, "-").run(text, hexit, size, size)
	}
	return c.end(text, start)
}
