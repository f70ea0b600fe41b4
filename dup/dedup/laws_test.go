package dedup

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// A trial is a corpus in some format, perhaps beside records that are set aside.
type trial struct {
	*testing.T
	random      *rand.Rand
	format      format
	aside, rows []row
	hasB        bool
}

// randomRows share passages, and have all that a format must escape.
func randomRows(random *rand.Rand, count int) (rows []row) {
	symbols := []rune("abcdefgh é\",;\t\n\\")
	var earlier []string
	text := func() string {
		var made []rune
		for range random.IntN(4) {
			switch old := []rune(strings.Join(earlier[max(len(earlier)-1-random.IntN(4), 0):], "")); {
			case random.IntN(12) == 0:
				made = append(made, []rune(strings.Repeat("ab"[random.IntN(2):], 90))...)
			case len(old) > 0 && random.IntN(3) > 0:
				from := random.IntN(len(old))
				made = append(made, old[from:min(from+random.IntN(25), len(old))]...)
			default:
				for range random.IntN(12) {
					made = append(made, symbols[random.IntN(len(symbols))])
				}
			}
		}
		earlier = append(earlier, string(made))
		return string(made)
	}
	for i := range count {
		r := row{A: text(), B: text()}
		if i > 0 && random.IntN(4) == 0 {
			r.A, r.B = rows[random.IntN(i)].A, rows[random.IntN(i)].B
		}
		if i > 0 && random.IntN(4) == 0 {
			r = rows[random.IntN(i)]
		}
		r.ID = fmt.Sprint("row ", i)
		rows = append(rows, r)
	}
	return rows
}

func forAllFormats(t *testing.T, check func(c trial)) {
	for seed := range len(formats) * map[bool]int{false: 40, true: 4}[testing.Short()] {
		random := rand.New(rand.NewPCG(34, uint64(seed)))
		c := trial{random: random, format: formats[seed%len(formats)], rows: randomRows(random, 8+random.IntN(25)),
			hasB: random.IntN(2) == 0}
		if random.IntN(3) == 0 {
			c.aside, c.rows = c.rows[:5], c.rows[5:]
		}
		t.Run(fmt.Sprint(c.format.name, seed), func(t *testing.T) {
			c.T = t
			check(c)
		})
	}
}

func (c trial) fields(r row) []string {
	return []string{r.A, r.B}[:map[bool]int{false: 1, true: 2}[c.hasB]]
}

func (c trial) key(r row) string { return fmt.Sprintf("%q", c.fields(r)) }

func (c trial) open(preparation read.Preparation) *read.Input {
	files := []read.File{read.FromText(c.format.name, c.format.write(c.random, c.rows))}
	if c.aside != nil {
		files = slices.Insert(files, 0, read.FromText("aside/"+c.format.name, c.format.write(c.random, c.aside)))
		files[0].Aside = true
	}
	options := read.Options{Preparation: preparation, Field: read.Fields(c.fields(row{A: "a", B: "b"})...),
		IDField: "id"}
	in, err := read.OpenFiles(ctx, options, files...)
	require.NoError(c, err)
	c.Cleanup(in.Close)
	return in
}

// write returns the rows of the copy, which must be valid.
func (c trial) write(preparation read.Preparation, options Options) (kept []row, dropped []Duplicate, summary Summary) {
	if options.dropsRecords() {
		options.OnDrop = func(d Duplicate) error {
			dropped = append(dropped, d)
			return nil
		}
	}
	var out strings.Builder
	summary, err := Write(ctx, &out, c.open(preparation), options)
	require.NoError(c, err)
	return c.format.read(c.T, out.String()), dropped, summary
}

func (c trial) row(id string) row {
	all := slices.Concat(c.aside, c.rows)
	return all[slices.IndexFunc(all, func(r row) bool { return r.ID == id })]
}

func windows(text string, length int) (all []string) {
	for chars := []rune(text); len(chars) >= length; chars = chars[1:] {
		all = append(all, string(chars[:length]))
	}
	return all
}

