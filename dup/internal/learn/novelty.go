package learn

import "strings"

// A Novelty tells, in bounded memory, whether a line is the first of its shape in a stream. With
// no second pass, a word counts as a value once enough others have stood in its place.
// It remembers two generations of hashes, so after a long silence a shape may be first again.
type Novelty struct {
	matcher        *Matcher
	limit          int
	recent, former map[uint64]uint8
}

// NewNovelty returns a Novelty of about that many bytes.
func NewNovelty(bytes int) *Novelty {
	const entryCost = 2 * 40
	return &Novelty{matcher: (&Model{}).NewMatcher(), limit: max(bytes/entryCost, 1), recent: map[uint64]uint8{}}
}

// count returns how often a hash came before, up to plainFillings.
func (n *Novelty) count(hash uint64) uint8 {
	if len(n.recent) >= n.limit {
		n.recent, n.former = map[uint64]uint8{}, n.recent
	}
	before := max(n.recent[hash], n.former[hash])
	n.recent[hash] = min(before+1, plainFillings)
	return before
}

// IsFirst takes a masked line, and the value for which a baseline refused it, if any.
func (n *Novelty) IsFirst(line []byte, refused string) bool {
	text, _ := squeeze(line, nil)
	_, words := n.matcher.find(text)
	t := template{}
	for _, w := range words {
		t.words = append(t.words, term{text: text[w.start:w.end], kind: w.kind})
	}
	if refused != "" {
		value := term{text: refused, kind: classify(refused, strings.ToLower(refused))}
		if isTelling(refused, false) {
			value.kind = signal
		}
		t.words = append(t.words, value)
	}
	hash := t.placeHashes()
	if n.count(hash(len(t.words), len(t.words))) > 0 {
		return false
	}
	isFirst := true
	for i, w := range t.words {
		if w.kind < verb && len(t.words) > 1 && n.count(^hash(i, i+1)) >= plainFillings-1 {
			isFirst = false
		}
	}
	return isFirst
}
