package learn

// This file merges templates by their rare words, where merge.go goes by one place at a time.

// mergeRareWords finds templates that differ in several places at once, each a word that hardly any other has.
func (m *Model) mergeRareWords(roots []*template) (changed bool) {
	uses := map[string]int{}
	for _, t := range roots {
		for _, w := range t.words {
			uses[w.text]++
		}
	}
	for _, share := range []int{len(roots) + 1, 20} { // first words of one template, then of a few among many
		isRare := func(w term) bool { return w.kind < verb && uses[w.text] <= 1+len(roots)/share }
		alike, order := map[string][]*template{}, []string(nil)
		for _, t := range roots {
			if outline := t.outline(isRare); outline != "" && t.into == nil {
				if alike[outline] == nil {
					order = append(order, outline)
				}
				alike[outline] = append(alike[outline], t)
			}
		}
		for _, outline := range order {
			group := alike[outline]
			most := 0
			for _, w := range group[0].words {
				if isRare(w) {
					most = max(most, uses[w.text])
				}
			}
			if len(group) < verbFillings*most {
				continue
			}
			for _, t := range group {
				m.drop(t, func(i int) bool { return isRare(t.words[i]) })
			}
			changed = true
		}
	}
	return changed
}

// outline spells a template with a mark for each rare word, or is empty unless they are few and stand apart.
func (t *template) outline(isRare func(term) bool) string {
	var outline []byte
	rare := 0
	for i, w := range t.words {
		switch {
		case !isRare(w):
			outline = append(outline, w.text...)
		case i > 0 && isRare(t.words[i-1]) && t.gaps[i] == " " && w.kind != name:
			return ""
		default:
			rare++
		}
		outline = append(outline, '\n')
	}
	if rare == 0 || 2*rare > len(t.words)-t.header() {
		return ""
	}
	return string(outline)
}
