package learn

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// How many different fillings of one place make it a value.
const (
	plainFillings, nameFillings, bracketFillings = 4, 3, 2
	// With so many others, even a verb or a signal is a value there, as the user name "info" is.
	verbFillings, signalFillings = 8, 20
	// fewWords is how many must remain for fewer than plainFillings to do.
	fewWords  = 3
	maxRounds = 12
)

// A filling is the words of a template from one index up to another.
type filling struct {
	*template
	from, to int
}

func (f filling) kind() (most kind) {
	for _, w := range f.words[f.from:f.to] {
		most = max(most, w.kind)
	}
	return most
}

// bracketed reports whether it is all that a pair of brackets or quotes holds.
func (f filling) bracketed() bool {
	group := f.words[f.from].group
	return group != 0 && (f.from == 0 || f.words[f.from-1].group != group) && (f.to == len(f.words) || f.words[f.to].group != group)
}

// family returns the first part of a dotted name, such as a package's, a class's or a setting's.
// One that ends in capitals has none: it is a constant, which tells of a state or an event.
func (f filling) family() string {
	w := f.words[f.from]
	if w.kind != name || f.to > f.from+1 {
		return ""
	}
	first, _, dotted := strings.Cut(w.text, ".")
	if last := w.text[strings.LastIndexByte(w.text, '.')+1:]; !dotted || last == strings.ToUpper(last) {
		return ""
	}
	return first
}

// replacedIn reports whether a template without its words has a value in their place.
// An index or argument is of a piece with them, as in [topic,7] and disk(2).
func (f filling) replacedIn(bare *template) bool {
	after := f.gaps[f.to]
	if space := strings.IndexByte(after, ' '); space > 0 && strings.IndexByte("([,", after[0]) >= 0 {
		after = after[space:]
	}
	return values(bare.gaps[f.from]) > values(f.gaps[f.from])+values(after)
}

// compoundEnd returns the end of the words that stand without a space from one that follows a space.
func (t *template) compoundEnd(from int) int {
	to := from + 1
	for strings.HasSuffix(t.gaps[from], " ") && to < len(t.words) && t.gaps[to] == ":" {
		to++
	}
	return to
}

// surroundings spells the words next to a place: one on each side, or two before the line's end.
func (f filling) surroundings() [2]string {
	switch {
	case f.from > 0 && f.to < len(f.words):
		return [2]string{f.words[f.from-1].text, f.words[f.to].text}
	case f.from > 1:
		return [2]string{f.words[f.from-2].text + " " + f.words[f.from-1].text}
	default:
		return [2]string{}
	}
}

// merge runs until nothing changes, and returns the templates that remain.
func (m *Model) merge() []*template {
	roots := m.roots()
	for range maxRounds {
		if !m.mergePlaces(roots) && !m.mergeRareWords(roots) {
			break
		}
		roots = m.roots()
	}
	return roots
}

// placeHashes returns a function that hashes a template's words around a place.
func (t *template) placeHashes() func(from, to int) uint64 {
	const multiplier = 0x9e3779b97f4a7c15
	before, after := make([]uint64, len(t.words)+1), make([]uint64, len(t.words)+1)
	for i := range t.words {
		j := len(t.words) - 1 - i
		before[i+1] = bits.RotateLeft64(before[i]*multiplier, 23) ^ xxhash.Sum64String(t.words[i].text)
		after[j] = bits.RotateLeft64(after[j+1]*multiplier, 23) ^ xxhash.Sum64String(t.words[j].text)
	}
	return func(from, to int) uint64 { return before[from]*multiplier + bits.RotateLeft64(after[to], 31) }
}

