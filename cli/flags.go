package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"
)

// A flagSet binds the flags of one command to the fields of its configuration.
type flagSet struct {
	*common
	all   []cli.Flag
	title string
}

// group puts the flags from now on under a title in the help.
func (f *flagSet) group(title string) { f.title = title + ":" }

// A setting is the value of a flag.
type setting interface {
	// flag returns its name, with dashes, if it was given.
	flag() string
}

// given returns the first of some flags that is on the command line.
func given(settings ...setting) string {
	for _, s := range settings {
		if name := s.flag(); name != "" {
			return name
		}
	}
	return ""
}

// excludes refuses the other flags if the first is given.
func excludes(first setting, others ...setting) error {
	if other := given(others...); other != "" && first.flag() != "" {
		return usagef("%s makes no sense with %s", other, first.flag())
	}
	return nil
}

// needs refuses the other flags unless the first, which has that name, is given.
func needs(first setting, name string, others ...setting) error {
	if other := given(others...); other != "" && first.flag() == "" {
		return usagef("%s makes no sense without %s", other, name)
	}
	return nil
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

// A toggle is a flag without a value.
type toggle struct {
	name string
	on   bool
}

func (t *toggle) flag() string {
	if !t.on {
		return ""
	}
	return dashed(t.name)
}

// toggle takes the names as "long, alias, alias", as all these do.
func (f *flagSet) toggle(t *toggle, names, help string) {
	all := strings.Split(names, ", ")
	t.name = all[0]
	f.all = append(f.all, &cli.BoolFlag{Category: f.title, Name: all[0], Aliases: all[1:], Usage: help, Destination: &t.on, DisableDefaultText: true})
}

// named is what all flags with a value share. A value checks itself, so a wrong one is a usage error before any work.
type named struct {
	name  string
	given bool
}

func (n *named) flag() string {
	if !n.given {
		return ""
	}
	return dashed(n.name)
}

// String is the default that the help shows.
func (n *named) String() string { return "" }

func (f *flagSet) value(n *named, value cli.Generic, names, help string) *cli.GenericFlag {
	all := strings.Split(names, ", ")
	flag := &cli.GenericFlag{Category: f.title, Name: all[0], Aliases: all[1:], Usage: help, Value: value}
	n.name, f.all = all[0], append(f.all, flag)
	return flag
}

// A number is a whole number within bounds. It is zero until it is set.
type number struct {
	named
	least, most, value int
}

func (f *flagSet) number(n *number, names, help string, least int) {
	n.least, n.most = least, cmp.Or(n.most, math.MaxInt)
	f.value(&n.named, n, names, help)
}

func (n *number) Set(text string) (err error) {
	n.given = true
	if n.value, err = strconv.Atoi(text); err == nil && n.value >= n.least && n.value <= n.most {
		return nil
	}
	if n.most < math.MaxInt {
		return fmt.Errorf("it must be a whole number from %d to %d", n.least, n.most)
	}
	return fmt.Errorf("it must be a whole number, %d or more", n.least)
}

// A share is up to 1, and may be typed as a percentage.
type share struct {
	named
	least, value float64
}

// aboveZero is the least of a share that must not be zero.
const aboveZero = 1e-9

func (f *flagSet) share(s *share, names, help string, least float64) {
	s.least = least
	f.value(&s.named, s, names, help)
}

func (s *share) Set(text string) (err error) {
	if percent, ok := strings.CutSuffix(text, "%"); ok {
		text = percent + "e-2" // which rounds as the same share does if it is typed out
	}
	s.given = true
	switch s.value, err = strconv.ParseFloat(text, 64); {
	case err == nil && s.value >= s.least && s.value <= 1:
		return nil
	case s.least == aboveZero:
		return errors.New("it must be a number above 0 and up to 1, or a percentage such as 80%")
	default:
		return fmt.Errorf("it must be a number from %g to 1, or a percentage such as 90%%", s.least)
	}
}

// A text is any string.
type text struct {
	named
	value string
}

func (f *flagSet) text(t *text, names, help string) { f.value(&t.named, t, names, help) }

func (t *text) Set(value string) error {
	t.value, t.given = value, true
	return nil
}

// path takes a file or directory, whose name must not be empty.
func (f *flagSet) path(t *text, names, help string) {
	f.value(&t.named, t, names, help).TakesFile = true
	f.paths = append(f.paths, t)
}

// target takes a file to write.
func (f *flagSet) target(t *text, names, help string) {
	f.path(t, names, help)
	f.targets = append(f.targets, t)
}

// A list gathers a repeated flag byte for byte. The library's own lists split at
// commas, trim spaces and spoil invalid UTF-8.
type list struct {
	named
	values []string
}

func (f *flagSet) list(l *list, names, help string) { f.value(&l.named, l, names, help) }

func (l *list) Set(value string) error {
	l.values, l.given = append(l.values, value), true
	return nil
}

// A choice is one of some words, each of which stands for a value.
type choice[T any] struct {
	named
	words  []string
	values []T
	word   string
	value  T
}

// choose takes one of the words, which are parted by |. The first is the default, and may be empty.
func choose[T any](f *flagSet, c *choice[T], names, help, words string, values ...T) {
	c.words, c.values = strings.Split(words, "|"), values
	c.word, c.value = c.words[0], values[0]
	if c.word == "" {
		c.words, c.values = c.words[1:], values[1:]
	}
	f.value(&c.named, c, names, help+"; `WORD` is "+strings.Join(c.words, "|"))
}

func (c *choice[T]) Set(word string) error {
	at := slices.Index(c.words, strings.ToLower(word))
	if at < 0 {
		return fmt.Errorf("it must be one of %s%s", strings.Join(c.words, ", "), suggestion(word, "", c.words))
	}
	c.word, c.value, c.given = c.words[at], c.values[at], true
	return nil
}

func (c *choice[T]) String() string    { return c.word }
func (c *choice[T]) choices() []string { return c.words }

// A usageError is one that the command line, not the data, is to blame for.
type usageError string

func (e usageError) Error() string { return string(e) }

func usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }
