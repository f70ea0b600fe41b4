package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/wording"
)

// This file is what the commands that take sets share.

const aboutSets = `A SET is the grams (k-mers or n-grams) of a FASTA, FASTQ or text file. It may also be a table
from repeated-k-grams --save, or a list of k-mers from KMC, Jellyfish or meryl. If one set is a
saved table, the other files are read with that table's K and settings. Otherwise DNA is read on
both strands.`

type setFlags struct {
	k           number
	forwardOnly toggle
	shard       shard // bound by the commands that have it
}

func (s *setFlags) bind(f *flagSet) {
	f.group("Sets")
	f.k(&s.k,
		"the length `K` of the grams (default: that of a saved table, or 31 bases, 7 residues, 5 words, 1 line, or 40 "+
			"characters or bytes)")
	f.toggle(&s.forwardOnly, "forward-only", "DNA: read only the forward strand, unless a saved table has both")
}

func (s *setFlags) check(c *common) error { return excludes(&s.forwardOnly, &c.input.bothStrands) }

// A setList is operands that are ready to be counted.
type setList struct {
	*setFlags
	run    *run
	merges bool
	// sets have no Data where they are files.
	sets []dup.SavedTable
	// setOf gives the set of each file of the run's input.
	setOf []int
	// groupOf gives the operand that each set is of.
	groupOf []int
	// length and prepared are those of the model, which is the first table, or else of the files.
	length   int
	prepared read.Preparation
	model    *read.Table
	anyList  bool
}

func eachAlone(operands []string) [][]string { return slices.Collect(slices.Chunk(operands, 1)) }

// find opens the tables, and the other files as the run's input. The paths of a group are one set,
// or with apart one for each file.
func (s *setFlags) find(r *run, groups [][]string, apart bool) (*setList, error) {
	l := &setList{setFlags: s, run: r}
	var all []read.File
	var roots []string // of each set
	var groupOf []int
	for group, paths := range groups {
		found, err := r.find(paths...)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s holds no file", paths[0])
		}
		for i, file := range found {
			if apart {
				roots = append(roots, file.Name)
			} else if i == 0 {
				roots = append(roots, strings.Join(paths, ","))
			}
			file.Group = len(roots) - 1
			groupOf = append(groupOf[:file.Group], group)
			all = append(all, file)
		}
	}
	tables, err := l.openTables(all)
	if err != nil {
		return nil, err
	}
	sets, sizes := make([]dup.SavedTable, len(roots)), make([]int, len(roots))
	var plain []read.File
	for i, file := range all {
		if sizes[file.Group]++; tables[i] == nil {
			plain = append(plain, file)
		} else {
			sets[file.Group] = tables[i].SavedTable
		}
		if set := sets[file.Group]; set.Data != nil && sizes[file.Group] > 1 {
			return nil, usagef("%s is a table among other files; name the tables, or merge them first", set.Name)
		}
	}
	if plain, err = l.openPlain(plain); err != nil {
		return nil, err
	}
	for i, set := range sets {
		for ; len(plain) > 0 && plain[0].Group == i; plain = plain[1:] {
			set.Name, l.setOf = roots[i], append(l.setOf, len(l.sets))
		}
		if set.Name != "" {
			l.sets, l.groupOf = append(l.sets, set), append(l.groupOf, groupOf[i])
		} else if !apart {
			return nil, fmt.Errorf("%s holds no file that can be read as the other sets are", roots[i])
		}
	}
	return l, nil
}

