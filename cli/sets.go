package cli

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/input/files"
	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

// This file is what the commands that take sets share.

const aboutSets = `A SET is a table from repeated-k-grams --save, or a file that is counted on the spot.
Files are read as a table among the sets was, and DNA otherwise on both strands.`

func setFlags() []cli.Flag {
	return []cli.Flag{
		kFlag("the length `K` of the grams (default: a table's, or DNA 31; protein 7; word 5; line 1; char and byte 40)"),
		switchFlag("", "forward-only", "DNA: read one strand of files, unless a table has both"),
	}
}

var defaultK = map[dup.Unit]int{dup.DNA: 31, dup.Protein: 7, dup.Words: 5, dup.Lines: 1, dup.Chars: 40, dup.Bytes: 40}

// A setList is operands that are ready to be counted.
type setList struct {
	// sets have no Data where they are files.
	sets []dup.SavedTable
	// setOf gives the set of each file of the run's input.
	setOf []int
	// settings are those of the first table, or else of the files, and config is how to read files so.
	settings dup.TableSettings
	config   input.Config
}

func (l *setList) isAllFiles() bool {
	return !slices.ContainsFunc(l.sets, func(set dup.SavedTable) bool { return set.Data != nil })
}

// openTable opens a file until the run ends.
func (r *run) openTable(source files.File) (dup.SavedTable, error) {
	switch {
	case source.Fault != nil:
		return dup.SavedTable{}, source.Blame(source.Fault)
	case source.Size() < 0:
		return dup.SavedTable{}, fmt.Errorf("%s: a table is read in parts, so it must be a file and not a pipe", source.Name)
	case source.Name == "-":
		return dup.SavedTable{Name: source.Name, Data: os.Stdin, Size: source.Size()}, nil
	}
	file, err := os.Open(source.Name)
	if err != nil {
		return dup.SavedTable{}, source.Blame(err)
	}
	r.closers = append(r.closers, func() { _ = file.Close() }) // it is only read
	return dup.SavedTable{Name: source.Name, Data: file, Size: source.Size()}, nil
}

// isTable also goes by the name, so that a table with a damaged header is never read as text.
func isTable(source files.File) bool {
	return strings.HasSuffix(source.Name, ".kgrams") || source.StartsWith("\x89kgrams\n")
}

// findSets opens the tables, and the other files as the run's input. A directory is one set, or with apart one for each file.
func (r *run) findSets(operands []string, apart bool) (l *setList, err error) {
	l = &setList{}
	if l.config, err = r.inputConfig(places.KeepNothing); err != nil {
		return nil, err
	}
	var all, plain []files.File
	for _, operand := range operands {
		found, err := r.find([]string{operand})
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s holds no file", operand)
		}
		for i, file := range found {
			table := isTable(file)
			if table && !apart && len(found) > 1 {
				return nil, usage.Errorf("%s is a table among other files; name the tables, or merge them first", file.Name)
			}
			if i == 0 || apart {
				all = append(all, file)
			}
			if !table {
				file.Operand = len(all) - 1
				plain = append(plain, file)
			}
		}
	}
	tables, err := r.openTables(l, all, plain)
	if err != nil {
		return nil, err
	}
	if len(plain) > 0 {
		if err := r.openPlain(l, plain); err != nil {
			return nil, err
		}
		plain = r.in.Files // less those that were skipped
	}
	for i, file := range all {
		set, isSet := tables[i]
		for ; len(plain) > 0 && plain[0].Operand == i; plain = plain[1:] {
			set.Name, isSet, l.setOf = file.Name, true, append(l.setOf, len(l.sets))
		}
		if !isSet && !apart {
			return nil, fmt.Errorf("%s holds no file that can be read as the other sets are", file.Root)
		}
		if isSet {
			l.sets = append(l.sets, set)
		}
	}
	return l, r.checkSources()
}

