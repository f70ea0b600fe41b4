package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"
	"github.com/stretchr/testify/require"
)

func startBrowser(t *testing.T) *rod.Browser {
	path, err := exec.LookPath("chromium")
	if err != nil {
		var found bool
		if path, found = launcher.LookPath(); !found {
			require.Empty(t, os.Getenv("REPRISE_REQUIRE_BROWSER"), "no Chromium found")
			t.Skip("no Chromium found, so the report page is not tested in a browser")
		}
	}
	process := launcher.New().Bin(path).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-quic").Set("disable-component-update").Set("host-resolver-rules", "MAP * ~NOTFOUND")
	browser := rod.New().ControlURL(process.MustLaunch()).Timeout(2 * time.Minute).MustConnect()
	t.Cleanup(func() {
		_ = browser.Close()
		process.Cleanup()
	})
	return browser
}

// openReport makes and loads a page, which must raise no error and ask for no other resource.
func openReport(t *testing.T, browser *rod.Browser, args ...string) *rod.Page {
	path := filepath.Join(t.TempDir(), "page.html")
	succeed(t, append([]string{"report", "-o", path}, args...)...)
	page := browser.MustPage()
	page.MustSetViewport(1400, 900, 1, false)
	var lock sync.Mutex
	var problems []string
	complain := func(problem string) {
		lock.Lock()
		defer lock.Unlock()
		problems = append(problems, problem)
	}
	go page.EachEvent(
		func(e *proto.RuntimeExceptionThrown) { complain(e.ExceptionDetails.Exception.Description) },
		func(e *proto.RuntimeConsoleAPICalled) { complain(string(e.Type)) },
		func(e *proto.LogEntryAdded) { complain(e.Entry.Text) },
		func(e *proto.NetworkRequestWillBeSent) {
			if url := e.Request.URL; url != "file://"+path && !strings.HasPrefix(url, "data:") {
				complain(url)
			}
		},
	)()
	page.MustNavigate("file://" + path).MustWaitLoad()
	t.Cleanup(func() {
		page.MustClose()
		lock.Lock()
		defer lock.Unlock()
		require.Empty(t, problems)
	})
	return page
}

func sections(page *rod.Page) string {
	return page.MustEval(`() => [...document.querySelectorAll("section")].map(s => s.id).join(" ")`).Str()
}

func chosen(page *rod.Page) string { return page.MustElement("#chosen").MustText() }

func fitsAPhone(t *testing.T, page *rod.Page) {
	page.MustSetViewport(400, 800, 1, false).MustWait(`() => innerWidth === 400 && WIDTH < 400`)
	require.LessOrEqual(t, page.MustEval(`() => document.documentElement.scrollWidth`).Int(), 400)
}