// isBoilerplate returns a test of whether a window stands in so many records.
func (c trial) isBoilerplate(length, records int) func(window string) bool {
	holders := map[string][]string{}
	for _, r := range slices.Concat(c.aside, c.rows) {
		for _, text := range c.fields(r) {
			for _, window := range windows(text, length) {
				holders[window] = slices.Compact(append(holders[window], r.ID))
			}
		}
	}
	return func(window string) bool { return len(holders[window]) >= records }
}

// copied marks the characters of a text that lie under a window which is known, and then learns that window if
// asked to.
func copied(text string, length int, isKnown func(string) bool, learn func(string)) (marks []bool, count int) {
	marks = make([]bool, len([]rune(text)))
	for start, window := range windows(text, length) {
		for i := start; i < start+length && isKnown(window); i++ {
			if !marks[i] {
				marks[i], count = true, count+1
			}
		}
		learn(window)
	}
	return marks, count
}

func (c trial) known(length int) (known map[string]bool, learnAll func(row)) {
	known = map[string]bool{}
	learnAll = func(r row) {
		for _, text := range c.fields(r) {
			for _, window := range windows(text, length) {
				known[window] = true
			}
		}
	}
	for _, r := range c.aside {
		learnAll(r)
	}
	return known, learnAll
}

func (c trial) isLeaked(r row, options Options) bool {
	return options.MinRecords < 2 &&
		slices.ContainsFunc(c.aside, func(other row) bool { return c.key(other) == c.key(r) })
}

func (c trial) size(r row) (size, longest int) {
	for _, text := range c.fields(r) {
		size, longest = size+len([]rune(text)), max(longest, len([]rune(text)))
	}
	return size, longest
}

func (c trial) randomFragments() Options {
	return Options{Fragments: Fragments{MinLength: 1 + c.random.IntN(9), MinRecords: max(c.random.IntN(6)-2, 0)}}
}

func TestFragmentsGoOnlyAfterTheirFirstCopy(t *testing.T) {
	forAllFormats(t, func(c trial) {
		options := c.randomFragments()
		got, _, summary := c.write(read.Preparation{}, options)
		require.Len(c, got, len(c.rows))
		known, _ := c.known(options.MinLength)
		isBoilerplate, want := c.isBoilerplate(options.MinLength, options.MinRecords), Summary{}
		for i, r := range c.rows {
			left := []string{r.A, r.B}
			for field, text := range c.fields(r) {
				goes, _ := copied(text, options.MinLength,
					func(window string) bool { return known[window] && isBoilerplate(window) },
					func(window string) { known[window] = known[window] || c.aside == nil })
				left[field] = ""
				for at, char := range []rune(text) {
					if !goes[at] && !c.isLeaked(r, options) {
						left[field] += string(char)
					}
				}
			}
			if mayBeInParts := strings.HasSuffix(c.format.name, ".log"); !mayBeInParts || got[i] != r {
				require.Equal(c, row{r.ID, left[0], left[1]}, got[i])
			}
			size, longest := c.size(r)
			kept, _ := c.size(got[i])
			want.Total, want.Removed = want.Total+int64(size), want.Removed+int64(size-kept)
			if size > 0 && kept == 0 {
				want.Emptied++
			}
			if size > 0 && longest < options.MinLength && !c.isLeaked(r, options) {
				want.TooShort++
			}
		}
		require.Equal(c, want, summary)
	})
}

