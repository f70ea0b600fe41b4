package cli

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/reprise/reprise/dup/shapes"
	"github.com/reprise/reprise/internal/wording"
)

// logFilterFlags choose the lines of a log.
type logFilterFlags struct {
	level         choice[shapes.Level]
	match, ignore expressions
	since, until  moment
}

func (l *logFilterFlags) bind(f *flagSet) {
	f.group("Choosing lines of a log")
	choose(f, &l.level, "level", "keep the lines of this level or worse",
		"|warn|error", shapes.Info, shapes.Warn, shapes.Error)
	f.value(&l.match.named, &l.match, "match",
		"keep the lines that match the regular expression `RE`; repeatable, and one match is enough")
	f.value(&l.ignore.named, &l.ignore, "ignore", "leave out the lines that match `RE`; repeatable")
	f.value(&l.since.named, &l.since, "since",
		"keep the lines from `TIME` on, such as '2026-03-14 09:00', or 15m for the last 15 minutes of the log")
	f.value(&l.until.named, &l.until, "until", "keep the lines up to `TIME`")
}

func (l *logFilterFlags) settings() []setting {
	return []setting{&l.level, &l.match, &l.ignore, &l.since, &l.until}
}

// flag makes them one setting.
func (l *logFilterFlags) flag() string { return given(l.settings()...) }

func (l *logFilterFlags) byTime() bool { return l.since.given || l.until.given }

func (l *logFilterFlags) filter() shapes.Filter {
	return shapes.Filter{
		Level: l.level.value, Match: l.match.values, Ignore: l.ignore.values,
		Since: l.since.value, Until: l.until.value,
	}
}

// readLog reads the input that is open.
func (l *logFilterFlags) readLog(r *run, options shapes.Options) (*shapes.Log, error) {
	options.Filter = l.filter()
	log, err := shapes.Read(r.ctx, r.in, options)
	if errors.Is(err, shapes.ErrNoTimes) {
		return nil, fmt.Errorf("%s: %w, so %s cannot choose any; --match and --ignore choose lines by their text",
			r.in.Files()[0].Name, err, given(&l.since, &l.until))
	}
	if err == nil && log.MixesZones() && (l.byTime() || len(r.in.Files()) > 1) {
		r.note("some times name a zone and are moved to UTC, while others name none and stand as they are, " +
			"so lines of one moment may be hours apart")
	}
	return log, err
}

// leftNothing says so, and for a choice by time, which times there were.
func (l *logFilterFlags) leftNothing(log *shapes.Log) string {
	var names []string
	for _, s := range l.settings() {
		if s.flag() != "" {
			names = append(names, s.flag())
		}
	}
	note := "the log has " + wording.Count(log.Lines(), "line", "lines") + ", and none is chosen by " +
		strings.Join(names, " and ")
	if first, last := log.Times(); l.byTime() {
		note += fmt.Sprintf("; it runs from %s to %s", first, last)
	}
	return note
}

// expressions gathers a repeated flag of regular expressions.
type expressions struct {
	named
	values []*regexp.Regexp
}

func (e *expressions) Set(text string) error {
	expression, err := regexp.Compile(text)
	if err != nil {
		return fmt.Errorf("%w; it must be a regular expression, and '%s' matches this very text",
			err, regexp.QuoteMeta(text))
	}
	e.values, e.given = append(e.values, expression), true
	return nil
}

// A moment is a time in a log.
type moment struct {
	named
	value shapes.Moment
}

func (m *moment) Set(text string) (err error) {
	m.given = true
	m.value, err = shapes.ParseMoment(text)
	return err
}
