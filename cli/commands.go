package cli

import (
	"strings"
)

// A command is static data, so that only the one that runs costs any time.
type command struct {
	name, alias, group string
	// summary completes "Gives"; examples are command lines, each after a line feed.
	summary, synopsis, about, examples string
	job                                func() job
	// impliedFlag is accepted but changes nothing, so the short help only names it.
	impliedFlag string
	// streams is set if its memory does not grow with the input, since it streams or spills.
	streams bool
}

// The groups of commands, by task.
const (
	findGroup   = "Find repeats"
	searchGroup = "Search"
	tableGroup  = "Count and compare k-grams (k-mers, n-grams)"
	copyGroup   = "Write a copy"
	shellGroup  = "Set up a shell"
)

// commands are in the order of the help.
var commands = []*command{
	&repeatsCommand, &shapesCommand, &digestCommand, &longestDupCommand, &annotateCommand, &reportCommand,
	&countCommand, &locateCommand,
	&gramsCommand, &mergeCommand, &intersectCommand, &subtractCommand, &compareCommand, &lookupCommand,
	&dedupCommand, &filterCommand,
	&completionCommand, &manCommand,
}

func (c *command) names() []string { return strings.Fields(c.name + " " + c.alias) }

func (c *command) newJob() (job, *flagSet) {
	job, flags := c.job(), &flagSet{common: &common{}}
	job.bind(flags)
	return job, flags
}