// places returns the fillings that have the same words around them, the most numerous first.
func places(roots []*template) (all [][]filling) {
	type hashed struct {
		place uint64
		index int // in fillings
	}
	words := 0
	for _, t := range roots {
		words += len(t.words)
	}
	fillings, hashes := make([]filling, 0, words), make([]hashed, 0, words)
	for _, t := range roots {
		hash := t.placeHashes()
		add := func(f filling) {
			hashes = append(hashes, hashed{hash(f.from, f.to), len(fillings)})
			fillings = append(fillings, f)
		}
		for from, w := range t.words {
			if w.kind != fixed {
				add(filling{t, from, from + 1})
			}
			if f := (filling{t, from, t.compoundEnd(from)}); f.to > from+1 && f.kind() != fixed && !f.bracketed() {
				add(f)
			}
			if w.group == 0 || from > 0 && t.words[from-1].group == w.group {
				continue
			}
			to := from + 1
			for to < len(t.words) && t.words[to].group == w.group {
				to++
			}
			if f := (filling{t, from, to}); to > from+1 && f.kind() != fixed {
				add(f)
			}
		}
	}
	slices.SortFunc(hashes, func(a, b hashed) int { return cmp.Or(cmp.Compare(a.place, b.place), a.index-b.index) })
	flat := make([]filling, len(fillings))
	single := make([][]filling, 0, len(fillings)) // nearly all, and they need no more sorting
	start := 0
	for i, h := range hashes {
		flat[i] = fillings[h.index]
		switch {
		case i+1 < len(hashes) && hashes[i+1].place == h.place:
			continue
		case i == start:
			single = append(single, flat[i:i+1])
		default:
			all = append(all, flat[start:i+1])
		}
		start = i + 1
	}
	slices.SortStableFunc(all, func(a, b []filling) int { return len(b) - len(a) })
	return slices.Insert(single, 0, all...)
}

func (m *Model) mergePlaces(roots []*template) (changed bool) {
	all := places(roots)
	// Where many templates go on differently after the same words, a message starts.
	branches := map[uint64]int{}
	// What is a value in one template is one between the same words in another.
	varying := map[[2]string]bool{}
	for _, t := range roots {
		hash := t.placeHashes()
		for n := range t.words {
			branches[hash(n, len(t.words))]++
		}
		for n, open := range t.open {
			if open && t.lines > 1 && n > t.header() && strings.Contains(t.gaps[n], Wildcard) {
				varying[filling{t, n, n}.surroundings()] = true
			}
		}
	}
	delete(varying, [2]string{})
	for _, place := range all {
		place = slices.DeleteFunc(place, func(f filling) bool { return f.into != nil })
		if len(place) == 0 {
			continue
		}
		if f := place[0]; len(place) > 1 && len(place) < signalFillings && f.to == len(f.words) && branches[f.placeHashes()(f.from, f.to)] > 2*len(place) {
			continue
		}
		for _, f := range m.valuesAmong(place, varying) {
			m.drop(f.template, func(i int) bool { return i >= f.from && i < f.to })
			changed = true
		}
	}
	return changed
}

// header returns how many words stand before the message in a line with a time. If a bar, tab or
// semicolon follows the time, the line has columns and the message is the last. Otherwise it follows
// the first colon or dash after the name of a program, a class or a thread.
func (t *template) header() int {
	if !t.knowsHeader {
		t.headerWords, t.knowsHeader = t.findHeader(), true
	}
	return t.headerWords
}

func (t *template) findHeader() int {
	timed := slices.IndexFunc(t.gaps[:min(len(t.gaps), 3)], func(gap string) bool { return strings.Contains(gap, "<time>") })
	if timed < 0 {
		return 0
	}
	const longest = 10
	_, afterTime, _ := strings.Cut(t.gaps[timed], "<time>")
	column := "|"
	if next := strings.TrimLeft(afterTime, " ]"); next != "" && strings.IndexByte("\t;", next[0]) >= 0 {
		column = next[:1]
	}
	for n := 1; n < min(len(t.words), longest); n++ {
		before, _, ends := strings.Cut(t.gaps[n], ": ")
		inColumns := strings.Contains(afterTime, column) && slices.ContainsFunc(t.gaps[n:], func(gap string) bool { return strings.Contains(gap, column) })
		if !inColumns && (ends && (n <= fewWords || before != "" || t.words[n-1].kind == name) || strings.Contains(t.gaps[n], "] - ")) {
			return n
		}
		if strings.Contains(t.gaps[n], column) && !slices.ContainsFunc(t.gaps[n+1:], func(gap string) bool { return strings.Contains(gap, column) }) {
			return n
		}
	}
	return 0
}

