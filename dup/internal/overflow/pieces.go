package overflow

import (
	"bytes"
	"cmp"
	"context"

	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A piece is some consecutive windows.
type piece struct {
	start, size int
	offset      int // in the set's texts
	kind        int
	copies      int // that were met, if it is a model
	// holder is its file or record, if the marking counts those.
	holder int
	// Of a model with a witness: how many holders its held copies have, where the earliest
	// starts, and how many pieces after it the witness is.
	holders, earliest, witness int
	// What the search found: where its marks are in a list, and where its first window first stands.
	firstMark, marks, first int
}

func (p *piece) addMark(number int) {
	if p.marks == 0 {
		p.firstMark = number
	}
	p.marks++
}

// A pieceSet is the pieces of a bin that are held in memory.
type pieceSet struct {
	env    *engine.Env
	pieces memory.Array[piece]
	texts  memory.Array[byte]
	slots  memory.Array[slot]        // the models, by open addressing
	order  memory.Array[spill.Keyed] // the pieces by start
	weight int                       // about the memory that they take with their search
}

type slot struct{ hash, piece uint32 } // zero is no piece

// pieceCost is the memory of a piece and its search, without its text.
const pieceCost = 288

func newPieceSet(env *engine.Env) pieceSet {
	budget := env.Budget
	return pieceSet{
		env: env, pieces: memory.NewArray[piece](budget), texts: memory.NewArray[byte](budget),
		slots: memory.NewArray[slot](budget), order: memory.NewArray[spill.Keyed](budget),
	}
}

func (s *pieceSet) free() {
	s.pieces.Free()
	s.texts.Free()
	s.slots.Free()
	s.order.Free()
}

func (s *pieceSet) clear() {
	s.pieces.Items, s.texts.Items, s.weight = s.pieces.Items[:0], s.texts.Items[:0], 0
	clear(s.slots.Items)
}

func (s *pieceSet) text(at *piece) []byte { return s.texts.Items[at.offset:][:at.size] }

// add returns the number of the model of some text and kind, which it may have to make.
func (s *pieceSet) add(data []byte, start, kind int) (model int, isNew bool, err error) {
	if err := s.makeRoom(); err != nil {
		return 0, false, err
	}
	found, hash := s.slot(data, kind)
	if found.piece != 0 {
		return int(found.piece - 1), false, nil
	}
	added := piece{start: start, size: len(data), offset: len(s.texts.Items), kind: kind, holders: 1, earliest: start}
	err = cmp.Or(s.pieces.Append(added), s.texts.Append(data...))
	*found, s.weight = slot{hash, uint32(len(s.pieces.Items))}, s.weight+pieceCost+2*len(data)
	return len(s.pieces.Items) - 1, true, err
}

func (s *pieceSet) addCopy(model *piece, start int) error {
	s.weight += pieceCost + model.size
	return s.pieces.Append(piece{start: start, size: model.size, offset: model.offset})
}

// find returns the model of a piece that was added, and its witness.
func (s *pieceSet) find(data []byte) (model, witness *piece) {
	found, _ := s.slot(data, 0)
	model = &s.pieces.Items[found.piece-1]
	return model, &s.pieces.Items[int(found.piece-1)+model.witness]
}

func (s *pieceSet) slot(data []byte, kind int) (*slot, uint32) {
	hash := uint32(s.env.ScreenKey(data)>>8) + uint32(kind)*0x9e3779b9
	for i := int(hash); ; i++ {
		found := &s.slots.Items[i&(len(s.slots.Items)-1)]
		if found.piece == 0 {
			return found, hash
		}
		if at := &s.pieces.Items[found.piece-1]; found.hash == hash && at.kind == kind && bytes.Equal(s.text(at), data) {
			return found, hash
		}
	}
}

func (s *pieceSet) makeRoom() error {
	if 2*len(s.pieces.Items) < len(s.slots.Items) {
		return nil
	}
	larger := memory.NewArray[slot](s.env.Budget)
	if err := larger.Resize(max(2*len(s.slots.Items), 1<<8)); err != nil {
		return err
	}
	for _, model := range s.slots.Items {
		i, mask := int(model.hash), len(larger.Items)-1
		for model.piece != 0 && larger.Items[i&mask].piece != 0 {
			i++
		}
		if model.piece != 0 {
			larger.Items[i&mask] = model
		}
	}
	s.slots.Free()
	s.slots = larger
	return nil
}

// join makes a small text with a record for each piece, in input order.
func (s *pieceSet) join(
	ctx context.Context, unit stream.Unit, length int, fileOf func(*piece) int,
) (*search.Text, error) {
	count := len(s.pieces.Items)
	if err := s.order.Resize(2 * count); err != nil {
		return nil, err
	}
	size, inLong := 0, 0
	for i := range s.pieces.Items {
		at := &s.pieces.Items[i]
		s.order.Items[i], size = spill.Keyed{Key: uint64(at.start), Ref: i}, size+at.size
		if at.size > 2*length {
			inLong += at.size
		}
	}
	spill.SortKeyed(s.order.Items[:count], s.order.Items[count:])
	env := *s.env
	// A run has one minimizer throughout, so only a long piece can hold a long one.
	env.FewRuns = inLong < size/16
	return search.Join(ctx, &env, unit, count, size, func(record int) ([]byte, int) {
		at := s.inOrder(record)
		return s.text(at), fileOf(at)
	})
}

// inOrder returns the piece that a record of the small text holds.
func (s *pieceSet) inOrder(record int) *piece { return &s.pieces.Items[s.order.Items[record].Ref] }

// place returns positions of the small text as bytes of the whole, and the piece that they lie in.
func (s *pieceSet) place(small *search.Text, start, end int) (*piece, interval) {
	found := small.Place(start, end)
	at := s.inOrder(int(found.Record))
	return at, interval{start: at.start + int(found.Start), end: at.start + int(found.End)}
}
