package gram

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"

	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// Saved is a table that Save wrote; see dup.SavedTable.
type Saved struct {
	Name string
	Data io.ReaderAt
	Size int64
}

type savedTable struct {
	Saved
	*tablefile.Directory
	set int
}

func (s Saved) open(share tablefile.Shard, budget *memory.Budget) (*savedTable, error) {
	if s.Data == nil {
		return nil, fmt.Errorf("dup: the table %q has no Data", s.Name)
	}
	d, err := tablefile.ReadDirectory(s.Data, s.Size, share, budget)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	return &savedTable{Saved: s, Directory: d}, nil
}

// Describe returns a table's directory, with next to none of its blocks.
func (s Saved) Describe() (*tablefile.Directory, error) {
	t, err := s.open(tablefile.Shard{Index: tablefile.MaxShards, Count: tablefile.MaxShards}, memory.NewBudget(s.Size+engine.MinMemory))
	if err != nil {
		return nil, err
	}
	return t.Directory, nil
}

// modelOf returns the table whose settings the others must have.
func modelOf(inputs []*savedTable) *savedTable {
	return inputs[max(0, slices.IndexFunc(inputs, func(input *savedTable) bool { return !input.Blank }))]
}

// Merge returns the sum of one share of the saved tables, or says why they have none.
func Merge(env *engine.Env, saved []Saved, share tablefile.Shard) (*Table, error) {
	t := &Table{env: env, share: share, sets: 1}
	for _, s := range saved {
		input, err := s.open(share, env.Budget)
		if err != nil {
			return nil, err
		}
		t.inputs = append(t.inputs, input)
	}
	model := modelOf(t.inputs)
	t.Settings, t.Label = model.GramSettings, model.Label
	for _, input := range t.inputs {
		if err := input.checkSettings(model); err != nil {
			return nil, err
		}
		t.MinCount = max(t.MinCount, input.MinCount)
		if share.Holds(0) { // one share must own the skipped windows
			t.Skipped += input.Skipped
		}
	}
	results := groupShards(t.inputs)
	for _, shards := range results {
		if err := checkCover(shards, share); err != nil {
			return nil, err
		}
		t.lineage += shards[0].Lineage
	}
	for _, input := range t.inputs {
		if input.MinCount > 1 && len(results) > 1 {
			return nil, fmt.Errorf("%s: grams with a count below %d were dropped from it, so sums with other tables would be too low; save the tables without a minimum count",
				input.Name, input.MinCount)
		}
	}
	return t, nil
}

func (s *savedTable) checkSettings(model *savedTable) error {
	differs := func(setting, mine, theirs string) error {
		return fmt.Errorf("%s and %s were counted with different settings: %s is %s in one and %s in the other",
			model.Name, s.Name, setting, theirs, mine)
	}
	strands := map[bool]string{false: "forward only", true: "both"}
	switch {
	case s.K != model.K:
		return differs("K", fmt.Sprint(s.K), fmt.Sprint(model.K))
	case s.Blank:
		return nil
	case s.Unit != model.Unit:
		return differs("the unit or alphabet", s.Unit.String(), model.Unit.String())
	case s.BothStrands != model.BothStrands:
		return differs("the choice of strands", strands[s.BothStrands], strands[model.BothStrands])
	case s.Label != model.Label:
		return differs("the reading of the input (masks, case, records)", fmt.Sprintf("%q", s.Label), fmt.Sprintf("%q", model.Label))
	default:
		return nil
	}
}

// groupShards gathers the shards that belong to one result. A whole table is a result by itself.
func groupShards(inputs []*savedTable) (results [][]*savedTable) {
	byLineage := map[uint64]int{}
	for _, input := range inputs {
		if input.Shard != (tablefile.Shard{}) {
			if i, known := byLineage[input.Lineage]; known {
				results[i] = append(results[i], input)
				continue
			}
			byLineage[input.Lineage] = len(results)
		}
		results = append(results, []*savedTable{input})
	}
	return results
}

// checkCover makes sure that each wanted bin is in exactly one of a result's shards.
func checkCover(shards []*savedTable, wanted tablefile.Shard) error {
	var owners [spill.BinCount]*savedTable
	for _, s := range shards {
		for bin := max(s.Shard.Index-1, 0); bin < len(owners); bin += max(s.Shard.Count, 1) {
			if other := owners[bin]; other != nil && other.Shard == s.Shard {
				return fmt.Errorf("shard %d/%d is repeated: it is in %s and in %s", s.Shard.Index, s.Shard.Count, other.Name, s.Name)
			} else if other != nil {
				return fmt.Errorf("%s is shard %d/%d and %s is shard %d/%d, so grams would be repeated",
					other.Name, other.Shard.Index, other.Shard.Count, s.Name, s.Shard.Index, s.Shard.Count)
			}
			owners[bin] = s
		}
	}
	for bin, owner := range owners {
		if first := shards[0]; owner == nil && wanted.Holds(bin) {
			return fmt.Errorf("shard %d/%d is missing from the result that %s is shard %d/%d of; all shards must be merged from the same tables",
				bin%first.Shard.Count+1, first.Shard.Count, first.Name, first.Shard.Index, first.Shard.Count)
		}
	}
	return nil
}

// readBlocks passes the checked blocks of a bin to visit.
func (s *savedTable) readBlocks(ctx context.Context, bin int, buffer *memory.Array[byte], visit func([]byte) error) error {
	first := sort.Search(len(s.Blocks), func(i int) bool { return int(s.Blocks[i].Bin) >= bin })
	for _, block := range s.Blocks[first:] {
		if int(block.Bin) != bin || ctx.Err() != nil {
			break
		}
		if err := buffer.Resize(int(block.Size) + spill.Padding); err != nil {
			return err
		}
		data := buffer.Items[:block.Size]
		err := tablefile.ReadFull(s.Data, data, block.Offset)
		if err == nil && tablefile.Checksum(data) != block.Checksum {
			err = fmt.Errorf("the table is damaged: the block at byte %d fails its checksum", block.Offset)
		}
		if err == nil {
			if err = visit(data); !errors.Is(err, tablefile.ErrMalformed) && err != nil {
				return err
			}
		}
		if err != nil {
			return fmt.Errorf("%s: %w", s.Name, err)
		}
	}
	return ctx.Err()
}
