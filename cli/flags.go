package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

// The categories of flags in help. A command's own flags have none and come first.
const (
	inputFlagsTitle    = "Input:"
	outputFlagsTitle   = "Output:"
	resourceFlagsTitle = "Resources:"
)

// names splits "long, alias, alias".
func names(list string) (name string, aliases []string) {
	all := strings.Split(list, ", ")
	return all[0], all[1:]
}

func switchFlag(category, list, help string) cli.Flag {
	name, aliases := names(list)
	return &cli.BoolFlag{Category: category, Name: name, Aliases: aliases, Usage: help, DisableDefaultText: true}
}

func textFlag(category, list, help string) *cli.StringFlag {
	name, aliases := names(list)
	return &cli.StringFlag{Category: category, Name: name, Aliases: aliases, Usage: help}
}

func pathFlag(category, list, help string) cli.Flag {
	flag := textFlag(category, list, help)
	flag.TakesFile = true
	return flag
}

// valueFlag takes a value that checks itself, so a wrong one is a usage error before any work.
func valueFlag(category, list, help string, value cli.Generic) cli.Flag {
	name, aliases := names(list)
	return &cli.GenericFlag{Category: category, Name: name, Aliases: aliases, Usage: help, Value: value}
}

// A number is a whole number within bounds. It is zero until it is set.
type number struct{ least, most, value int }

func numberFlag(category, list, help string, least int) cli.Flag {
	return valueFlag(category, list, help, &number{least: least, most: math.MaxInt})
}

func (n *number) Set(text string) (err error) {
	if n.value, err = strconv.Atoi(text); err == nil && n.value >= n.least && n.value <= n.most {
		return nil
	}
	if n.most < math.MaxInt {
		return fmt.Errorf("it must be a whole number from %d to %d", n.least, n.most)
	}
	return fmt.Errorf("it must be a whole number, %d or more", n.least)
}

func (n *number) String() string { return "" }

func (n *number) Serialize() string { return strconv.Itoa(n.value) }

// A fraction is from 0 to 1.
type fraction float64

func shareFlag(name, help string) cli.Flag { return valueFlag("", name, help, new(fraction)) }

func (f *fraction) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(value >= 0 && value <= 1) {
		return errors.New("it must be a number from 0 to 1")
	}
	*f = fraction(value)
	return nil
}

func (f *fraction) String() string { return "" }

// A choice is one of some words.
type choice struct {
	words []string
	value string
}

// choiceFlag takes one of the words, which are parted by |. Unless the first is
// empty, it is the default.
func choiceFlag(category, list, words, help string) cli.Flag {
	all := strings.Split(words, "|")
	value := &choice{slices.DeleteFunc(slices.Clone(all), func(word string) bool { return word == "" }), all[0]}
	return valueFlag(category, list, help+"; `WORD` is "+strings.Join(value.words, "|"), value)
}

func (c *choice) Set(word string) error {
	if c.value = strings.ToLower(word); !slices.Contains(c.words, c.value) {
		return fmt.Errorf("it must be one of %s%s", strings.Join(c.words, ", "), suggestion(word, "", c.words))
	}
	return nil
}

func (c *choice) String() string { return c.value }

// A list gathers a repeated flag byte for byte. The library's own lists split at
// commas, trim spaces and spoil invalid UTF-8.
type list []string

// aliasCopy is what the library passes to Set for each alias. No argument holds a NUL.
const aliasCopy = "\x00"

func (l *list) Set(value string) error {
	if value != aliasCopy {
		*l = append(*l, value)
	}
	return nil
}

func (l *list) String() string { return "" }

func (l *list) Serialize() string { return aliasCopy }

// flagValues reads the flags of a command. A flag that it does not have is zero.
type flagValues struct {
	*cli.Context
	line commandLine
}

// IsSet replaces the library's, which runs a regular expression over every flag's name.
func (f flagValues) IsSet(name string) bool { return findFlag(f.line.given, name) != nil }

// Generic also knows the flags that are not given, with their defaults.
func (f flagValues) Generic(name string) cli.Generic {
	if flag, ok := findFlag(f.line.flags, name).(*cli.GenericFlag); ok {
		return flag.Value
	}
	return nil
}

func (f flagValues) String(name string) string {
	if value := f.Generic(name); value != nil {
		return value.String()
	}
	return f.Context.String(name)
}

func (f flagValues) number(name string) int {
	if n, ok := f.Generic(name).(*number); ok {
		return n.value
	}
	return 0
}

func (f flagValues) share(name string) float64 { return float64(*f.Generic(name).(*fraction)) }

func (f flagValues) list(name string) []string {
	if l, ok := f.Generic(name).(*list); ok {
		return *l
	}
	return nil
}

func (f flagValues) grouping() dup.Grouping {
	return map[string]dup.Grouping{"file": dup.ByFile, "record": dup.ByRecord}[f.String("by")]
}

// given returns the first of the flags that is on the command line, with its dashes.
func (f flagValues) given(names ...string) string {
	for _, name := range names {
		if f.IsSet(name) && (takesValue(findFlag(f.line.given, name)) || f.Bool(name)) {
			return dashed(name)
		}
	}
	return ""
}

// excludes refuses the other flags if the first is given.
func (f flagValues) excludes(name string, others ...string) error {
	if other := f.given(others...); other != "" && f.given(name) != "" {
		return usage.Errorf("%s makes no sense with %s", other, dashed(name))
	}
	return nil
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

func byFlag() cli.Flag { return choiceFlag("", "by", "|file|record", "count apart in each") }

func noOverlapFlag() cli.Flag {
	return switchFlag("", "no-overlap", "take occurrences greedily from the left, so that none overlap")
}

func circularFlag() cli.Flag {
	return switchFlag("", "circular", "sequences: each also continues from its end into its start")
}

func positionsFlag() cli.Flag { return switchFlag("", "positions", "list every occurrence") }

func learnFlag() cli.Flag {
	return switchFlag("", "learn", "logs: compare lines by their learned shapes; implies --log")
}

func minFilesFlag() cli.Flag {
	return numberFlag("", "min-files", "keep what occurs in at least `N` files", 1)
}

func maxOccurrencesFlag() cli.Flag {
	return numberFlag(outputFlagsTitle, "max-occurrences", "in text, list at most `N` places and count the rest (default: 20)", 0)
}

// outputFlags are those of a command that writes the given formats.
func outputFlags(formats string) []cli.Flag {
	return []cli.Flag{
		choiceFlag(outputFlagsTitle, "format", formats, "how to write results"),
		outputFlag(),
	}
}

func outputFlag() cli.Flag {
	return pathFlag(outputFlagsTitle, "output, o", "write to `FILE`, whole or not at all; .gz and .zst compress")
}

const allFormats = "text|tsv|json|bed|fasta"

func runFlags() []cli.Flag {
	return []cli.Flag{
		switchFlag(outputFlagsTitle, "quiet, q", "no progress, warnings or notes"),
		switchFlag(outputFlagsTitle, "verbose", "tell what was detected and each step of the work"),
		valueFlag(resourceFlagsTitle, "threads, j", "use `N` threads (default: all that the machine or cgroup allows)", &number{least: 1, most: 4096}),
		textFlag(resourceFlagsTitle, "memory", "stay within `SIZE`, such as 500M or 2G (default: 3/4 of what the machine or cgroup allows)"),
		pathFlag(resourceFlagsTitle, "temp-dir", "spill to `DIR` (default: the system's temporary directory)"),
		switchFlag(resourceFlagsTitle, "no-prefilter", "do not screen with xxhash before the double-modulus hash; slower, with the same results"),
	}
}
