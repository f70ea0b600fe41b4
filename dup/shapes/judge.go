package shapes

import (
	"encoding/binary"
	"encoding/hex"

	"github.com/cespare/xxhash/v2"

	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/dup/internal/logtime"
)

// A judgement is what a masked line is, wherever it stands.
type judgement struct {
	learn.Shape
	kind   byte // of shape
	level  Level
	reason learn.Reason
}

func (j *judgement) isNew() bool { return j.reason.Why != learn.NotNew }

// judge gives a line the shape by which the baseline knows it, or else the one that was learned.
func (l *Log) judge(matcher *learn.Matcher, line []byte) judgement {
	j := judgement{level: LevelOf(line), kind: knownShape}
	if l.baseline != nil {
		j.Shape, j.reason = l.baseline.gate.Judge(line)
	}
	if l.baseline == nil || j.isNew() {
		j.Shape, j.kind = matcher.Shape(line), learnedShape
	} else {
		j.ID = l.baseline.firstAlike[j.ID]
	}
	return j
}

// idOf returns the ID of a shape's text. It must never change, since users keep IDs.
func idOf(text []byte) string { return spellID(xxhash.Sum64(text)) }

func spellID(hash uint64) string {
	var digits [4]byte
	binary.BigEndian.PutUint32(digits[:], uint32(hash>>32))
	return hex.EncodeToString(digits[:])
}

// A clock gives the lines of a block their times, in order.
type clock struct {
	axis   *axis
	order  logtime.Order
	latest logtime.Time
}

func (l *Log) clockOf(b *block) clock {
	order := l.orders[b.file]
	return clock{&l.axis, order, l.axis.unwrap(b.carried.In(order))}
}

// pass returns the time of the next line, and whether it is the line's own.
func (c *clock) pass(e *entry) (at logtime.Time, isOwn bool) {
	own := e.at.In(c.order)
	if own != 0 {
		c.latest = c.axis.unwrap(own)
	}
	return c.latest, own != 0
}