func TestReportInABrowser(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)

	t.Run("inexact repeats", func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 2))
		some := func(n int) string { return randomWord(random, "ACGT", n) }
		left, right, block := "GATTACAGGC"+some(300), some(300), some(30)
		bases := left + "A" + right + some(2000) + strings.Repeat(block, 6) + strings.Repeat(block[:9]+some(2)+block[11:]+block, 2) + some(2000)
		page := openReport(t, browser, writeFile(t, "a.fa", ">a\n"+bases+"\n>b\n"+left[:5]+"T"+left[6:]+right+"\n"))
		require.Equal(t, "dots tandems ranked density spectrum", sections(page))
		require.Contains(t, page.MustElement("#dots .legend").MustText(), "90%")
		require.Regexp(t, `(?s)611 bases, 99.6% identity, direct.* 1 GATTACAGGC.*\n +\|{5} \|+\n +1 GATTATAGGC.* 31 `,
			chosen(page))
		require.Len(t, page.MustElements("#chosen .alignment mark"), 4)

		page.MustElement("#ranked tbody tr").MustClick()
		require.Regexp(t, `(?s)Whole copies: 2\. Partial copies: 0.*Copies by identity.*Map of the copies.*Consensus\s+GATTA.AGGC.*a:1-611\(\+\) .*b:1-610\(\+\) +99.6%`, chosen(page))
		page.MustElement("#tandems tbody tr").MustClick()
		require.Regexp(t, `(?s)10(\.\d)? copies, period 30.*Consensus`, chosen(page))
		fitsAPhone(t, page)
	})
	t.Run("near-duplicates", func(t *testing.T) {
		const text = `{"text":"%s <img src=x> %s and so it goes on to its end"}` + "\n"
		long := strings.Join(strings.Split("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ", ""), " ")
		page := openReport(t, browser, "--field", "text", writeFile(t, "a.jsonl", fmt.Sprintf(text+text+text, long, "Monday", "other", "x", long, "<b>Friday")))
		require.Equal(t, "clusters ranked", sections(page))
		require.Regexp(t, `(?s)2 records.*a.jsonl:1.*a.jsonl:3`, chosen(page))
		require.Equal(t, "Monday <b>Friday", page.MustEval(`() => [...document.querySelectorAll("#members mark")].map(m => m.textContent).join(" ")`).Str())
		require.Empty(t, page.MustElements("img, #members b"))
		fitsAPhone(t, page)
	})
	t.Run("genome", func(t *testing.T) {
		page := openReport(t, browser, "--min-identity", "1", samples+"/genome.fa")
		require.Equal(t, "dots tandems arcs density spectrum ranked", sections(page))
		require.NotEmpty(t, page.MustElements("#arcs path.direct"))
		require.NotEmpty(t, page.MustElements("#arcs path.inverted"))
		require.Contains(t, page.MustElement("header").MustText(), "reprise report -o")
		require.Contains(t, chosen(page), "chr1:3001-")

		page.MustElementR("#ranked tbody tr", "171").MustClick()
		require.Contains(t, chosen(page), "171 bases, 14 times")
		require.NoError(t, page.Keyboard.Type(input.ArrowUp))
		require.NotContains(t, chosen(page), "171 bases")

		background := func(scheme string) string {
			require.NoError(t, proto.EmulationSetEmulatedMedia{Features: []*proto.EmulationMediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}.Call(page))
			return page.MustEval(`() => getComputedStyle(document.body).backgroundColor`).Str()
		}
		require.NotEqual(t, background("light"), background("dark"))
	})
	t.Run("dot plot", func(t *testing.T) {
		page := openReport(t, browser, "--min-identity", "1", samples+"/genome.fa")
		across := func() string { return page.MustElement("#dots input").MustProperty("value").Str() }
		require.Regexp(t, `^chr1:1-\d+ … plasmid:1-\d+$`, across())
		page.MustElement("#dots canvas").MustFocus()
		require.NoError(t, page.Keyboard.Type('=', '=', input.ArrowLeft))
		zoomed := across()
		require.Regexp(t, `^chr1:\d{5}-\d+$`, zoomed)
		require.NoError(t, page.Keyboard.Type(input.ArrowLeft, '0'))
		require.NotEqual(t, zoomed, across())

		// The longest repeat is at 3,001 and 30,155 of about 53,000 bases, on a side of 680 pixels.
		box := page.MustElement("#dots canvas").MustShape().Box()
		page.Mouse.MustMoveTo(box.X+130+680*31.3/53, box.Y+8+680*4.2/53).MustClick(proto.InputMouseButtonLeft)
		require.Equal(t, "chr1:30155-32554 chr1:3001-5400", page.MustEval(`() => [...document.querySelectorAll("#chosen input")].map(i => i.value).join(" ")`).Str())

		page.MustElement("#tandems tbody tr").MustClick()
		require.Contains(t, chosen(page), "period 171")
		fitsAPhone(t, page)
	})
	t.Run("several genomes", func(t *testing.T) {
		page := openReport(t, browser, samples+"/genome.fa", writeFile(t, "part.fa", readFile(t, samples+"/genome.fa")[:10_000]))
		page.MustElement("#likeness svg").MustFocus()
		require.NoError(t, page.Keyboard.Type(input.Enter))
		require.Regexp(t, `100.00% of the 31-mers of .*part.fa are also in`, chosen(page))
		fitsAPhone(t, page)
	})
	t.Run("two genomes", func(t *testing.T) {
		random := rand.New(rand.NewPCG(5, 6))
		some := func(n int) string { return randomWord(random, "ACGT", n) }
		shared, turned := some(3000), []byte(some(1000))
		first := ">" + strings.Repeat("long|name|", 9) + "\n" + shared + some(2000) + string(turned) + "\n"
		slices.Reverse(turned)
		second := ">b\n" + shared +
			strings.NewReplacer("A", "T", "C", "G", "G", "C", "T", "A").Replace(string(turned)) + "\n"
		page := openReport(t, browser, writeFile(t, "a.fa", first), writeFile(t, "b.fa", second))
		view := func() string {
			return page.MustEval(`() => [...document.querySelectorAll("#dots input")].map(i => i.value.split(":")[1]).join(" ")`).Str()
		}
		require.Equal(t, "1-6000 1-4000", view(), "one file lies across, and the other down")

		box, before := page.MustElement("#dots canvas").MustShape().Box(), chosen(page)
		page.Mouse.MustMoveTo(box.X+130+100, box.Y+400).MustClick(proto.InputMouseButtonLeft)
		require.Equal(t, before, chosen(page), "a click on nothing picks nothing")
		page.MustEval(`() => document.activeElement.blur()`)
		page.Mouse.MustScroll(0, -100)
		page.MustWait(`() => kept.plot.span < 6000`)

		page.MustElement("#inversions tbody tr").MustClick()
		require.Regexp(t, `(?s)inverted.*5,00\d.*\n *400\d [ACGT]`, chosen(page))
		zoomed := view()
		fitsAPhone(t, page)
		require.Equal(t, zoomed, view())
		row := page.MustElement("#inversions tr.chosen").MustClick()
		coordinates, panel := row.MustElement(".place b").MustShape().Box(),
			page.MustElement("#chosen").MustShape().Box()
		require.Less(t, coordinates.X+coordinates.Width, 400.0)
		require.Less(t, coordinates.Y+coordinates.Height, panel.Y)
		page.MustElement("#chosen .close").MustClick()
		require.False(t, page.MustElement("#chosen").MustVisible())
	})
	t.Run("reads", func(t *testing.T) {
		require.Equal(t, "spectrum ranked", sections(openReport(t, browser, samples+"/reads_1.fq", samples+"/reads_2.fq")))
	})
	t.Run("log", func(t *testing.T) {
		good := writeFile(t, "good.log", "2026-03-13 09:00:44,423 INFO session 7 opened\n")
		page := openReport(t, browser, samples+"/server.log")
		require.Equal(t, "failures shapes ranked", sections(page))
		require.Contains(t, page.MustElement("#shapes .moments").MustText(), "Mar 14")
		require.Regexp(t, `(?s)Began 2026-03-14T09:00:44.* at server.log:94:1.* order 71627 could not`,
			page.MustElement("#failures .evidence").MustText())
		page.MustElement("#shapes [role=button]").MustClick()
		require.Regexp(t, `(?s)Its earliest line.*INFO GET /.*Commonest values.*/`, chosen(page))
		page.MustElement("#shapes [role=button]").MustFocus()
		require.NoError(t, page.Keyboard.Type(input.ArrowDown))
		require.NotContains(t, chosen(page), "INFO GET")
		require.Regexp(t, `(?s)could not be saved.*\n    at shop.db.Pool`, page.MustElement("#ranked pre").MustText())
		require.Equal(t, "<time>", page.MustElement("#ranked mark").MustText())
		fitsAPhone(t, page)

		page = openReport(t, browser, samples+"/server.log", "--baseline", good)
		require.Equal(t, "new shapes ranked", sections(page))
		require.NotContains(t, page.MustElement("#new").MustText(), "opened")
		require.Equal(t, "New: no shape fits", page.MustElement("#new .reason").MustText())

		local := writeFile(t, "gc.log", "2026-03-14 10:00:05 pause\n2026-03-14 10:00:09 pause\n")
		page = openReport(t, browser, "--multiline", samples+"/server.log", local)
		require.Len(t, page.MustElements("#failures [role=button]"), 1, "a failure and its trace are one row")
		require.Contains(t, page.MustElement(".warning").MustText(), "Some times name a zone")
		require.NotContains(t, page.MustElement("#failures p").MustText(), "UTC")

		licence := writeFile(t, "LICENSE", "Anyone may use this.\n")
		require.Equal(t, "failures shapes ranked sharing",
			sections(openReport(t, browser, licence, samples+"/server.log")))
		page = openReport(t, browser, samples+"/server.log", samples+"/auth.log", "--level", "error", "--ignore", "SQL")
		require.Equal(t, "failures", sections(page))
		require.Contains(t, page.MustElement("#failures").MustText(), "In auth.log (5)")
		require.NotContains(t, page.MustElement("#failures").MustText(), "SQL")
	})
	t.Run("documents", func(t *testing.T) {
		page := openReport(t, browser, "--unit", "word", "-i", samples+"/essays", writeFile(t, "third.txt", readFile(t, samples+"/essays/rivers.txt")))
		require.Equal(t, "clusters sharing ranked", sections(page))
		require.Contains(t, page.MustElement("#passages").MustText(), "third.txt: 100% is shared")
		page.MustElementR("#sharing tbody tr", "deltas.txt.*rivers.txt").MustClick()
		sides := page.MustElements("#passages pre")
		require.NotEqual(t, sides[0].MustText(), sides[1].MustText(), "each side is as its file has it")
		require.Equal(t, sides[0].MustShape().Box().Y, sides[1].MustShape().Box().Y)
		fitsAPhone(t, page)
	})
	t.Run("next to nothing", func(t *testing.T) {
		require.Equal(t, "ranked", sections(openReport(t, browser, "--text", "")))
		require.Equal(t, "ranked spectrum", sections(openReport(t, browser, "--text", ">a\n")))
		require.Equal(t, "dots density spectrum ranked", sections(openReport(t, browser, "--text", ">p\nMKVLEMKVLE\n")))
	})
	t.Run("markup is inert", func(t *testing.T) {
		const markup = `</script><img src=x onerror="document.title='run'"><!-- {{script}} & more`
		path := writeFile(t, "<b>x.log", markup+"\n"+markup)
		page := openReport(t, browser, path, writeFile(t, "<i>y.log", markup))
		require.Empty(t, page.MustElements("img, i, #chosen b"))
		require.Contains(t, chosen(page), markup)
		require.Contains(t, chosen(page), "<b>x.log:2:1")
		require.Contains(t, page.MustInfo().Title, "<b>x.log and ")
		page = openReport(t, browser, "--log", path)
		require.Empty(t, page.MustElements("img, i"))
		require.Contains(t, chosen(page), markup)
	})
}

