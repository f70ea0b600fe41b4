package match

import (
	"math/bits"
	"slices"
	"sort"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/kernel"
)

// A zone is symbols of a batch. Every stretch that is within the edits of a strand lies whole in one of its zones.
type zone struct{ from, to int }

// An editWorker searches one batch at a time.
type editWorker struct {
	chooser
	zones   [][]zone // of each strand
	touched []int32  // the strands that have any
	piece   kernel.EditPattern
	marks   []uint64
}

func (m *EditMatcher) newWorker() *editWorker {
	return &editWorker{chooser: chooser{EditMatcher: m}, zones: make([][]zone, len(m.strands))}
}

func (w *editWorker) search(batch *stream.Batch, result *editResult) {
	text := &result.text
	text.set(&w.alphabet, batch)
	result.hits, result.openings = result.hits[:0], result.openings[:0]
	w.seeds.find(text.screened, w.addZone)
	for _, strand := range w.unseeded {
		w.screenPieces(strand, text.screened)
	}
	for _, strand := range w.touched {
		w.load(strand)
		for _, z := range merged(w.zones[strand]) {
			w.chooseInSpans(batch, result, z)
		}
		w.zones[strand] = w.zones[strand][:0]
	}
	w.touched = w.touched[:0]
	slices.SortFunc(result.hits, byStart)
}

// chooseInSpans cuts a zone at the ends of records, which the screens ignore.
func (w *editWorker) chooseInSpans(batch *stream.Batch, result *editResult, z zone) {
	text, spans := &result.text, batch.Spans
	from := text.byteOffset(max(z.from, 0))
	for i := sort.Search(len(spans), func(i int) bool { return spans[i].To > from }); i < len(spans); i++ {
		part := zone{max(z.from, text.symbolAt(spans[i].From)), min(z.to, text.symbolAt(spans[i].To))}
		if part.from >= z.to {
			return
		}
		if i == 0 && part.from < w.longest {
			result.openings = append(result.openings, opening{w.strand, part})
		}
		result.hits = w.appendHits(result.hits, text, part, batch.Own)
	}
}

// addZone notes that a strand may match from a start, give or take the edits.
func (w *editWorker) addZone(strand int32, start int) {
	zones, z := w.zones[strand], zone{start - w.Edits, start + len(w.strands[strand].symbols) + w.Edits}
	if len(zones) == 0 {
		w.touched = append(w.touched, strand)
	} else if last := &zones[len(zones)-1]; z.from < last.to && last.from < z.to {
		*last = zone{min(last.from, z.from), max(last.to, z.to)}
		return
	}
	w.zones[strand] = append(zones, z)
}

// merged sorts zones and joins those that overlap.
func merged(zones []zone) []zone {
	slices.SortFunc(zones, func(a, b zone) int { return a.from - b.from })
	joined := zones[:1]
	for _, z := range zones[1:] {
		if last := &joined[len(joined)-1]; z.from < last.to {
			last.to = max(last.to, z.to)
		} else {
			joined = append(joined, z)
		}
	}
	return joined
}

// pieceEdits is how many edits a piece that fills the kernel's word may have, and still be rare in random DNA.
const pieceEdits = 7

// pieces returns into how many parts the kernel needs a pattern cut. One of them has at most its share of the edits.
func (m *EditMatcher) pieces(length int) int {
	return min(m.Edits/(pieceEdits+1)+1, (length+kernel.EditWord-1)/kernel.EditWord)
}

// screenPieces finds the zones of a strand with Myers's bit vectors.
func (w *editWorker) screenPieces(strand int32, text []byte) {
	symbols := w.strands[strand].symbols
	pieces := w.pieces(len(symbols))
	for i := range pieces {
		from := i * len(symbols) / pieces
		to := min((i+1)*len(symbols)/pieces, from+kernel.EditWord)
		w.piece.Reset(to - from)
		for offset, wanted := range symbols[from:to] {
			w.eachMatch(wanted, func(s symbol) { w.piece.Allow(offset, s.screened()) })
		}
		w.marks = append(w.marks[:0], make([]uint64, len(text)/64+1)...)
		w.piece.MarkEnds(w.marks, text, w.Edits/pieces)
		for word, marks := range w.marks {
			for ; marks != 0; marks &= marks - 1 {
				w.addZone(strand, word*64+bits.TrailingZeros64(marks)+1-to)
			}
		}
	}
}