func TestARecordGoesOnlyByWhatRecordsThatStayHold(t *testing.T) {
	forAllFormats(t, func(c trial) {
		options := c.randomFragments()
		options.Drop, options.DropAbove = true, c.random.Float64()
		got, dropped, summary := c.write(read.Preparation{}, options)
		require.Equal(c, [2]int64{int64(len(dropped)), int64(len(c.rows))}, [2]int64{summary.Dropped, summary.Records})
		known, learnAll := c.known(options.MinLength)
		isBoilerplate := c.isBoilerplate(options.MinLength, options.MinRecords)
		var want []row
		for _, r := range c.rows {
			size, _ := c.size(r)
			count := 0
			for _, text := range c.fields(r) {
				_, more := copied(text, options.MinLength,
					func(window string) bool { return known[window] && isBoilerplate(window) }, func(string) {})
				count += more
			}
			if c.isLeaked(r, options) {
				count = size
			}
			share := float64(count) / float64(max(size, 1))
			if share <= options.DropAbove {
				want = append(want, r)
				if c.aside == nil {
					learnAll(r)
				}
				continue
			}
			require.NotEmpty(c, dropped)
			require.Equal(c, r.ID, dropped[0].Record.Record)
			require.Equal(c, share, dropped[0].Share) //nolint:testifylint // it is the same division
			holder := c.row(dropped[0].Kept.Record)
			require.Contains(c, slices.Concat(c.aside, want), holder)
			sharesWindow := slices.ContainsFunc(slices.Concat(windows(r.A, options.MinLength),
				windows(r.B, options.MinLength)), func(window string) bool {
				return strings.Contains(holder.A, window) || strings.Contains(holder.B, window)
			})
			require.True(c, sharesWindow || c.key(holder) == c.key(r))
			dropped = dropped[1:]
		}
		require.Equal(c, want, got)
	})
}

func TestAWholeRecordGoesOnlyIfItsLikeStays(t *testing.T) {
	forAllFormats(t, func(c trial) {
		got, dropped, summary := c.write(read.Preparation{}, Options{Records: Records{Whole: true}})
		var want []row
		for _, r := range c.rows {
			earlier := want
			if c.aside != nil {
				earlier = c.aside
			}
			if !slices.ContainsFunc(earlier, func(other row) bool { return c.key(other) == c.key(r) }) {
				want = append(want, r)
			}
		}
		require.Equal(c, want, got)
		require.Equal(c, Summary{Removed: int64(len(dropped)), Total: int64(len(c.rows))}, summary)

		got, dropped, _ = c.write(read.Preparation{}, Options{Records: Records{MinJaccard: 0.6, K: 4}})
		want = slices.Clone(c.rows)
		for _, d := range dropped {
			want = slices.DeleteFunc(want, func(r row) bool { return r.ID == d.Record.Record })
			require.Contains(c, slices.Concat(c.aside, got), c.row(d.Kept.Record))
		}
		require.Equal(c, append([]row(nil), want...), got)
	})
}

func TestEveryUnitLeavesTheFormatValid(t *testing.T) {
	forAllFormats(t, func(c trial) {
		options := c.randomFragments()
		options.MinLength = 1 + c.random.IntN(3)
		preparation := read.Preparation{Unit: []read.UnitChoice{read.As(dup.Words), read.As(dup.Lines),
			read.As(dup.Lines), read.As(dup.Chars)}[c.random.IntN(4)]}
		preparation.Masks = read.AllMasks * read.Masks(c.random.IntN(2))
		switch c.random.IntN(3) {
		case 0:
			options.Marker = func(symbols int, _ read.Place) string { return fmt.Sprintf("[%d, \"gone\";\\]", symbols) }
		case 1:
			options.Drop, options.DropAbove = true, 0.5
		}
		got, dropped, _ := c.write(preparation, options)
		require.Len(c, got, len(c.rows)-len(dropped))
		for _, r := range got {
			if options.Drop {
				require.Equal(c, c.row(r.ID), r)
			} else if !c.hasB {
				require.Equal(c, c.row(r.ID).B, r.B)
			}
		}
		if preparation.Unit.Symbol() != dup.Lines || preparation.Masked() || !options.Drop {
			return
		}
		var lines []string
		for _, r := range slices.Concat(c.aside, got) {
			lines = append(lines, strings.Split(strings.Join(c.fields(r), "\n"), "\n")...)
		}
		for _, d := range dropped { // some line of it that is no blank one stays
			own := strings.Split(strings.Join(c.fields(c.row(d.Record.Record)), "\n"), "\n")
			require.True(c, slices.ContainsFunc(own,
				func(line string) bool { return line != "" && slices.Contains(lines, line) }))
		}
	})
}

