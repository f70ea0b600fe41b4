package dedup

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/parts"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/hashing"
)

// A plan is what all jobs of a run go by.
type plan struct {
	Version  string
	Settings settings
	// Unit and Format are as they were detected.
	Unit   read.UnitChoice
	Format read.Format
	// Fields is how many each record has.
	Fields int
	Seed   uint64
	Files  []plannedFile
	// Ends divide the files into a slice for each shard.
	Ends []int
}

// settings are all that bears on the result.
type settings struct {
	Preparation, Encoding, Field, IDField                   string
	Unit                                                    read.UnitChoice
	Format                                                  read.Format
	BothStrands, PerLine, PreferWords, Verdicts, IgnoreGaps bool
	Fragments                                               Fragments
	Records                                                 Records
}

func settingsOf(r read.Options, o Options) settings {
	return settings{
		Preparation: r.Label(), Encoding: r.Encoding, Field: r.Field, IDField: r.IDField, Unit: r.Unit,
		Format: r.Format, BothStrands: r.BothStrands || o.BothStrands, PerLine: r.PerLine || r.Records,
		PreferWords: r.PreferWords, Verdicts: r.Verdicts, IgnoreGaps: r.IgnoreGaps,
		Fragments: o.Fragments, Records: o.Records,
	}
}

type plannedFile struct {
	Name           []byte // since a path need not be UTF-8
	Size, Modified int64
	Aside          bool
}

func planFile(file read.File) plannedFile {
	return plannedFile{[]byte(file.Name), file.Info.Size(), file.Info.ModTime().UnixNano(), file.Aside}
}

// version names this build of the module, and the order of its bytes.
func version() string {
	const layout = 2
	name := fmt.Sprint(layout, binary.NativeEndian.Uint16([]byte{0, 1}))
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if filepath.Base(module.Path) == "reprise" {
				name += " " + module.Version
			}
		}
	}
	return name
}

const planName = "plan"

// Plan starts a run that several machines share. It lists the files in the directory scratch, which all machines
// must see, and divides them into one slice for each shard. Then each [Stage] runs in turn, as a [Job] for each
// shard. The result is the same as that of [Write], byte for byte. The files in scratch serve one run of one
// release.
func Plan(ctx context.Context, scratch string, shards int, reading read.Options, options Options, files ...read.File) error {
	if shards < 1 || shards > dup.MaxShards || options.Marker != nil {
		return fmt.Errorf("dedup: a plan takes 1 to %d shards, and no Marker", dup.MaxShards)
	}
	in, err := read.OpenFiles(ctx, reading, files...)
	if err != nil {
		return err
	}
	defer in.Close()
	if err := cmp.Or(options.check(inner(in)), checkFiles(in), options.checkTables(ctx, inner(in))); err != nil {
		return err
	}
	if options.spansValues(inner(in).Plan()) {
		return errors.New("dedup: several machines judge a value only by passages within it, " +
			"and these run over several; make each value a record, or take passages of one line")
	}
	p := plan{
		Version: version(), Settings: settingsOf(reading, options), Seed: rand.Uint64(),
		Unit: in.Preparation().Unit, Format: in.Format(), Fields: in.Source(ctx).Fields,
	}
	total := int64(0)
	for _, file := range in.Files() {
		if file.Name == "-" || file.Info == nil || !file.Info.Mode().IsRegular() {
			return fmt.Errorf("%s: several jobs must read this, so it must be a plain file", file.Name)
		}
		p.Files, total = append(p.Files, planFile(file)), total+file.Info.Size()+1
	}
	for end, size := 0, int64(0); len(p.Ends) < shards; p.Ends = append(p.Ends, end) {
		for ; end < len(p.Files) && float64(size) < float64(total)*(float64(len(p.Ends)+1)/float64(shards)); end++ {
			size += p.Files[end].Size + 1
		}
	}
	if err := os.MkdirAll(scratch, 0o777); err != nil {
		return err
	}
	return parts.WriteFile(filepath.Join(scratch, planName), func(out *bufio.Writer) error {
		text, err := json.Marshal(p)
		_, _ = fmt.Fprintf(out, "%s\n%016x\n", text, hashing.Prefilter(text)) // out keeps the error
		return err
	})
}

func loadPlan(scratch string, wanted settings) (p plan, folder parts.Folder, err error) {
	path := filepath.Join(scratch, planName)
	data, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return p, folder, fmt.Errorf("%s is missing; the plan comes first", path)
	}
	text, sum, _ := bytes.Cut(data, []byte("\n"))
	folder = parts.Folder{Path: scratch, Identity: hashing.Prefilter(text)}
	switch {
	case err != nil:
	case string(sum) != fmt.Sprintf("%016x\n", folder.Identity) || json.Unmarshal(text, &p) != nil:
		err = fmt.Errorf("%s is cut short, or has changed since it was written; plan again", path)
	case p.Version != version():
		err = fmt.Errorf("%s is of another version of reprise; plan again", path)
	case p.Settings != wanted:
		err = fmt.Errorf("%s has other settings; every job takes those of the plan", path)
	}
	return p, folder, err
}

// slice returns the bounds of a shard's files. Shards count from zero here.
func (p *plan) slice(shard int) (first, end int) {
	if shard > 0 {
		first = p.Ends[shard-1]
	}
	return first, p.Ends[shard]
}

// open returns the files of a slice, unless any has changed.
func (p *plan) open(ctx context.Context, shard int, reading read.Options) (*read.Input, error) {
	var files []read.File
	first, end := p.slice(shard)
	for _, planned := range p.Files[first:end] {
		found, err := read.Find(read.Selection{}, string(planned.Name))
		if err != nil {
			return nil, err
		}
		if len(found) != 1 || found[0].Info == nil || found[0].Info.Size() != planned.Size || found[0].Info.ModTime().UnixNano() != planned.Modified {
			return nil, fmt.Errorf("%s has changed since the plan was made; plan again", planned.Name)
		}
		found[0].Aside = planned.Aside
		files = append(files, found[0])
	}
	if p.Unit.Symbol() >= dup.DNA { // a slice must not guess otherwise
		reading.Unit = p.Unit
	}
	in, err := read.OpenFiles(ctx, reading, files...)
	if err != nil {
		return nil, err
	}
	isOtherKind := in.Preparation().Unit != p.Unit || (in.Format() == read.Text) != (p.Format == read.Text)
	if in.Format() != read.Auto && isOtherKind {
		in.Close()
		return nil, fmt.Errorf("%s and %s: text and sequence files cannot be read in one run", p.Files[0].Name, files[0].Name)
	}
	return in, nil
}
