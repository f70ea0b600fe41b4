package learn

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// This file asks whether a line that is new would be known with one part exchanged. If that part is a placeholder
// which the digits chose, or the host in syslog's prefix, the line is known.
// If it is a verdict, that is why the line is new.

// A respelling is a placeholder, and what the same value can become with other digits.
type respelling struct{ from, to string }

// respellings are for 11.0.9.1 beside 11.0.9, and 12:34 beside 7:5.
var respellings = []respelling{{"<ip>", "<num>"}, {"<num>", "<ip>"}, {"<time>", "<num>:<num>"}, {"<num>:<num>", "<time>"}}

// These bound the work for each new line.
const mostPlaces, mostOthers = 4, 12

// A stock is what the shapes of a Gate hold.
type stock struct {
	respellings []respelling
	hosts       []string // the commonest
	// verdicts are the commonest of each family.
	verdicts map[verdict.Kind][]string
}

// family returns the kind that stands for all which can take each other's place.
func family(kind verdict.Kind) verdict.Kind {
	if kind >= verdict.State && kind <= verdict.Success {
		return verdict.Failure
	}
	return kind
}

func (g *Gate) takeStock() *stock {
	s := &stock{verdicts: map[verdict.Kind][]string{}}
	for _, r := range respellings {
		if slices.ContainsFunc(g.patterns, func(pattern string) bool { return strings.Contains(pattern, r.to) }) {
			s.respellings = append(s.respellings, r)
		}
	}
	counts, hosts := map[verdict.Kind]map[string]int64{}, map[string]int64{}
	for i, k := range g.Known {
		for mark := range verdict.Scan(k.Text) {
			kind := family(mark.Kind)
			if counts[kind] == nil {
				counts[kind] = map[string]int64{}
			}
			counts[kind][k.Text[mark.Start:mark.End]] += k.Count
		}
		if host := hostOf(g.patterns[i]); host != "" && host != Wildcard {
			hosts[strings.ReplaceAll(host, Wildcard, "<num>-<num>")] += k.Count // which simplify hid
		}
	}
	for kind, count := range counts {
		s.verdicts[kind] = commonest(count)
	}
	s.hosts = commonest(hosts)
	return s
}

func commonest(counts map[string]int64) []string {
	sorted := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), strings.Compare(a, b))
	})
	return sorted[:min(len(sorted), mostOthers)]
}

// beforeHost opens a padded line of syslog.
const beforeHost = " <time> "

// hostOf returns that of a padded line such as "<time> box app[<num>]: up", or nothing.
func hostOf(text string) string {
	rest, isTimed := strings.CutPrefix(text, beforeHost)
	host, rest, _ := strings.Cut(rest, " ")
	program, _, hasNumber := strings.Cut(rest, "[<num>]: ")
	isName := host != "" && tokenEnd(host, 0) == len(host) && classify(host, strings.ToLower(host)) < verb
	if !isTimed || !hasNumber || strings.Count(program, " ") > 1 || !isName || isTelling(host, false) {
		return ""
	}
	return host
}

// findRespelled returns the shape that knows a padded line with placeholders respelled, and its slots in
// the line as it is, or -1. It tries the last few one at a time, and then together.
func (g *Gate) findRespelled(text string) (int, []Span) {
	for _, r := range g.stock().respellings {
		var places []int
		for end := len(text); len(places) < mostPlaces; {
			end = strings.LastIndex(text[:end], r.from)
			if end < 0 {
				break
			}
			places = slices.Insert(places, 0, end)
		}
		choices := slices.Collect(slices.Chunk(places, 1))
		if len(places) > 1 {
			choices = append(choices, places)
		}
		for _, chosen := range choices {
			if shape, slots := g.findWith(text, r, chosen); shape >= 0 {
				return shape, slots
			}
		}
	}
	if host := hostOf(text); host != "" {
		for _, other := range g.stock().hosts {
			if shape, slots := g.findWith(text, respelling{host, other}, []int{len(beforeHost)}); shape >= 0 {
				return shape, slots
			}
		}
	}
	return -1, nil
}

func (g *Gate) findWith(text string, r respelling, places []int) (int, []Span) {
	respelled := r.apply(text, places)
	shape, _ := g.find(respelled)
	if shape < 0 {
		return -1, nil
	}
	slots, _ := match(g.patterns[shape], respelled)
	return shape, r.undo(slots, places)
}

func (r respelling) apply(text string, places []int) string {
	for _, at := range slices.Backward(places) {
		text = text[:at] + r.to + text[at+len(r.from):]
	}
	return text
}

// undo moves spans from a respelled text back. One that ends within a respelled part takes all of it.
func (r respelling) undo(spans []Span, places []int) []Span {
	for _, at := range places {
		moved := func(offset, ifWithin int) int {
			switch {
			case offset <= at:
				return offset
			case offset < at+len(r.to):
				return ifWithin
			default:
				return offset - len(r.to) + len(r.from)
			}
		}
		for i, span := range spans {
			spans[i] = Span{moved(span.Start, at), moved(span.End, at+len(r.from))}
		}
	}
	return spans
}

// otherVerdict names the verdict of a padded line in whose place others would make it known.
func (g *Gate) otherVerdict(text string) Reason {
	tried := 0
	for mark := range verdict.Scan(text) {
		if mark.Kind == verdict.Lifecycle {
			continue
		}
		reason := Reason{Why: NewVerdict, Text: text[mark.Start:mark.End]}
		for _, other := range g.stock().verdicts[family(mark.Kind)] {
			if other == reason.Text {
				continue
			}
			if shape, _ := g.find(text[:mark.Start] + other + text[mark.End:]); shape >= 0 {
				reason.Seen = append(reason.Seen, other)
			}
		}
		if len(reason.Seen) > 0 {
			return reason
		}
		tried++
		if tried == mostPlaces {
			break
		}
	}
	return Reason{Why: NoShape}
}