func TestACopierDividesEveryFormatIntoTwoValidOnes(t *testing.T) {
	forAllFormats(t, func(c trial) {
		c.aside = nil
		var kept, rest strings.Builder
		in := c.open(read.Preparation{})
		copier, err := read.NewCopier(read.CopyOptions{Kept: [2]io.Writer{&kept}, Rest: [2]io.Writer{&rest}}, in)
		require.NoError(c, err)
		var texts []string
		source := in.Source(ctx)
		for piece, err := range source.Pieces {
			require.NoError(c, err)
			texts = append(texts, string(piece.Data))
		}
		isWanted := func(text string) bool { return strings.Contains(text, "c") }
		for fields := range slices.Chunk(texts, max(source.Fields, 1)) {
			require.NoError(c, copier.Next(isWanted(fields[0])))
		}
		require.NoError(c, copier.Flush())
		var want [2][]row
		for _, r := range c.rows {
			side := map[bool]int{true: 0, false: 1}[isWanted(r.A)]
			want[side] = append(want[side], r)
		}
		require.Equal(c, want, [2][]row{c.format.read(c.T, kept.String()), c.format.read(c.T, rest.String())})
		require.Equal(c, read.CopyCounts{Kept: int64(len(want[0])), Total: int64(len(c.rows))}, copier.Counts())
	})
}

func TestSharesAreTheSameOnDisk(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	c := trial{T: t, random: random, format: formats[3], rows: randomRows(random, 14_000), hasB: true}
	for _, minRecords := range []int{0, 3}[:map[bool]int{false: 2, true: 1}[testing.Short()]] {
		options := Options{Fragments: Fragments{MinLength: 12, MinRecords: minRecords, Drop: true, DropAbove: 0.5}}
		c.random = rand.New(rand.NewPCG(6, 6))
		want, wantDropped, _ := c.write(read.Preparation{}, options)
		trace := ""
		options.Memory, options.TempDir, options.Trace = 4<<20, t.TempDir(), func(line string) { trace += line }
		c.random = rand.New(rand.NewPCG(6, 6))
		got, dropped, _ := c.write(read.Preparation{}, options)
		require.Contains(t, trace, "does not fit in memory")
		require.NotEmpty(t, dropped)
		require.True(t, slices.Equal(want, got))
		require.Equal(t, wantDropped, dropped)
	}
}

func TestTheCasesThatLostOrBrokeARecord(t *testing.T) {
	lines, log := read.Options{Records: true}, read.Preparation{Unit: read.As(dup.Lines), Masks: read.AllMasks}
	half := Options{Fragments: Fragments{MinLength: 5, Drop: true, DropAbove: 0.5}}
	wrapped := func(text string) string { return dockerLine("stdout", text, true) }
	parts := criLine("stdout", `msg="a`, false) + criLine("stdout", ` b"`, true)
	for name, c := range map[string]struct {
		reading  read.Options
		options  Options
		in, want string
	}{
		"a copy of what was dropped": {lines, half,
			"abcdefghij\nabcdefghij KLMNOP\nKLMNOP\nKLMNOP\n", "abcdefghij\nKLMNOP\n"},
		"a copy of itself": {lines, half, "ababababababababab\n", "ababababababababab\n"},
		"a verdict": {read.Options{Preparation: log}, Options{},
			"status 200\nstatus 500\nstatus 200\n", "status 200\nstatus 500\n"},
		"a table of one column": {read.Options{Field: "t"}, Options{Fragments: Fragments{MinLength: 3}},
			"t\nabc\nabc\n", "t\nabc\n\"\"\n"},
		"Docker's line end": {read.Options{Field: "log"}, Options{Fragments: Fragments{MinLength: 3}},
			wrapped("abc") + wrapped("abc"), wrapped("abc") + wrapped("")},
		"a log's line in parts": {read.Options{Preparation: log, Field: "msg", Verdicts: true}, Options{},
			parts + parts, parts},
		"a log's rows": {read.Options{Preparation: log, Field: "m", Verdicts: true}, Options{},
			"n,m\n1,\"a\nb\"\n2,\"a\nb\"\n3,c", "n,m\n1,\"a\nb\"\n3,c"},
		"a log's fields": {read.Options{Preparation: log, Field: read.Fields("h", "m"), Verdicts: true},
			Options{}, "h=a m=x\nh=b m=x\nm=x h=a\n", "h=a m=x\nh=b m=x\n"},
	} {
		var out strings.Builder
		_, err := Write(ctx, &out, open(t, c.reading, c.in), c.options)
		require.NoError(t, err, name)
		require.Equal(t, c.want, out.String(), name)
	}
}

