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
func Scan[Result any](
	ctx context.Context, r *Records,
	work func(worker int, text *Text, result *Result) error,
	finish func(text *Text, result *Result) error,
) error {
	type job struct {
		block
		text   Text
		result Result
	}
	cutter, err := r.startReading(ctx)
	if err != nil {
		return err
	}
	defer cutter.end()
	text := &textRecords{Records: r}
	err = parallel.Pipeline[job]{
		Threads: r.Threads,
		Fill:    func(j *job) (bool, error) { return cutter.fill(&j.block) },
		Empty:   func(j *job) { cutter.release(&j.block); *j = job{} },
		Work: func(worker int, j *job) error {
			r.prepareText(&j.block)
			j.text = Text{&j.Workspace, j.asStored(), j.raw, j.symbols, j.file, j.first, &j.stream.origin}
			return work(worker, &j.text, &j.result)
		},
		Finish: func(j *job) error {
			r.begin(&j.block)
			if err := text.keep(&j.block); err != nil {
				return j.stream.Blame(err)
			}
			return finish(&j.text, &j.result)
		},
	}.Run(ctx)
	return r.conclude(ctx, err)
}

// Replay reads the pages of a text again, if the plan kept all places: work gets them on several goroutines,
// and finish in order. Result is scratch space that travels from one to the other, and is reused.
func Replay[Result any](
	ctx context.Context, r *Records, threads int,
	work func(worker int, page *places.Page, result *Result) error,
	finish func(page *places.Page, result *Result) error,
) error {
	return places.Replay(ctx, r.store, threads, work, finish)
}

// Visit is [Replay] for a few pages, on one goroutine.
func (r *Records) Visit(ctx context.Context, isWanted func(number int) bool, visit func(*places.Page)) error {
	return r.store.Visit(ctx, isWanted, visit)
}

// Reshape ends these records, and returns the text that [Scan] kept as new ones: in other tokens,
// and with a record for each file. Those that were set aside are empty. The input's places are theirs from now on.
func (r *Records) Reshape(tokens tokenize.Options) *Records {
	reshaped := *r
	reshaped.Options, reshaped.tokenizer, reshaped.isReshaped = tokens, tokenize.New(tokens), true
	reshaped.store.SetTokenizer(reshaped.tokenizer)
	r.in.records.Store(&reshaped)
	return &reshaped
}

func (r *Records) reread(ctx context.Context, emit func(dup.Piece) error) error {
	file, offset := -1, int64(0)
	return places.Replay(ctx, r.store, r.Threads, func(_ int, page *places.Page, _ *struct{}) error {
		page.Symbols = nil
		if !r.Files[page.File].Aside {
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
