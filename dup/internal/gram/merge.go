package gram

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"
	"strings"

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
	*directory
	set int
}

func (s Saved) open(share Shard, budget *memory.Budget) (*savedTable, error) {
	d, err := readDirectory(s.Data, s.Size, share, budget)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	return &savedTable{Saved: s, directory: d}, nil
}

// Describe returns how a table was counted, and the least count that it kept.
func (s Saved) Describe() (settings Settings, label string, minCount uint64, err error) {
	t, err := s.open(Shard{MaxShards, MaxShards}, memory.NewBudget(s.Size+engine.MinMemory))
	if err != nil {
		return Settings{}, "", 0, err
	}
	return t.Settings, t.label, t.minCount, nil
}

// modelOf returns the table whose settings the others must have.
func modelOf(inputs []*savedTable) *savedTable {
	return inputs[max(0, slices.IndexFunc(inputs, func(input *savedTable) bool { return !input.blank }))]
}

// Merge returns the sum of one share of the saved tables, or says why they have none.
func Merge(env *engine.Env, saved []Saved, share Shard) (*Table, error) {
	t := &Table{env: env, share: share, sets: 1}
	for _, s := range saved {
		input, err := s.open(share, env.Budget)
		if err != nil {
			return nil, err
		}
		t.inputs = append(t.inputs, input)
	}
	model := modelOf(t.inputs)
	t.Settings, t.Label = model.Settings, model.label
	for _, input := range t.inputs {
		if err := input.checkSettings(model); err != nil {
			return nil, err
		}
		t.MinCount = max(t.MinCount, input.minCount)
		if share.holds(0) { // one share must own the skipped windows
			t.Skipped += input.skipped
		}
	}
	results := groupShards(t.inputs)
	for _, shards := range results {
		if err := checkCover(shards, share); err != nil {
			return nil, err
		}
		t.lineage += shards[0].lineage
	}
	for _, input := range t.inputs {
		if input.minCount > 1 && len(results) > 1 {
			return nil, fmt.Errorf("%s: grams with a count below %d were dropped from it, so sums with other tables would be too low; save the tables without a minimum count",
				input.Name, input.minCount)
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
	case s.blank:
		return nil
	case s.Unit != model.Unit:
		return differs("the unit or alphabet", s.Unit.String(), model.Unit.String())
	case s.BothStrands != model.BothStrands:
		return differs("the choice of strands", strands[s.BothStrands], strands[model.BothStrands])
	case s.label != model.label && withoutMaskVersion(s.label) == withoutMaskVersion(model.label):
		return fmt.Errorf("%s (%s) and %s (%s) were counted with different versions of the masks, which spell the same line differently; count the older one again",
			model.Name, model.label, s.Name, s.label)
	case s.label != model.label:
		return differs("the reading of the input (masks, case, records)", fmt.Sprintf("%q", s.label), fmt.Sprintf("%q", model.label))
	default:
		return nil
	}
}

func withoutMaskVersion(label string) string {
	before, after, _ := strings.Cut(label, "mask/")
	return before + strings.TrimLeft(after, "0123456789")
}

// groupShards gathers the shards that belong to one result. A whole table is a result by itself.
func groupShards(inputs []*savedTable) (results [][]*savedTable) {
	byLineage := map[uint64]int{}
	for _, input := range inputs {
		if input.shard != (Shard{}) {
			if i, known := byLineage[input.lineage]; known {
				results[i] = append(results[i], input)
				continue
			}
			byLineage[input.lineage] = len(results)
		}
		results = append(results, []*savedTable{input})
	}
	return results
}

// checkCover makes sure that each wanted bin is in exactly one of a result's shards.
func checkCover(shards []*savedTable, wanted Shard) error {
	var owners [spill.BinCount]*savedTable
	for _, s := range shards {
		for bin := max(s.shard.Index-1, 0); bin < len(owners); bin += max(s.shard.Count, 1) {
			if other := owners[bin]; other != nil && other.shard == s.shard {
				return fmt.Errorf("shard %d/%d is repeated: it is in %s and in %s", s.shard.Index, s.shard.Count, other.Name, s.Name)
			} else if other != nil {
				return fmt.Errorf("%s is shard %d/%d and %s is shard %d/%d, so grams would be repeated",
					other.Name, other.shard.Index, other.shard.Count, s.Name, s.shard.Index, s.shard.Count)
			}
			owners[bin] = s
		}
	}
	for bin, owner := range owners {
		if first := shards[0]; owner == nil && wanted.holds(bin) {
			return fmt.Errorf("shard %d/%d is missing from the result that %s is shard %d/%d of; all shards must be merged from the same tables",
				bin%first.shard.Count+1, first.shard.Count, first.Name, first.shard.Index, first.shard.Count)
		}
	}
	return nil
}

// readBlocks passes the checked blocks of a bin to visit.
func (s *savedTable) readBlocks(ctx context.Context, bin int, buffer *memory.Array[byte], visit func([]byte) error) error {
	first := sort.Search(len(s.blocks), func(i int) bool { return int(s.blocks[i].bin) >= bin })
	for _, block := range s.blocks[first:] {
		if int(block.bin) != bin || ctx.Err() != nil {
			break
		}
		if err := buffer.Resize(int(block.size) + spill.Padding); err != nil {
			return err
		}
		data := buffer.Items[:block.size]
		err := readFull(s.Data, data, block.offset)
		if err == nil && checksum(data) != block.checksum {
			err = fmt.Errorf("the table is damaged: the block at byte %d fails its checksum", block.offset)
		}
		if err == nil {
			if err = visit(data); !errors.Is(err, errMalformed) && err != nil {
				return err
			}
		}
		if err != nil {
			return fmt.Errorf("%s: %w", s.Name, err)
		}
	}
	return ctx.Err()
}
