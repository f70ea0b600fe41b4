package mask

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// rewrite panics if the values overlap or are out of order.
func rewrite(text string, scan func([]byte, Replacer)) (out string) {
	copied := 0
	scan([]byte(text), func(start, end int, placeholder string) { out, copied = out+text[copied:start]+placeholder, end })
	return out + text[copied:]
}

func masked(text string, names ...string) string {
	return rewrite(text, NewScanner(names, Version, false).Scan)
}

func TestWholeValues(t *testing.T) {
	for placeholder, values := range map[string][]string{
		"<time>": {
			"2026-03-14", "2026-03-14T09:00:44Z", "2026-03-14 09:00:44,423", "2026-03-14T09:00:44.423456+01:00", "2026/03/14 09:00:44",
			"20260314T090044Z", "14.03.2026 9:00", "3/14/2026 9:00:44 AM", "26/03/14 09:00:44", "03-14 09:00:44.423", "09:00:44",
			"Mar  4 09:00:44", "Mar 14 09:00:44", "14/Mar/2026:09:00:44 -0700", "Sat Mar 14 09:00:44 2026", "Sat Mar 14 09:00:44.423456 2026",
			"Sat Mar 14 09:00:44 UTC 2026", "Sat, 14 Mar 2026 09:00:44 GMT", "March 14, 2026 9:00:44 PM", "14-Mar-2026 09:00:44.423",
		},
		"<uuid>": {"123e4567-e89b-12d3-a456-426614174000", "ABCDEF01-2345-6789-ABCD-EF0123456789"},
		"<ip>":   {"192.0.2.1", "192.0.2.1:8080", "2001:db8::1", "::1", "fe80::1:2", "2001:db8:0:0:0:0:2:1", "db-7.example.org:5432", "example.com"},
		"<path>": {"/var/log/app.log", "./a/b", "../a", "~/notes", `C:\Users\a.txt`, `\\server\share`, "https://example.org/a?b=1"},
		"<num>": {
			"7", "-7", "3.14", "1.2.3", "1.5e-3", "1,234,567", "1, 2, 3", "12 KB", "51.0M", "4GiB", "1773478844", "1773478844423",
			"0x1F", "7d4b9c8f", "deadbeef", "00:1a:2b:3c:4d:5e", "k8Xq2Lm9",
		},
		"<id>": {"web-app-7d4b9c8f6d-xkwzq"},
	} {
		for _, value := range values {
			for _, context := range []string{"%s", "at %s, done", "[%s]", `{"key":"%s","n":true}`, "key=%s\nnext"} {
				assert.Equal(t, strings.Replace(context, "%s", placeholder, 1), masked(strings.Replace(context, "%s", value, 1), Names()...), value)
			}
		}
	}
}

func TestAPathTakesNoMoreThanItself(t *testing.T) {
	for text, want := range map[string]string{
		"访问 /api/cart，成功": "访问 <path>，成功", "读/api/cart失败": "读<path>失败", "«/a/b» → /home/josé/v2文档.txt /文档": "«<path>» → <path> <path>",
		"/dev/sda:failed /a:/b /a/b:80 http://h/a:b": "<path>:failed <path> <path> <path>", "https://example.org:443": "<path>",
		`File "/app/db.py", line 7`: `File "<path>/db.py", line <num>`, "at f (/app/a.js:7:3)": "at f (<path>/a.js:<num>:<num>)",
		"\t/src/main.go:7 +0x1f": "\t<path>/main.go:<num> +<num>", `in C:\a\B.cs:line 7`: `in <path>\B.cs:line <num>`,
		"in /a/b.php on line 7": "in <path>/b.php on line <num>", "/a.rb:7": "<path>a.rb:<num>", "read /app/db.py: no": "read <path>: no",
	} {
		assert.Equal(t, want, masked(text, Names()...))
	}
}

func TestWordsAreLeftAlone(t *testing.T) {
	const text = "May the decade end; and/or </b> std::vector java.net.Socket log.info(x) setup.py a.b.go Mon ami... faced"
	require.Equal(t, text, masked(text, Names()...))
}

func TestEachMaskAlone(t *testing.T) {
	const text = "10:00:01 1773478844 worker7 192.0.2.1 /tmp/a 0xff 42"
	for name, want := range map[string]string{
		"time":   "<time> <time> worker7 192.0.2.1 /tmp/a 0xff 42",
		"ip":     "10:00:01 1773478844 worker7 <ip> /tmp/a 0xff 42",
		"path":   "10:00:01 1773478844 worker7 192.0.2.1 <path> 0xff 42",
		"hex":    "10:00:01 1773478844 worker7 192.0.2.1 /tmp/a <hex> 42",
		"number": "<num>:<num>:<num> <num> worker<num> <num> /tmp/a <num>xff <num>",
		"uuid":   text,
	} {
		assert.Equal(t, want, masked(text, name))
	}
}

func TestPaddingAndSigns(t *testing.T) {
	require.Equal(t, "pid <num> node-<num> blk_<num> --<num>", masked("pid    12 node-3 blk_-4 --5", "number"))
}

func TestRegexpsStayWithinLines(t *testing.T) {
	scan := func(text []byte, replace Replacer) { ScanRegexp(regexp.MustCompile(`\s+\w|x*`), text, replace) }
	require.Equal(t, "a<masked>\nc\n", rewrite("a b\nc\n", scan))
}

func FuzzMaskingDependsOnTheLineAlone(f *testing.F) {
	f.Add("Sat Mar 14 09:00:44 2026 from ::1\n  -1.5e3, 2 KB /a/b\\\"\n0x1f a-b-c-7d4b9c8f x1.2a deadbeef")
	f.Add("1,\n2\nC:\\\n12:\n34 ~\n/.")
	scanner := NewScanner(Names(), Version, false)
	f.Fuzz(func(t *testing.T, text string) {
		lines := strings.Split(text, "\n")
		for i, line := range lines {
			lines[i] = rewrite(line, scanner.Scan)
		}
		require.Equal(t, strings.Join(lines, "\n"), rewrite(text, scanner.Scan))
	})
}