// openTables returns nil for each file that is no table. Saved ones go first, since lists follow them.
func (l *setList) openTables(files []read.File) ([]*read.Table, error) {
	r, tables := l.run, make([]*read.Table, len(files))
	for _, open := range []func(read.File) (*read.Table, error){read.OpenTable, l.openList} {
		for i, file := range files {
			if tables[i] != nil {
				continue
			}
			table, err := open(file)
			if table != nil {
				tables[i], r.closers, r.sources = table, append(r.closers, table.Close), append(r.sources, file)
				err = l.admit(table)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return tables, r.addSources()
}

func (l *setList) openList(file read.File) (*read.Table, error) {
	r := l.run
	isNamed := slices.Contains(r.operands, file.Name) || len(r.operands) == 0
	readsText := r.reading.Unit != read.Detected && !isSequence(r.reading.Unit.Symbol())
	if !isNamed && !l.merges && file.Info != nil && readsText {
		return nil, nil // of a folder of documents
	}
	options := read.ListOptions{Options: r.reading, K: cmp.Or(l.k.value, l.length), Strands: read.BothStrands, Counting: r.options}
	switch {
	case l.model != nil && !l.prepared.BothStrands, l.model == nil && l.forwardOnly.on:
		options.Strands = read.ForwardOnly
	case l.model == nil && l.merges:
		options.Strands = read.AsCounted
	}
	if l.model != nil {
		options.Preparation = l.prepared.Applicable()
	}
	table, err := read.OpenList(r.ctx, file, options)
	l.anyList = l.anyList || table != nil
	return table, err
}

// admit checks a table against the flags and the first one. Files are read as that was.
func (l *setList) admit(table *read.Table) error {
	r := l.run
	if l.k.given && l.k.value != table.K {
		return fmt.Errorf("%s was counted with different settings: K is %d there, but -k is %d", table.Name, table.K, l.k.value)
	}
	if table.MinCount > 1 && !l.merges {
		r.note(fmt.Sprintf("%s dropped the grams with a count below %d, so they count as absent, or 0", table.Name, table.MinCount))
	}
	if l.model != nil && !l.model.Blank {
		return differ(l.model.Name, table.Name, l.prepared, table.Preparation, table.Blank)
	}
	l.model, l.length, l.prepared = table, table.K, table.Preparation
	if table.Blank {
		return nil
	}
	wanted, _ := r.input.over(table.Preparation) // the flags were checked
	if difference := table.Preparation.Differs(wanted); difference != nil {
		return fmt.Errorf("%s and the flags ask for different settings: %w; %s", table.Name, difference, "leave the flag out, or save the table again with it")
	}
	if !isSequence(table.Preparation.Unit.Symbol()) {
		r.reading.Preparation, r.preparedBy = table.Preparation.Applicable(), table.Name
	}
	return nil
}

func differ(first, second string, a, b read.Preparation, eitherIsBlank bool) error {
	switch difference := a.Differs(b); {
	case difference == nil || eitherIsBlank:
		return nil
	case difference.Aspect == read.OfMaskVersion:
		return fmt.Errorf("%s (%s) and %s (%s) were counted with different versions of the masks, which spell the same line differently; count the older one again",
			first, a.Label(), second, b.Label())
	default:
		return fmt.Errorf("%s and %s were counted with different settings: %w%s", first, second, difference, labels(a, b))
	}
}

func labels(a, b read.Preparation) string {
	if a.Label() == b.Label() {
		return ""
	}
	return fmt.Sprintf(" (their labels are %q and %q)", a.Label(), b.Label())
}

// openPlain returns the files that are not skipped.
func (l *setList) openPlain(plain []read.File) (_ []read.File, err error) {
	r := l.run
	if len(plain) == 0 {
		return nil, nil
	}
	if r.in, err = r.openInput(r.reading, read.NoPlaces, plain); err != nil {
		return nil, err
	}
	own := r.in.Preparation()
	own.BothStrands = own.Unit.Symbol() == dup.DNA && (l.model == nil && !l.forwardOnly.on || l.prepared.BothStrands)
	if l.model == nil || l.model.Blank && !isEmpty(r.in) {
		l.length, l.prepared = cmp.Or(l.length, l.k.value, dup.DefaultK(r.unit())), own
	}
	if l.model != nil {
		err = differ(l.model.Name, plain[0].Name, l.prepared, own, isEmpty(r.in))
	}
	return r.in.Files(), err
}

// noteIdleFlags is for when all input is open. It also says so if only one strand is searched unasked.
func (l *setList) noteIdleFlags(others ...*read.Input) {
	r, in := l.run, &l.run.input
	switch isDNA := l.prepared.Unit.Symbol() == dup.DNA; {
	case !isDNA:
		r.idle("only DNA has strands", &l.forwardOnly)
	case l.prepared.BothStrands && l.model != nil:
		r.idle(l.model.Name+" has both strands", &l.forwardOnly)
	case l.merges && !l.anyList:
		r.idle("no list of k-mers is named", &l.forwardOnly)
	case l.model != nil && l.forwardOnly.on && !l.anyList:
		r.idle(l.model.Name+" has only one strand anyway", &l.forwardOnly)
	case l.model != nil && !l.anyList && (r.in != nil || len(others) > 0):
		r.note(l.model.Name + " was saved without -C, so only one strand is searched")
	}
	if r.in == nil && len(others) == 0 {
		r.idle("only tables are read", &in.format, &in.field, &in.idField, &in.encoding, &in.ignoreGaps)
	}
	if r.in == nil && isSequence(l.prepared.Unit.Symbol()) {
		r.idle("the case of a sequence never matters", &in.ignoreCase)
		r.idle("the table is of sequences", &in.perLine, &in.field)
	}
}

func (l *setList) names() (names []string) {
	for _, set := range l.sets {
		names = append(names, set.Name)
	}
	return names
}

// source returns the files' records, with the number of its set for each file.
func (l *setList) source() dup.Source {
	if r := l.run; r.in == nil || isEmpty(r.in) {
		return dup.Source{Unit: l.prepared.Unit.Symbol()}
	}
	source := l.run.in.Source(l.run.ctx)
	source.Pieces = engine.Changed(source.Pieces, func(piece dup.Piece) dup.Piece {
		piece.File = l.setOf[piece.File]
		return piece
	})
	return source
}

// options say how the files are counted.
func (l *setList) options() dup.SetOptions {
	options := dup.SetOptions{K: l.length, Label: l.prepared.Label()}
	options.MergeOptions = dup.MergeOptions{Options: l.run.options, Shard: l.shard.index, Shards: l.shard.count}
	options.BothStrands = l.prepared.BothStrands
	return options
}

// count counts the files. The sets last until the run ends.
func (l *setList) count() (*dup.Sets, error) {
	r := l.run
	sets, err := dup.OpenSets(r.ctx, l.sets, l.source(), l.options())
	if err != nil {
		return nil, err
	}
	r.closers = append(r.closers, sets.Close)
	l.noteUncounted(sets.Uncounted())
	return sets, nil
}

func (l *setList) noteUncounted(uncounted dup.Uncounted) {
	r := l.run
	if uncounted.Records+uncounted.Windows == 0 {
		return
	}
	files := r.in.Files()
	name := files[0].Name
	if len(files) > 1 {
		name += " and " + wording.Count(len(files)-1, "other file", "other files")
	}
	if uncounted.Records > 0 {
		r.note(fmt.Sprintf("%s: %s shorter than K, which is %d, and so in no set; -k sets it", name, wording.Count(uncounted.Records, "record is", "records are"), l.length))
	}
	if uncounted.Windows > 0 {
		r.note(fmt.Sprintf("%s: skipped %s with an N, X, ambiguity code or gap", name, wording.Count(uncounted.Windows, "window", "windows")))
	}
}

// start opens the output first, so that a bad one fails before the counting.
func (l *setList) start() (*dup.Sets, output.Style, error) {
	style, err := l.run.startTable(l.prepared.Unit.Symbol())
	if err != nil {
		return nil, style, err
	}
	sets, err := l.count()
	return sets, style, err
}
