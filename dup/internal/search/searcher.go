package search

import (
	"context"
	"slices"
	"sync"

	"github.com/reprise/reprise/internal/memory"
)

// A searcher holds the working memory of one query.
type searcher struct {
	*Text
	workers []worker
	// careful makes every probe compare symbols instead of trusting its keys.
	careful  bool
	items    memory.Array[item]
	partEnds memory.Array[uint32] // for each task, where each part ends in its items
	sets     []*positionSet
}

type worker struct {
	judge
	comparer
	number   int
	grouper  grouper
	items    []item
	lists    [][]item
	spurious int // classes that held unequal windows
}

func (t *Text) newSearcher(rule Rule) *searcher {
	budget := t.env.Budget
	s := &searcher{Text: t, items: memory.NewArray[item](budget), partEnds: memory.NewArray[uint32](budget)}
	for number := range t.env.Threads {
		s.workers = append(s.workers, worker{
			judge: judge{Text: t, Rule: rule}, comparer: comparer{text: t}, number: number, grouper: newGrouper(budget),
		})
	}
	return s
}

// newSets points each argument at an empty set that lives as long as the searcher.
func (s *searcher) newSets(sets ...**positionSet) (err error) {
	for _, set := range sets {
		if *set, err = s.newPositionSet(); err != nil {
			return err
		}
		s.sets = append(s.sets, *set)
	}
	return nil
}

// freeProbes releases what only probes need.
func (s *searcher) freeProbes() {
	s.items.Free()
	s.partEnds.Free()
	for _, set := range s.sets {
		set.free()
	}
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
	s.env.Tracef("spurious hash hits: %d", spurious)
}

// maxWitnesses bounds the cost of extending a class to raise the lower bound.
const maxWitnesses = 64

// prune sets survivors to the candidates whose window qualifies at a monotone length;
// no other can qualify at a greater one. It returns the first members of the
// largest class, or nil if nothing survived.
func (s *searcher) prune(ctx context.Context, survivors *positionSet, p probe) (witnesses []int, err error) {
	survivors.clear()
	var lock sync.Mutex
	largest, largestOf := 0, make([]int, len(s.workers))
	p.visit = func(w *worker, class []int) error {
		if !w.accepts(class, p.length) {
			return nil
		}
		survivors.add(class)
		if len(class) > largestOf[w.number] {
			largestOf[w.number] = len(class)
			lock.Lock()
			defer lock.Unlock()
			if len(class) > largest {
				largest, witnesses = len(class), slices.Clone(class[:min(len(class), maxWitnesses)])
			}
		}
		return nil
	}
	err = s.run(ctx, p)
	return witnesses, err
}

// candidatesFor returns a set that holds every start of a qualifying fragment of
// length symbols or more.
func (s *searcher) candidatesFor(ctx context.Context, length int) (*positionSet, error) {
	var candidates, survivors *positionSet
	if err := s.newSets(&candidates); err != nil {
		return nil, err
	}
	width := min(length/2, length-s.gramSymbols(), 2*s.env.Windows[0])
	if width < s.env.Windows[len(s.env.Windows)-1] {
		candidates.addSpan(span{0, s.size})
		return candidates, nil
	}
	if err := s.newSets(&survivors); err != nil {
		return nil, err
	}
	defer survivors.free()
	if err := s.sample(ctx, candidates, width); err != nil {
		return nil, err
	}
	if _, err := s.prune(ctx, survivors, probe{candidates: candidates, length: s.monotone(length - width + 1), screen: true}); err != nil {
		return nil, err
	}
	candidates.clear()
	candidates.addWidened(survivors, width-1)
	return candidates, nil
}
