package input

import (
	"context"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/internal/parallel"
)

// A Text is a block of whole lines, which lasts until it is finished.
type Text struct {
	*tokenize.Workspace
	// Stored are its bytes in the file, Raw those decoded, and Symbols those tokenized.
	Stored, Raw, Symbols []byte
	File                 int
	// First is set at the start of a file.
	First bool
	*Origin
}

// An Origin is how a file is stored around its text.
type Origin struct {
	Coding *charset.Coding
	// Mark is its byte-order mark, and Hole the zeros before that.
	Mark string
	Hole int64
	// Compressions are outermost first.
	Compressions []string
}

// Scan reads text in place of Source: work gets its blocks on several goroutines, and finish
// in order. Result is scratch space that travels from one to the other, and is reused.
func Scan[Result any](ctx context.Context, in *Input, work func(worker int, text *Text, result *Result) error, finish func(text *Text, result *Result) error) error {
	type job struct {
		block
		text   Text
		result Result
	}
	cutter, err := in.startReading(ctx)
	if err != nil {
		return err
	}
	defer cutter.end()
	records := &textRecords{in: in}
	err = parallel.Pipeline[job]{
		Threads: in.Threads,
		Fill:    func(j *job) (bool, error) { return cutter.fill(&j.block) },
		Empty:   func(j *job) { cutter.release(&j.block); *j = job{} },
		Work: func(worker int, j *job) error {
			in.prepareText(&j.block)
			j.text = Text{&j.Workspace, j.asStored(), j.raw, j.symbols, j.file, j.first, &j.stream.origin}
			return work(worker, &j.text, &j.result)
		},
		Finish: func(j *job) error {
			in.begin(&j.block)
			if err := records.keep(&j.block); err != nil {
				return j.stream.Blame(err)
			}
			return finish(&j.text, &j.result)
		},
	}.Run(ctx)
	return in.conclude(ctx, err)
}

// SetTokens changes how text is tokenized, before any is read.
func (in *Input) SetTokens(options tokenize.Options) {
	in.Options, in.tokenizer = options, tokenize.New(options)
	in.SetTokenizer(in.tokenizer)
}

// Reread makes Source give all the text that Scan kept, in other tokens and with a record for
// each file. Those that were set aside are empty.
func (in *Input) Reread(options tokenize.Options) {
	in.SetTokens(options)
	in.rereading = true
}

func (in *Input) reread(ctx context.Context, emit func(dup.Piece) error) error {
	file, offset := -1, int64(0)
	return places.Replay(ctx, in.Store, in.Threads, func(_ int, page *places.Page, _ *struct{}) error {
		page.Symbols = nil
		if !in.Files[page.File].Aside {
			page.Tokenize(false)
		}
		return nil
	}, func(page *places.Page, _ *struct{}) error {
		for ; file < page.File; file++ {
			if err := emit(dup.Piece{NewRecord: true, File: file + 1}); err != nil {
				return err
			}
			offset = 0
		}
		page.Renumber(int64(file), offset)
		offset += int64(len(page.Symbols))
		return emit(dup.Piece{Data: page.Symbols})
	})
}

// Head returns the start of the first file that is not empty, before any is read.
func (in *Input) Head() []byte {
	if in.IsEmpty() {
		return nil
	}
	return in.opened[len(in.opened)-1].head()
}
