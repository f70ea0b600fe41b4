package kernel

// SkipWords returns the index of the first word, from one on, that differs from the usual one, or else
// the number of words. Most words of a bitmap over a text are the same, so it passes four at a time.
func SkipWords(words []uint64, from int, usual uint64) int {
	rest := words[from:]
	for len(rest) >= 4 && (rest[0]^usual)|(rest[1]^usual)|(rest[2]^usual)|(rest[3]^usual) == 0 {
		rest = rest[4:]
	}
	for len(rest) > 0 && rest[0] == usual {
		rest = rest[1:]
	}
	return len(words) - len(rest)
}
