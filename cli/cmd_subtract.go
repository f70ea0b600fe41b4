package cli

import "github.com/reprise/reprise/dup"

var subtractCommand = command{
	name: "subtract", group: tableGroup,
	summary:  "the grams of the first set that no other has",
	synopsis: "reprise subtract [options] SET SET...",
	about:    "Each gram keeps its count.\n\n" + aboutSets,
	examples: `
reprise subtract strain.fa other1.fa other2.fa --format fasta
reprise subtract reads.kgrams host.kgrams --stats`,
	flags: combineFlags,
	run:   func(r *run) error { return combineSets(r, (*dup.Sets).Difference) },
}
