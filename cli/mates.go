package cli

import (
	"cmp"

	"github.com/reprise/reprise/dup/read"
)

// mateFlags are for the commands that write whole records, perhaps in pairs.
type mateFlags struct {
	paired, interleaved, noNameCheck toggle
	output2                          text
}

func (m *mateFlags) bind(f *flagSet) {
	f.group("Pairs of reads")
	f.toggle(&m.paired, "paired", "read mates from two files, and keep or drop both together")
	f.toggle(&m.interleaved, "interleaved", "like --paired, for mates that follow each other in one file")
	f.target(&m.output2, "output2", "with --paired, write the second mates to `FILE`")
	f.toggle(&m.noNameCheck, "no-name-check", "accept mates whose names differ")
}

func (m *mateFlags) hasMates() bool { return m.paired.on || m.interleaved.on }

func (m *mateFlags) check(c *common, operands []string) error {
	hasOutputs := c.dryRun.on || c.output.given && m.output2.given
	switch {
	case m.paired.on && (len(operands) != 2 || !hasOutputs):
		return usagef("--paired takes two files and two outputs, as in: --paired A B -o OUT1 --output2 OUT2")
	case m.noNameCheck.on && !m.hasMates():
		return usagef("--no-name-check makes no sense without --paired or --interleaved")
	}
	return cmp.Or(needs(&m.paired, "--paired", &m.output2), excludes(&m.paired, &m.interleaved))
}

// open returns one input, or two of mates.
func (m *mateFlags) open(r *run, keep read.Keep) (inputs []*read.Input, err error) {
	options, groups := r.reading, [][]string{r.operands}
	if m.paired.on {
		options.Memory, groups = options.Memory/int64(len(r.operands)), eachAlone(r.operands)
	}
	if m.hasMates() {
		keep = min(keep, read.RecordNames)
	}
	for _, paths := range groups {
		files, err := r.findFiles(paths)
		if err != nil {
			return nil, err
		}
		in, err := r.openInput(options, keep, files)
		if inputs = append(inputs, in); err != nil {
			return nil, err
		}
		if m.noNameCheck.on && in.Format() == read.Text {
			r.idle("lines have no names", &m.noNameCheck)
		}
	}
	return inputs, nil
}

// outputs starts those of the records that are kept.
func (m *mateFlags) outputs(r *run) (read.CopyOptions, error) {
	options := read.CopyOptions{Interleaved: m.interleaved.on, NoNameCheck: m.noNameCheck.on}
	if r.dryRun.on {
		return options, nil
	}
	var errs [2]error
	options.Kept[0], errs[0] = r.create(r.outputPath())
	options.Kept[1], errs[1] = r.createIf(&m.output2)
	return options, cmp.Or(errs[:]...)
}
