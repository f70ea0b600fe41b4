package gram

import (
	"bytes"
	"context"

	"github.com/reprise/reprise/dup/internal/stream"
)

// Hits are how many of a record's windows an Index holds; see dup.Hits.
type Hits struct{ Record, Found, Windows int64 }

// A screener looks up one worker's batches.
type screener struct {
	*Index
	tile   tile
	batch  kmerBatch
	mirror []byte
	// pending are the pieces in the batch. They are looked up together, so that their cache misses overlap.
	pending []pendingPiece
	homes   [len(kmerBatch{}.heads)]int
	touched uint64 // keeps the loads that fetch slots early
}

type pendingPiece struct {
	*section
	hits     *Hits
	from, to int
}

// Screen passes each record's hits to visit, in order. Several may run at once.
func (x *Index) Screen(ctx context.Context, source stream.Source, visit func(Hits) error) error {
	t := x.table
	screeners, open := make([]screener, t.env.Threads), Hits{Record: -1}
	for i := range screeners {
		screeners[i].Index, screeners[i].tile = x, newTile(t.Settings)
	}
	err := stream.Scan[[]Hits]{
		Overlap: t.K - 1,
		Work: func(worker int, batch *stream.Batch, hits *[]Hits) error {
			*hits = zeroed(*hits, len(batch.Spans))
			for i, span := range batch.Spans {
				(*hits)[i].Record = span.Record
				screeners[worker].screen(batch.Data[span.From:span.To], &(*hits)[i])
			}
			screeners[worker].flush()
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
	}.Run(ctx, t.env, source)
	if err != nil || open.Record < 0 {
		return err
	}
	return visit(open)
}

func (s *screener) screen(data []byte, hits *Hits) {
	t := s.table
	hits.Windows = int64(max(t.Unit.Count(data)-t.K+1, 0))
	for _, grams := range s.tile.over(data) {
		for p := range s.tile.pieces(grams) {
			for i := range s.sections[p.bin] {
				if t.packed() {
					s.addPacked(&s.sections[p.bin][i], p, hits)
					continue
				}
				for gram := p.first; gram < p.end; gram++ {
					if s.hasText(&s.sections[p.bin][i], s.tile.data[s.tile.offset(gram):s.tile.offset(gram+t.K)]) {
						hits.Found++
					}
				}
			}
		}
	}
}

func (s *screener) addPacked(in *section, p piece, hits *Hits) {
	for first := p.first; first < p.end; first += maxPieceGrams {
		from := s.batch.size
		s.batch.append(s.tile.packed[:cap(s.tile.packed)], first, min(p.end-first, maxPieceGrams), s.table.Settings)
		s.pending = append(s.pending, pendingPiece{in, hits, from, s.batch.size})
		if s.batch.size >= batchKmers {
			s.flush()
		}
	}
}

func (s *screener) flush() {
	b, width, touched := &s.batch, 1, uint64(0)
	if s.table.K > wordBases {
		width = 2
	}
	for _, p := range s.pending {
		slots := p.store.slots.Items[p.start:]
		for i := p.from; i < p.to; i++ {
			s.homes[i] = s.home(b.heads[i], b.tails[i], p.size)
			touched += slots[s.homes[i]*width]
		}
	}
	for _, p := range s.pending {
		slots, found := p.store.slots.Items[p.start:], int64(0)
		for i := p.from; i < p.to; i++ {
			head, tail := b.heads[i], b.tails[i]
			for slot := s.homes[i]; ; slot = after(slot, p.size) {
				heldHead, heldTail := slots[slot*width], slots[slot*width+width-1]*uint64(width-1)
				if heldHead == head && heldTail == tail && (head|tail != 0 || p.hasZero) {
					found++
					break
				}
				if heldHead|heldTail == 0 {
					break
				}
			}
		}
		p.hits.Found += found
	}
	s.touched, b.size, s.pending = s.touched+touched, 0, s.pending[:0]
}

func (s *screener) hasText(in *section, gram []byte) bool {
	if s.table.BothStrands {
		s.mirror = resized(s.mirror, len(gram))
		stream.ReverseComplement(s.mirror, gram)
		if bytes.Compare(s.mirror, gram) < 0 {
			gram = s.mirror
		}
	}
	hash, slots := s.table.env.ScreenKey(gram), in.store.slots.Items[in.start:]
	for slot := s.home(hash, 0, in.size); slots[slot] != 0; slot = after(slot, in.size) {
		if (slots[slot]^hash<<textRefBits)>>textRefBits != 0 {
			continue
		}
		if held := (decoder{data: in.store.texts.Items[slots[slot]&(1<<textRefBits-1)-1:]}); bytes.Equal(held.bytes(), gram) {
			return true
		}
	}
	return false
}
