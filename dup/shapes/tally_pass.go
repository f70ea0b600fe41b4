package shapes

import (
	"cmp"
	"context"

	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// This file shares the blocks of the second pass among the tallies.

// tallyAll makes the second pass, into a sorter for each thread.
func (l *Log) tallyAll(ctx context.Context, env *engine.Env, p pass, sorters []*spill.Sorter) error {
	tallies := make([]tally, len(sorters))
	var filers []*valueFiler
	for i := range tallies {
		tallies[i] = tally{Log: l, pass: p, sorter: sorters[i], matcher: l.model.NewMatcher()}
		tallies[i].limit = memory.ShapeCache.OfInt(env.TableBytes)
		if p.Details {
			tallies[i].values = &valueFiler{bins: spill.NewBins(env)}
			filers = append(filers, tallies[i].values)
			defer filers[i].bins.Close()
		}
	}
	if p.Show == Changed && l.baseline != nil { // those that vanished too
		for _, id := range l.baseline.firstAlike {
			if err := tallies[0].addSum(appendShape(nil, learn.Shape{ID: id}, knownShape), &sum{}, ""); err != nil {
				return err
			}
		}
	}
	if err := l.eachBlock(ctx, env, p, tallies); err != nil {
		return err
	}
	if p.Details {
		if err := countValues(ctx, env, filers, sorters, cmp.Or(p.Values, defaultValues)); err != nil {
			return err
		}
	}
	l.chosen = 0
	for i := range tallies {
		l.chosen += tallies[i].chosen
	}
	return parallel.For(ctx, len(tallies), len(tallies), func(_, i int) error {
		return cmp.Or(tallies[i].flush(), sorters[i].Seal(ctx))
	})
}

// eachBlock gives the blocks to the workers, with their pages if the pass needs the text.
func (l *Log) eachBlock(ctx context.Context, env *engine.Env, p pass, tallies []tally) error {
	needsText := p.Details || l.window.isSet && l.in.KeepsValues && l.in.Keep == places.KeepAll
	if !needsText || l.isAllKnown && p.Show == OnlyNew {
		return parallel.For(ctx, len(tallies), len(l.blocks), func(worker, number int) error {
			env.Progress("counting", number, len(l.blocks))
			return tallies[worker].addBlock(number, nil)
		})
	}
	return input.Replay(ctx, l.in, len(tallies), func(worker int, page *places.Page, _ *struct{}) error {
		env.Progress("counting", page.Number, len(l.blocks))
		return tallies[worker].addBlock(page.Number, page)
	}, func(*places.Page, *struct{}) error { return nil })
}
