package shapes

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/reprise/reprise/dup/internal/logtime"
)

// A Moment is the Since or Until of a [Filter]. The zero Moment is no bound.
type Moment struct {
	at time.Time
	// class says how much of at was given. Without one, ago counts back from the log's end.
	class logtime.Class
	ago   time.Duration
	isSet bool
}

// At returns a time as a Moment. The times of a log that names no zone are taken for UTC.
func At(t time.Time) Moment { return Moment{at: t.UTC(), class: logtime.Dated, isSet: true} }

// BeforeEnd returns the Moment that lies d before the last time of a log.
func BeforeEnd(d time.Duration) Moment { return Moment{ago: d, isSet: true} }

// IsZero reports whether the Moment is no bound.
func (m Moment) IsZero() bool { return !m.isSet }

var layouts = [logtime.Classes][]string{
	logtime.Clock:    {"15:04:05", "15:04"},
	logtime.Yearless: {"Jan 2 15:04:05", "Jan 2 15:04", "Jan 2"},
	logtime.Dated: {
		"2006-01-02T15:04:05Z07:00", "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05Z0700",
		"2006-01-02T15:04:05", "2006-01-02T15:04", "2006-01-02T15", "2006-01-02", "2006-01", "2006",
	},
}

// ParseMoment reads a time in RFC 3339, with a T or a space before the clock. A start of one, such as "2026-03-14 09",
// stands for its first instant. "Mar 27 13:05" and "13:05" stand for the last such time in the log. A duration such as
// "15m" or "2d" counts back from the log's last time.
func ParseMoment(text string) (Moment, error) {
	text = strings.Join(strings.Fields(text), " ")
	if ago, ok := parseDuration(text); ok {
		return BeforeEnd(ago), nil
	}
	for class, spellings := range layouts {
		spelled := text
		if logtime.Class(class) == logtime.Dated {
			spelled = strings.ToUpper(strings.Replace(strings.Replace(text, " ", "T", 1), " ", "", 1))
		}
		for _, layout := range spellings {
			if at, err := time.Parse(layout, spelled); err == nil {
				return Moment{at: at.UTC(), class: logtime.Class(class), isSet: true}, nil
			}
		}
	}
	return Moment{}, errors.New("it must be a time such as 2026-03-14T09:00:44Z, 2026-03-14 09:00 or 2026-03-14, " +
		"or a duration before the log's end such as 15m, 2h or 3d")
}

const day = 24 * time.Hour

func parseDuration(text string) (time.Duration, bool) {
	if number, inDays := strings.CutSuffix(text, "d"); inDays {
		days, err := strconv.ParseUint(number, 10, 16)
		return time.Duration(days) * day, err == nil
	}
	d, err := time.ParseDuration(text)
	return d, err == nil && d >= 0 && text != "0"
}

// in returns the Moment among a log's times of one class. What either lacks of a date comes from the log.
func (m Moment) in(a *axis, class logtime.Class) logtime.Time {
	at, given := m.at, m.class
	if given == logtime.None {
		at, given = a.last[a.class].UTC().Add(-m.ago), a.class
		if class == given {
			return logtime.Of(at)
		}
	}
	if min(given, class) == logtime.Dated {
		return logtime.Of(at)
	}
	first, last := a.first[class].UTC(), a.last[class].UTC()
	moved := func(to time.Time) time.Time {
		year, month, dayOfMonth := to.Date()
		if min(given, class) == logtime.Yearless {
			_, month, dayOfMonth = at.Date()
		}
		return time.Date(year, month, dayOfMonth, at.Hour(), at.Minute(), at.Second(), at.Nanosecond(), time.UTC)
	}
	late := moved(last)
	if !late.After(last) {
		return logtime.Of(late)
	}
	// It lies after the end, or else a day or a year earlier, if that is within the log or nearer to it.
	early := late.AddDate(-1, 0, 0)
	if min(given, class) == logtime.Clock {
		early = late.Add(-day)
	}
	if !moved(first).Equal(late) && first.Sub(early) < late.Sub(last) {
		return logtime.Of(early)
	}
	return logtime.Of(late)
}
