package cli

import "github.com/reprise/reprise/dup"

var intersectCommand = command{
	name: "intersect", group: tableGroup,
	summary:  "the grams that are in all sets",
	synopsis: "reprise intersect [options] SET SET...",
	about:    "Each gram gets its least count.\n\n" + aboutSets,
	examples: `
reprise intersect a.kgrams b.kgrams --save core.kgrams
reprise intersect --unit word -i a.txt b.txt`,
	flags: combineFlags,
	run:   func(r *run) error { return combineSets(r, (*dup.Sets).Intersection) },
}