// openTables opens those of all that no plain file belongs to, and takes the settings of the first.
func (r *run) openTables(l *setList, all, plain []files.File) (map[int]dup.SavedTable, error) {
	isPlain, tables := map[int]bool{}, map[int]dup.SavedTable{}
	for _, file := range plain {
		isPlain[file.Operand] = true
	}
	for i, file := range all {
		if isPlain[i] {
			continue
		}
		table, err := r.openTable(file)
		if err != nil {
			return nil, err
		}
		settings, err := table.Settings()
		if err != nil {
			return nil, err
		}
		if k := r.number("k"); k != 0 && k != settings.K {
			return nil, fmt.Errorf("%s was counted with different settings: K is %d there, but -k is %d", file.Name, settings.K, k)
		}
		if settings.MinCount > 1 {
			r.note(fmt.Sprintf("%s dropped the grams with a count below %d, so they count as absent, or 0", file.Name, settings.MinCount))
		}
		if len(tables) == 0 {
			l.settings = settings
		}
		tables[i], r.sources = table, append(r.sources, file)
	}
	if len(tables) > 0 && l.settings.Unit < dup.DNA && r.given("log", "unit", "mask", "mask-regex", "ignore-case", "normalize", "per-line") == "" {
		field := l.config.Field
		l.config.Options = tokensOf(l.settings)
		l.config.Field = field
	}
	return tables, nil
}

func (r *run) openPlain(l *setList, plain []files.File) (err error) {
	config := l.config
	config.Files = plain
	if r.in, err = r.openInput(config); err != nil || l.settings.K != 0 {
		return err
	}
	unit := r.in.SymbolUnit()
	l.settings = dup.TableSettings{K: cmp.Or(r.number("k"), defaultK[unit]), Unit: unit, BothStrands: unit == dup.DNA && !r.Bool("forward-only"), Label: tableLabel(r.in)}
	return r.excludes("forward-only", "both-strands")
}

// countSets counts the files. The sets last until the run ends.
func (r *run) countSets(l *setList) (*dup.Sets, error) {
	options := dup.SetOptions{K: l.settings.K, Label: l.settings.Label}
	var err error
	if options.MergeOptions, err = r.mergeOptions(); err != nil {
		return nil, err
	}
	source := dup.Source{Unit: l.settings.Unit}
	if r.in != nil && !r.in.IsEmpty() {
		files := r.in.Source(r.ctx)
		source, options.Label = dup.Source{Unit: files.Unit, Pieces: func(yield func(dup.Piece, error) bool) {
			files.Pieces(func(piece dup.Piece, err error) bool {
				piece.File = l.setOf[piece.File]
				return yield(piece, err)
			})
		}}, tableLabel(r.in)
	}
	options.BothStrands = l.settings.BothStrands && source.Unit == dup.DNA
	sets, err := dup.OpenSets(r.ctx, l.sets, source, options)
	if err == nil {
		r.closers = append(r.closers, sets.Close)
	}
	return sets, err
}

// startSets opens the output first, so that a bad one fails before the counting.
func (r *run) startSets(l *setList) (*dup.Sets, output.Style, error) {
	style, err := r.startTable(l.settings.Unit)
	if err != nil {
		return nil, style, err
	}
	sets, err := r.countSets(l)
	return sets, style, err
}

func combineFlags() []cli.Flag {
	return slices.Concat(setFlags(), []cli.Flag{shardFlag()}, tableFlags("1"), inputFlagsWithout("text"), outputFlags("text|tsv|json|fasta"), runFlags())
}

// combineSets is intersect and subtract.
func combineSets(r *run, combine func(*dup.Sets) *dup.GramTable) error {
	const minCount = 1
	if err := checkTableFlags(r, minCount); err != nil {
		return err
	}
	if r.NArg() < 2 {
		return usage.Errorf("it takes at least two sets; usage: %s", r.Command.UsageText)
	}
	list, err := r.findSets(r.Args().Slice(), false)
	if err != nil {
		return err
	}
	sets, style, err := r.startSets(list)
	if err != nil {
		return err
	}
	return writeTable(r, combine(sets), style, "", minCount)
}
