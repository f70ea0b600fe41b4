package read

import (
	"errors"
	"fmt"
	"io"

	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/originals"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/internal/wording"
)

// CopyOptions say where a [Copier] writes, and which records are mates.
type CopyOptions struct {
	// Kept takes the records that are kept, and Rest the others. In each, the first writer takes single records and
	// first mates, and the second takes second mates. If the second writer is nil, both mates go to the first.
	// Records that have no writer are dropped.
	Kept, Rest [2]io.Writer
	// Interleaved takes each two records of one input for a pair of mates. Two inputs are always read as mates.
	Interleaved bool
	// NoNameCheck accepts mates whose names have nothing in common.
	NoNameCheck bool
}

// A Copier writes records byte for byte as they came, once a query has judged them. Next may be
// called from one goroutine while another ranges over the Sources.
type Copier struct {
	options CopyOptions
	inputs  []*input.Records
	// dividers are those of the inputs, and joiners all that they write to.
	dividers []*originals.Divider
	joiners  []*originals.Joiner
	counts   CopyCounts
	// sinks are those of each mate.
	sinks [2]originals.Sinks
	mates int
	done  int64 // records or pairs
}

// CopyCounts count records, or pairs of mates. A line that a container's log splits into parts counts once, and an
// empty row of a table does not count.
type CopyCounts struct{ Kept, Total int64 }

// NewCopier returns a Copier for one or two inputs that have not been read. Each line of text becomes a record.
func NewCopier(options CopyOptions, inputs ...*Input) (*Copier, error) {
	c := &Copier{options: options, mates: len(inputs)}
	if options.Interleaved {
		c.mates *= 2
	}
	if c.mates != 1 && c.mates != 2 {
		return nil, errors.New("read: a Copier takes one input, or two that are not interleaved")
	}
	for i, writers := range [2][2]io.Writer{options.Kept, options.Rest} {
		for mate, out := range writers {
			c.sinks[mate][i] = c.sinks[0][i]
			if out != nil {
				joiner := originals.NewJoiner(out)
				c.sinks[mate][i], c.joiners = joiner, append(c.joiners, joiner)
			}
		}
	}
	for _, in := range inputs {
		plan := in.inner().SplitLines(in.inner().Plan())
		plan.Originals = options.originals(c.mates)
		records, err := in.inner().Read(plan)
		if err != nil {
			return nil, err
		}
		c.inputs = append(c.inputs, records)
		c.dividers = append(c.dividers, originals.NewDivider(records.Queue()))
	}
	return c, nil
}

func (o CopyOptions) originals(mates int) input.Originals {
	switch {
	case mates == 1:
		return input.WholeRecords
	case o.NoNameCheck:
		return input.UnnamedMates
	default:
		return input.NamedMates
	}
}

// Next writes the next record or pair, to Kept if keep is set and otherwise to Rest. The Source must already have
// been read past the end of that record.
func (c *Copier) Next(keep bool) error {
	var names [2]uint64
	for mate := range c.mates {
		entry, err := c.dividers[mate%len(c.dividers)].Next(keep, c.sinks[mate])
		if errors.Is(err, originals.ErrNoRecord) {
			return c.outOfStep(mate)
		} else if err != nil {
			return err
		}
		names[mate] = entry.Key
		if mate == 0 && entry.Kind == originals.Record {
			c.count(entry.IsKept)
		}
	}
	c.done++
	if c.mates == 1 {
		return nil
	}
	if !sequence.AreMates(names[0], names[1]) {
		return c.wrongNames()
	}
	const step = 1024
	for i := 0; c.done%step == 0 && i < len(c.inputs) && c.inputs[i].Keep == places.KeepNames; i++ {
		c.inputs[i].Forget(c.record(), 0)
	}
	return nil
}

func (c *Copier) count(isKept bool) {
	c.counts.Total++
	if isKept {
		c.counts.Kept++
	}
}

// Counts returns how many records or pairs Next has handled so far, and how many of them it kept.
func (c *Copier) Counts() CopyCounts { return c.counts }

// record returns the first of the latest pair in its input.
func (c *Copier) record() int64 { return (c.done - 1) * int64(c.mates/len(c.inputs)) }

func (c *Copier) outOfStep(mate int) error {
	files := c.inputs[mate%len(c.inputs)].Files
	switch {
	case c.mates == 1 || len(files) == 0:
		return errors.New("read: no record is left to copy")
	case c.options.Interleaved:
		return fmt.Errorf("mates are out of step: the last record of %s has none", files[len(files)-1].Name)
	default:
		return fmt.Errorf("mates are out of step: %s ends after %s, and the other file goes on", files[len(files)-1].Name, wording.Count(c.done, "record", "records"))
	}
}

func (c *Copier) wrongNames() error {
	first, firstErr := c.inputs[0].RecordPlace(c.record())
	second, secondErr := c.inputs[len(c.inputs)-1].RecordPlace(c.record() + int64(2-len(c.inputs)))
	if firstErr != nil || secondErr != nil { // their names were not kept
		return fault.MateNames.Errorf("mates are out of step: the names of pair %d differ", c.done)
	}
	return fault.MateNames.Errorf("mates are out of step: record %d of %s is %q, but record %d of %s is %q",
		first.RecordNumber, first.File, first.Record, second.RecordNumber, second.File, second.Record)
}

// Flush writes what is buffered, and what closes the format after the last record. It does not close the writers.
func (c *Copier) Flush() error {
	for mate, divider := range c.dividers {
		if err := divider.Finish(c.sinks[mate]); err != nil {
			return err
		}
	}
	for _, joiner := range c.joiners {
		if err := joiner.Flush(); err != nil {
			return err
		}
	}
	return nil
}
