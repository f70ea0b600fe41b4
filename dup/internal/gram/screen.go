package gram

import (
	"bytes"
	"context"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/probing"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/kernel"
)

// Hits are how many of a record's windows an Index holds; see dup.Hits.
type Hits struct{ Record, Found, Windows int64 }

// A screener looks up one worker's batches.
type screener struct {
	*Index
	tile   minimizer.Tile
	batch  minimizer.Batch
	mirror []byte
	// pending are the pieces in the batch. They are looked up together, so that their cache misses overlap.
	pending []pendingPiece
	hashes  [len(minimizer.Batch{}.Heads)]uint64
	words   [len(minimizer.Batch{}.Heads)]int // where each gram is in its store's sieves
	passed  [len(minimizer.Batch{}.Heads)]struct{ gram, piece int32 }
}

type pendingPiece struct {
	*section
	hits     *Hits
	from, to int
}

// Screen passes each record's hits to visit, in order. Several may run at once.
func (x *Index) Screen(ctx context.Context, source stream.Source, visit func(Hits) error) error {
	t := x.table
	screeners := make([]screener, t.env.Threads)
	for i := range screeners {
		screeners[i].Index, screeners[i].tile = x, minimizer.NewTile(t.Settings)
	}
	return ScreenBy(ctx, t.env, source, t.K, func(worker int, batch *stream.Batch, hits []Hits) {
		for i, span := range batch.Spans {
			screeners[worker].screen(batch.Data[span.From:span.To], &hits[i])
		}
		screeners[worker].flush()
	}, visit)
}

// ScreenBy is Screen for any index, which find asks for the hits of each span of a batch.
func ScreenBy(ctx context.Context, env *engine.Env, source stream.Source, k int, find func(worker int, batch *stream.Batch, hits []Hits), visit func(Hits) error) error {
	open := Hits{Record: -1}
	err := stream.Scan[[]Hits]{
		Overlap: k - 1,
		Work: func(worker int, batch *stream.Batch, hits *[]Hits) error {
			*hits = zeroed(*hits, len(batch.Spans))
			for i, span := range batch.Spans {
				(*hits)[i] = Hits{Record: span.Record, Windows: int64(max(stream.Count(source.Unit, batch.Data[span.From:span.To])-k+1, 0))}
			}
			find(worker, batch, *hits)
			return nil
		},
		Finish: func(_ *stream.Batch, hits *[]Hits) error {
			for _, part := range *hits {
				if part.Record == open.Record {
					open.Found, open.Windows = open.Found+part.Found, open.Windows+part.Windows
					continue
				}
				if open.Record >= 0 {
					if err := visit(open); err != nil {
						return err
					}
				}
				open = part
			}
			return nil
		},
	}.Run(ctx, env, source)
	if err != nil || open.Record < 0 {
		return err
	}
	return visit(open)
}

func (s *screener) screen(data []byte, hits *Hits) {
	t := s.table

	for _, grams := range s.tile.Over(data) {
		for p := range s.tile.SuperKmers(grams) {
			for i := range s.sections[p.Bin()] {
				if t.packed() {
					s.addPacked(&s.sections[p.Bin()][i], p, hits)
					continue
				}
				for gram := p.First; gram < p.End; gram++ {
					if s.hasText(&s.sections[p.Bin()][i], s.tile.Data[s.tile.Offset(gram):s.tile.Offset(gram+t.K)]) {
						hits.Found++
					}
				}
			}
		}
	}
}

func (s *screener) addPacked(in *section, p minimizer.SuperKmer, hits *Hits) {
	for first := p.First; first < p.End; first += minimizer.MaxPieceGrams {
		from := s.batch.Size
		s.batch.Append(s.tile.Packed[:cap(s.tile.Packed)], first, min(p.End-first, minimizer.MaxPieceGrams), s.table.Settings)
		s.pending = append(s.pending, pendingPiece{in, hits, from, s.batch.Size})
		heads := s.batch.Heads[from:s.batch.Size]
		tails, hashes, words := s.batch.Tails[from:][:len(heads)], s.hashes[from:][:len(heads)], s.words[from:][:len(heads)]
		for i, head := range heads {
			hashes[i] = s.hash(head, tails[i])
			words[i] = in.sieve + probing.Home(hashes[i], in.sieveSize)
		}
		kernel.PrefetchEach(in.store.sieves.Items, words)
		if s.batch.Size >= minimizer.BatchKmers {
			s.flush()
		}
	}
}

// flush takes each step for the whole batch before the next, so that no load waits for a branch.
func (s *screener) flush() {
	b, width, passed := &s.batch, 1, 0
	if s.table.K > minimizer.WordBases {
		width = 2
	}
	for number, p := range s.pending {
		sieves := p.store.sieves.Items
		for i := p.from; i < p.to; i++ {
			s.passed[passed].gram, s.passed[passed].piece = int32(i), int32(number)
			if probing.SieveBits(s.hashes[i])&^sieves[s.words[i]] == 0 {
				passed++
			}
		}
	}
	for _, at := range s.passed[:passed] {
		p := &s.pending[at.piece]
		kernel.Prefetch(p.store.slots.Items[p.start+probing.Home(s.hashes[at.gram], p.size)*width:][:1])
	}
	for _, at := range s.passed[:passed] {
		p := &s.pending[at.piece]
		if p.has(b.Heads[at.gram], b.Tails[at.gram], s.hashes[at.gram], width) {
			p.hits.Found++
		}
	}
	b.Size, s.pending = 0, s.pending[:0]
}

func (in *section) has(head, tail, hash uint64, width int) bool {
	slots := in.store.slots.Items[in.start:]
	for slot := probing.Home(hash, in.size); ; slot = probing.After(slot, in.size) {
		switch heldHead, heldTail := slots[slot*width], slots[slot*width+width-1]*uint64(width-1); {
		case heldHead|heldTail == 0:
			return head|tail == 0 && in.hasZero
		case heldHead == head && heldTail == tail:
			return true
		}
	}
}

func (s *screener) hasText(in *section, gram []byte) bool {
	if s.table.BothStrands {
		s.mirror = minimizer.Resized(s.mirror, len(gram))
		stream.ReverseComplement(s.mirror, gram)
		if bytes.Compare(s.mirror, gram) < 0 {
			gram = s.mirror
		}
	}
	hash, slots := s.table.env.ScreenKey(gram), in.store.slots.Items[in.start:]
	for slot := probing.Home(hash, in.size); slots[slot] != 0; slot = probing.After(slot, in.size) {
		if (slots[slot]^hash<<textRefBits)>>textRefBits != 0 {
			continue
		}
		if held := (tablefile.Decoder{Data: in.store.texts.Items[slots[slot]&(1<<textRefBits-1)-1:]}); bytes.Equal(held.Bytes(), gram) {
			return true
		}
	}
	return false
}
