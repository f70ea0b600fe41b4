package cli

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/wording"
)

var lookupCommand = command{
	name: "lookup", group: tableGroup, streams: true,
	summary:  "the counts of given k-grams in a table",
	synopsis: "reprise lookup [options] TABLE GRAM...",
	about: `Prints the count of each GRAM in the order given, with 0 for a gram that the table lacks. A
query that is longer than K gives the count of each gram in it. TABLE may be any SET.

` + aboutSets,
	examples: `
reprise lookup reads.kgrams GATTACAGATTACAGATTACA
reprise lookup reads.kgrams -f genes.fa --format tsv
reprise lookup reads.kgrams -f assembly.fa --format bedgraph`,
	job: func() job { return &lookupJob{} },
}

type lookupJob struct {
	setFlags
	files list
}

func (j *lookupJob) bind(f *flagSet) {
	f.group("Queries")
	f.list(&j.files, "pattern-file, f",
		"read queries from `FILE`: one on each line, FASTA, or a table of names and sequences; repeatable")
	j.setFlags.bind(f)
	f.inputs(withoutText)
	f.results("text|tsv|json|bedgraph")
	f.resources()
}

func (j *lookupJob) check(c *common, _ []string) error { return j.setFlags.check(c) }

// A queryFile is queries, each a record.
type queryFile struct {
	name   string
	source dup.Source
	// nameOf returns the name of a query, and whether the user gave it one.
	nameOf     func(record int64) (name string, isNamed bool, err error)
	isArgument bool
}

func (j *lookupJob) run(r *run) error {
	if len(r.operands) == 0 || len(r.operands) == 1 && !j.files.given {
		return usagef("it takes a table and something to look up; usage: %s", r.synopsis)
	}
	list, err := j.find(r, eachAlone(r.operands[:1]), false)
	if err != nil {
		return err
	}
	isGraph := r.format.value == output.BEDGraph
	if isGraph && !isSequence(list.prepared.Unit.Symbol()) {
		return usagef("--format bedgraph is for sequences, but the table is of text")
	}
	queries, err := j.openQueries(r, list)
	if err != nil {
		return err
	}
	if r.in == nil && list.prepared.Differs(list.prepared.Applicable()) != nil {
		r.note("the table was counted with other masks, which spell some lines differently; write those as merge prints them")
	}
	if r.in == nil {
		r.idle("queries have no fields", &r.input.field, &r.input.idField)
	}
	if r.in == nil && j.files.given && !isSequence(list.prepared.Unit.Symbol()) {
		r.idle("the table is of text, and so are its queries", &r.input.format)
	}
	if r.in == nil && !j.files.given {
		r.idle("no file is read but the table", &r.input.format, &r.input.encoding)
	}
	list.noteIdleFlags(nil)
	sets, style, err := list.start()
	if err != nil {
		return err
	}
	w := output.NewWriter(r.out, style)
	w.LookupHeader()
	for _, file := range queries {
		write := file.lookUp
		if isGraph {
			write = file.graph
		}
		if err := write(r, sets, list.length, w); err != nil {
			return err
		}
	}
	return w.Flush()
}

// openQueries returns the arguments as one file, and then the files of queries.
func (j *lookupJob) openQueries(r *run, list *setList) (queries []queryFile, err error) {
	options := r.reading
	options.Preparation, options.Field, options.IDField = list.prepared.Applicable(), "", ""
	options.PerLine, options.BothStrands = false, false
	if !isSequence(options.Unit.Symbol()) {
		options.Format = read.Text
	}
	var arguments []read.File
	for _, gram := range r.operands[1:] {
		if strings.TrimSpace(gram) == "" && options.Unit.Symbol() > dup.Chars || gram == "" {
			return nil, usagef("a gram is empty")
		}
		arguments = append(arguments, read.FromText(gram, gram))
	}
	if len(arguments) > 0 {
		typed := options
		typed.Format, typed.Encoding = read.Text, ""
		query, err := r.openQueryFile(typed, arguments)
		if query.isArgument = true; err != nil {
			return nil, err
		}
		queries = append(queries, query)
	}
	options.Records = true
	for _, path := range j.files.values {
		files, err := r.find(path)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			query, err := r.openQueryList(options, file)
			if queries = append(queries, query); err != nil {
				return nil, err
			}
		}
	}
	return queries, nil
}

