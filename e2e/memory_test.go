package e2e

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var namedMemory = regexp.MustCompile(`--memory (\d+M)`)

func TestTheFirstAmountThatARefusalNamesIsEnough(t *testing.T) {
	if testing.Short() {
		t.Skip("the inputs must outgrow the least limit")
	}
	random := rand.New(rand.NewPCG(30, 4))
	letters := func(alphabet string, count int) string {
		text := make([]byte, count)
		for i := range text {
			text[i] = alphabet[random.IntN(len(alphabet))]
		}
		return string(text)
	}
	bases, words := letters("ACGT", 4<<20), letters("abcdefgh  ", 3<<20)
	genome := fmt.Sprintf(">a\n%s\n>b\n%s\n", bases, bases[:1<<20])
	for query, content := range map[string]string{
		"repeats -C --min-identity 0.9 --regions": genome,
		"repeats -C --min-length 14":              gzipped(t, genome),
		"count --text a -f":                       strings.ReplaceAll(words[:1<<20], " ", "\n"),
		"longest-dup":                             words,
		"dedup --whole --field text":              "{\"text\":\"a\"}\n{\"text\":\"" + words + "\"}\n",
		"shapes --multiline": "10:00:01 ERROR failed\n" +
			strings.Repeat("\tat a.B.c(B.java:1)\n", 150_000),
	} {
		t.Run(query, func(t *testing.T) {
			t.Parallel()
			args := append(strings.Fields(query), writeFile(t, "input", content), "--memory")
			refused := run(t, "", append(args, "16M")...)
			require.Equal(t, 1, refused.status)
			require.Regexp(t, `^reprise: (\S+: (line \d+: )?)?not enough memory.*cannot be told beforehand`,
				refused.stderr)
			again := run(t, "", append(args, namedMemory.FindStringSubmatch(refused.stderr)[1])...)
			require.Zero(t, again.status, again.stderr)
		})
	}
}
