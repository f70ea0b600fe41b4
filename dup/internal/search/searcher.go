package search

import "github.com/reprise/reprise/internal/memory"

// A searcher holds the working memory of one query.
type searcher struct {
	*Text
	workers  []worker
	items    memory.Array[item]
	partEnds memory.Array[uint32] // for each task, where each part ends in its items
	holes    []hole               // the windows that sampling leaves out, ascending
}

type worker struct {
	judge
	comparer
	number      int
	grouper     grouper
	items       []item
	lists       [][]item
	class, node []int // scratch
	spurious    int   // classes that held unequal windows
	_           [cacheLine]byte
}

// cacheLine keeps what different workers write apart.
const cacheLine = 128

func (t *Text) newSearcher(rule Rule) *searcher {
	budget := t.Env.Budget
	s := &searcher{Text: t, items: memory.NewArray[item](budget), partEnds: memory.NewArray[uint32](budget)}
	for number := range t.Env.Threads {
		s.workers = append(s.workers, worker{
			judge: judge{Text: t, Rule: rule}, comparer: comparer{text: t}, number: number, grouper: newGrouper(budget),
		})
	}
	return s
}

func (s *searcher) rule() Rule { return s.workers[0].Rule }

// freeProbes releases what only probes need.
func (s *searcher) freeProbes() {
	s.items.Free()
	s.partEnds.Free()
	for i := range s.workers {
		s.workers[i].grouper.free()
	}
}

func (s *searcher) close() {
	s.freeProbes()
	spurious := 0
	for i := range s.workers {
		spurious += s.workers[i].spurious
	}
	s.Env.Tracef("spurious hash hits: %d", spurious)
}