func TestADroppedRecordNamesTheHolderOfItsLongestPassage(t *testing.T) {
	const boilerplate = "All rights are reserved, everywhere. "
	text := boilerplate + "0123456789012345678901234567890123456789x\n" + boilerplate +
		"Own words.ABCDEFGHIJKLMNOPQRSTUVWXYZ\n" + boilerplate + "Own words.\n"
	var kept []string
	options := Options{Fragments: Fragments{MinLength: 5, Drop: true, DropAbove: 0.9}, OnDrop: func(d Duplicate) error {
		kept = append(kept, d.Kept.Record)
		return nil
	}}
	_, err := Write(ctx, io.Discard, open(t, read.Options{Records: true}, text), options)
	require.NoError(t, err)
	require.Equal(t, []string{"2"}, kept)
}

func TestMatesFromTheOtherStrandAreInTheOtherOrder(t *testing.T) {
	var out strings.Builder
	both := read.Options{Preparation: read.Preparation{BothStrands: true}}
	const first, swapped, reversed = ">a\nAAC\n>a\nCCA\n", ">b\nCCA\n>b\nAAC\n", ">c\nAAC\n>c\nTGG\n"
	to := read.CopyOptions{Kept: [2]io.Writer{&out}, Interleaved: true}
	_, err := WriteMates(ctx, to, Options{Records: Records{Whole: true}}, open(t, both, first+swapped+reversed))
	require.NoError(t, err)
	require.Equal(t, first+reversed, out.String())
}

type closeCounter struct {
	io.Writer
	closed *int
}

func (c closeCounter) Close() error {
	*c.closed++
	return nil
}

func TestAFailedRunClosesItsWriter(t *testing.T) {
	closed, failure := 0, errors.New("no more")
	options := Options{
		Records: Records{Whole: true}, OnDrop: func(Duplicate) error { return failure },
		Create: func(read.File, []string) (io.WriteCloser, error) { return closeCounter{io.Discard, &closed}, nil },
	}
	_, err := Write(ctx, nil, open(t, read.Options{Records: true}, "a\na\n"), options)
	require.ErrorIs(t, err, failure)
	require.Equal(t, 1, closed)
}

func TestAWrongOptionIsNamed(t *testing.T) {
	for want, options := range map[string]Options{
		"Bridge is for fragments, and Whole": {Fragments: Fragments{Bridge: 1}, Records: Records{Whole: true}},
		"DropAbove needs Drop":               {Fragments: Fragments{DropAbove: 0.5}},
		"MinJaccard is out of range":         {Records: Records{MinJaccard: 2}},
		"HardMask is for sequences":          {Fragments: Fragments{HardMask: true}},
	} {
		_, err := Write(ctx, io.Discard, open(t, read.Options{}, "a"), options)
		require.ErrorContains(t, err, want)
	}
}