// valuesAmong returns those fillings of one place that are values.
func (m *Model) valuesAmong(place []filling, varying map[[2]string]bool) (chosen []filling) {
	first := place[0]
	if len(first.words) == first.to-first.from {
		return nil
	}
	var ordinary, names, bracketed int
	families := familiesAmong(place)
	for _, f := range place {
		if kind := f.kind(); kind < signal && f.bracketed() {
			bracketed++
		}
		if kind := f.kind(); kind <= name && f.to <= f.compoundEnd(f.from) {
			ordinary, names = ordinary+1, names+int(kind)
		}
	}
	bare := m.without(first)
	for _, f := range place {
		kind, isValue, header := f.kind(), false, f.header()
		remaining := len(f.words) - header - (f.to - f.from) // of the message
		if f.from < header {
			remaining = len(f.words) - max(header, f.to)
		}
		replaced := bare != nil && f.replacedIn(bare)
		opensSentence := f.from == header && kind == plain && isCapitalized(f.words[f.from].text)
		switch {
		case remaining == 0 && header > 0 && f.from >= header: // nothing would be left of the message
		case kind == signal || remaining == 0:
			isValue = ordinary >= signalFillings
		case len(families) > 0 && f.from > header && families[f.family()] > 1:
			isValue = true
		case f.bracketed() && (remaining >= max(fewWords, 2*(f.to-f.from)) || f.to <= header && remaining > 1) && (bracketed >= bracketFillings || replaced):
			isValue = true
		case f.to > f.compoundEnd(f.from):
			isValue = bracketed >= plainFillings && remaining >= f.to-f.from || bracketed >= signalFillings
		case opensSentence && !replaced:
			isValue = ordinary >= verbFillings
		case kind == verb:
			isValue = ordinary >= verbFillings || replaced && bare.open != nil && bare.open[f.from] && bare.lines >= signalFillings && f.lines == 1
		case varying[f.surroundings()] && f.from > header && remaining >= fewWords && f.gaps[f.from] == " " && f.gaps[f.to] == " ":
			isValue = true
		case replaced && (remaining > 1 || kind == name || f.from < header || bare.lines >= plainFillings):
			isValue = true
		case f.from < header && remaining >= fewWords, f.from > 0 && cues()[f.words[f.from-1].text] && remaining > 1:
			isValue = ordinary > 1
		default:
			isValue = ordinary >= plainFillings || kind == name && names >= nameFillings && remaining >= fewWords
		}
		if isValue {
			chosen = append(chosen, f)
		}
	}
	return chosen
}

// familiesAmong counts the fillings of each family. Most places have one filling, which has no kin.
func familiesAmong(place []filling) map[string]int {
	if len(place) == 1 {
		return nil
	}
	families := map[string]int{}
	for _, f := range place {
		if family := f.family(); family != "" {
			families[family]++
		}
	}
	return families
}

// without returns the template that has a filling's other words, or nil.
func (m *Model) without(f filling) *template {
	var buffer [256]byte
	key := buffer[:0]
	for i, w := range f.words {
		if i < f.from || i >= f.to {
			key = append(append(key, w.text...), '\n')
		}
	}
	if t := m.templates[string(key)]; t != nil && t.into == nil {
		return t
	}
	return nil
}

// drop lets some words of a template fall into their gaps, and merges it with those that have the rest.
func (m *Model) drop(t *template, drops func(word int) bool) {
	rest := &template{gaps: []string{t.gaps[0]}, open: []bool{t.open != nil && t.open[0]}, lines: t.lines}
	for i, w := range t.words {
		open := t.open != nil && t.open[i+1]
		if last := len(rest.gaps) - 1; drops(i) {
			rest.gaps[last], rest.open[last] = rest.gaps[last]+w.text+t.gaps[i+1], true
		} else {
			rest.words, rest.gaps, rest.open = append(rest.words, w), append(rest.gaps, t.gaps[i+1]), append(rest.open, open)
		}
	}
	key := rest.key()
	target := m.templates[key]
	switch {
	case target == nil:
		m.templates[key], t.into = rest, rest
		return
	case target.into != nil: // it has lost more words since, so this one follows it
		target = target.root()
		kept := target.words
		m.drop(rest, func(i int) bool {
			if len(kept) == 0 || rest.words[i].text != kept[0].text {
				return true
			}
			kept = kept[1:]
			return false
		})
	default:
		target.absorb(rest.gaps, rest.lines)
		for i, open := range target.open {
			rest.open[i] = rest.open[i] || open
		}
		target.open = rest.open
	}
	t.into = target
}