func TestAReportOfAwkwardTextStaysSmall(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 4))
	var text strings.Builder
	for block := range 120 {
		noise := make([]byte, 7000)
		for i := range noise {
			noise[i] = "<>&"[random.IntN(3)]
		}
		fmt.Fprintf(&text, "%d %s a %[2]s\n", block, noise)
	}
	page := succeed(t, "report", "--top", "100", "--mask", "number", "-o", "-", writeFile(t, strings.Repeat("<", 200), text.String()))
	require.Greater(t, len(page), 1_000_000)
	require.Less(t, len(page), 5_000_000)
}

func TestAReportOfManyAwkwardNamesStaysSmall(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 4))
	var contigs strings.Builder
	for range 7000 {
		fmt.Fprintf(&contigs, ">%s\n%s\n", randomWord(random, "<&", 200), strings.Repeat(randomWord(random, "ACGT", 110), 2))
	}
	require.Less(t, len(succeed(t, "report", "-o", "-", writeFile(t, "a.fa", contigs.String()))), 5_000_000)
}

func TestAReportOfFilesNeedsNoMemoryForTheirClusters(t *testing.T) {
	t.Parallel()
	essay := samples + "/essays/rivers.txt"
	require.Contains(t, succeed(t, "report", "--memory", "16M", "-o", "-", essay, writeFile(t, "copy.txt", readFile(t, essay))), `"clusters":[{"size":2,`)
	letters := strings.Split(randomWord(rand.New(rand.NewPCG(1, 2)), "abcdefghijklmnopqrstuvwxyz", 400_000), "")
	long := writeFile(t, "long.txt", strings.Join(letters, " "))
	require.Contains(t, succeed(t, "report", "--memory", "16M", "-o", "-", essay, long), "too long for --memory")
}
