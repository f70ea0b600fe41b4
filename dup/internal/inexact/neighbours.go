package inexact

import (
	"iter"

	"github.com/reprise/reprise/dup/internal/align"
)

// This file finds an anchor's partners in the finished index.

// class returns the members of an anchor's class, as far as its counts reach.
func (x *index) class(number int) []anchor {
	number = x.host(number)
	a := x.anchors.Items[number]
	return x.anchors.Items[number-a.before() : number+a.after()+1]
}

// facing returns where another member's k-mer reads as an anchor's does on the forward strand.
func (x *index) facing(a, other anchor) int {
	if a.position() < x.Forward {
		return other.position()
	}
	return x.Size - other.position() - x.k
}

// neighbours yields where up to count other members face an anchor, the nearest in its class first.
func (x *index) neighbours(number, count int) iter.Seq[int] {
	return func(yield func(int) bool) {
		anchors, host := x.anchors.Items, x.host(number)
		a, before, after := anchors[number], anchors[host].before(), anchors[host].after()
		offer := func(member int) bool {
			count--
			return yield(x.facing(a, anchors[member])) && count > 0
		}
		if host != number && !offer(host) {
			return
		}
		for step := 1; step <= max(before, after); step++ {
			if step <= after && !offer(host+step) || step <= before && !offer(host-step) {
				return
			}
		}
	}
}

// forwardSpan returns where a stretch of either strand lies on the forward one.
func (x *index) forwardSpan(s span) span {
	if s.Start < x.Forward {
		return s
	}
	return x.Mirrored(s)
}

// bounds returns those of a seed.
func (x *index) bounds(a, b int) align.Bounds {
	bounds := align.Within(x.contigs.At(a), x.contigs.At(b), b-a)
	bounds.Hairpin = b >= x.Forward && x.Mirrored(bounds.B) == bounds.A
	return bounds
}