func (r *run) openQueryFile(options read.Options, files []read.File) (queryFile, error) {
	keep := read.RecordNames
	if r.format.value == output.Text {
		keep = read.NoPlaces
	}
	in, err := r.openInput(options, keep, files)
	if err != nil {
		return queryFile{}, err
	}
	return queryFile{name: files[0].Name, source: in.Source(r.ctx), nameOf: func(record int64) (string, bool, error) {
		place, err := in.Record(record)
		return cmp.Or(place.Record, place.File), in.Format() != read.Text && place.Record != "", err
	}}, nil
}

// openQueryList streams a file, unless it is a table of named sequences.
func (r *run) openQueryList(options read.Options, file read.File) (queryFile, error) {
	head, _ := file.Head(r.ctx) // opening it reports any fault
	head = bytes.TrimSpace(head)
	firstLine, _, _ := bytes.Cut(head, []byte("\n"))
	startsAsSequence := options.Unit.Symbol() != dup.DNA || len(bytes.Trim(firstLine, "ACGTUNacgtun \r")) == 0
	isPlain := len(head) == 0 || bytes.ContainsAny(head[:1], ">@#;") ||
		!bytes.ContainsAny(head, "\t,;") && startsAsSequence
	if !isSequence(options.Unit.Symbol()) || isPlain {
		return r.openQueryFile(options, []read.File{file})
	}
	patterns, err := read.Patterns(r.ctx, options, options.Unit.Symbol(), file)
	var texts [][]byte
	for _, p := range patterns {
		texts = append(texts, bytes.Join(bytes.Fields(p.Text), nil))
		if options.Unit.Symbol() == dup.DNA && len(bytes.Trim(bytes.ToUpper(p.Text), "ACGTUNRYSWKMBDHVI-. \r")) > 0 {
			err = cmp.Or(err, usagef("%s: line %d: this is not DNA, but the table is", p.File, p.Line))
		}
	}
	return queryFile{name: file.Name, source: dup.Records(options.Unit.Symbol(), texts...), nameOf: func(record int64) (string, bool, error) {
		p := patterns[record]
		return cmp.Or(p.Name, fmt.Sprintf("%s:%d", p.File, p.Line)), p.Name != "", nil
	}}, cmp.Or(err, r.addSources(file))
}

// eachWindow passes the windows of all queries to visit. Each must have one if it is an argument.
func (q *queryFile) eachWindow(r *run, sets *dup.Sets, k int, unit dup.Unit, visit func(*dup.Window) error) error {
	short := 0
	var held dup.Window // so that no window needs memory of its own
	for window, err := range sets.Lookup(r.ctx, q.source) {
		switch {
		case err != nil:
			return err
		case window.Text == nil && q.isArgument:
			return usagef("'%s' is shorter than the table's grams, which have %s",
				r.operands[1+window.Record], output.Quantity(int64(k), unit))
		case window.Text == nil:
			short++
			continue
		}
		held = window
		if err := visit(&held); err != nil {
			return err
		}
	}
	if short > 0 {
		queries := wording.Count(short, "query that is", "queries that are")
		r.note(fmt.Sprintf("%s: skipping %s shorter than K, which is %d", q.name, queries, k))
	}
	return nil
}

// lookUp writes each window once the next has shown whether its query has several.
func (q *queryFile) lookUp(r *run, sets *dup.Sets, k int, w *output.Writer) error {
	held, several := dup.Window{Occurrence: dup.Occurrence{Record: -1}}, false
	name, isNamed := "", false
	write := func() error {
		switch {
		case held.Record < 0:
			return nil
		case several || isNamed:
			return w.LookedUp(&held, name)
		default:
			return w.LookedUp(&held, "")
		}
	}
	err := q.eachWindow(r, sets, k, w.Unit, func(window *dup.Window) error {
		continues := window.Record == held.Record
		several = several || continues
		err := write()
		several = continues
		if err == nil && !continues && w.Format != output.Text {
			name, isNamed, err = q.nameOf(window.Record)
		}
		held.Occurrence, held.Count, held.Text = window.Occurrence, window.Count, append(held.Text[:0], window.Text...)
		return err
	})
	if err != nil {
		return err
	}
	return write()
}

// graph writes the count of the gram that starts at each place.
func (q *queryFile) graph(r *run, sets *dup.Sets, k int, w *output.Writer) error {
	graph, record, name := w.Graph(), int64(-1), ""
	err := q.eachWindow(r, sets, k, w.Unit, func(window *dup.Window) (err error) {
		if window.Record != record {
			record = window.Record
			name, _, err = q.nameOf(record)
			err = cmp.Or(err, graph.EndRecord())
		}
		if err != nil {
			return err
		}
		return graph.Add(name, window.Start, window.Count)
	})
	if err != nil {
		return err
	}
	return graph.EndRecord()
}
