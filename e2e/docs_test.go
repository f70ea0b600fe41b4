package e2e

import (
	"cmp"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "write the present output into the docs and scripts")

var (
	consoleBlock = regexp.MustCompile("(?s)```console\n(.*?)```")
	goProgram    = regexp.MustCompile("(?s)```go\n(package main.*?)```\\s*```text\n(.*?)```")
)

// Every line after "$ " in a console block is run, in a copy of testdata, and must
// print what the page shows.
func TestExamplesInTheDocs(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("the examples need bash")
	}
	pages, err := filepath.Glob("../docs/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	for _, page := range append(pages, "../README.md") {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			dir, text := t.TempDir(), readFile(t, page)
			require.NoError(t, os.CopyFS(filepath.Join(dir, "testdata"), os.DirFS(samples)))
			actual := consoleBlock.ReplaceAllStringFunc(text, func(block string) string {
				transcript := ""
				for line := range strings.Lines(block) {
					if script, ok := strings.CutPrefix(line, "$ "); ok {
						command := exec.Command("bash", "-c", script)
						command.Dir = dir
						out, _ := command.CombinedOutput() // a failure shows in the output
						transcript += line + string(out)
					}
				}
				return "```console\n" + transcript + "```"
			})
			if *update {
				require.NoError(t, os.WriteFile(page, []byte(actual), 0o600))
			} else {
				assert.Equal(t, text, actual)
			}
			for _, example := range goProgram.FindAllStringSubmatch(text, -1) {
				program := exec.Command("go", "run", writeFile(t, "main.go", example[1]))
				program.Dir = ".."
				out, err := program.CombinedOutput()
				require.NoError(t, err, string(out))
				assert.Equal(t, example[2], string(out))
			}
		})
	}
}

func TestEveryCommandHasExamplesAndEveryFlagIsInTheReference(t *testing.T) {
	t.Parallel()
	reference := readFile(t, "../docs/commands.md") + readFile(t, "../docs/input.md")
	for _, command := range strings.Fields(commands) {
		help := succeed(t, "help", command)
		assert.Contains(t, help, "Examples:", command)
		for _, flag := range regexp.MustCompile(`(?m)^   (--[a-z-]+)`).FindAllStringSubmatch(help, -1) {
			assert.True(t, strings.Contains(reference, "`"+flag[1]), "%s %s", command, flag[1])
		}
	}
}

const commands = "repeats shapes digest longest-dup annotate report count locate repeated-k-grams " +
	"merge intersect subtract compare lookup dedup filter completion man"

func TestHelpFitsAScreenAndAllListsKnowEveryCommand(t *testing.T) {
	t.Parallel()
	help := succeed(t, "--help")
	assert.LessOrEqual(t, strings.Count(help, "\n"), 24)
	for line := range strings.Lines(help) {
		assert.LessOrEqual(t, len(line), 81, line)
	}
	for _, page := range []string{help, succeed(t, "completion", "bash"), succeed(t, "completion", "zsh"), succeed(t, "completion", "fish"), succeed(t, "man")} {
		for _, command := range strings.Fields(commands) {
			assert.Contains(t, strings.ReplaceAll(page, `\-`, "-"), command)
		}
	}
}

func TestACommandsHelpOnlyNamesTheFlagsThatFewNeed(t *testing.T) {
	t.Parallel()
	brief, full := succeed(t, "repeats", "--help"), succeed(t, "help", "repeats")
	assert.Less(t, strings.Index(brief, "--min-identity F"), strings.Index(brief, "--both-strands"))
	assert.Contains(t, brief, "--no-prefilter")
	assert.NotContains(t, brief, "double-modulus")
	assert.Contains(t, full, "double-modulus")
}

func TestManPageAndCompletionKnowEveryFlagAndValue(t *testing.T) {
	t.Parallel()
	man := strings.ReplaceAll(succeed(t, "man"), `\-`, "-")
	bash, zsh := succeed(t, "completion", "bash"), succeed(t, "completion", "zsh")
	fish := succeed(t, "completion", "fish")
	flagName, valueList := regexp.MustCompile(`(?m)^   --([a-z0-9-]+)`), regexp.MustCompile(`WORD\s+is\s+([a-z|]+)`)
	for command := range strings.FieldsSeq(commands) {
		help := succeed(t, "help", command)
		for _, name := range flagName.FindAllStringSubmatch(help, -1) {
			for _, page := range []string{man, bash, zsh} {
				assert.True(t, strings.Contains(page, "--"+name[1]), "%s --%s", command, name[1])
			}
			assert.True(t, strings.Contains(fish, "-l "+name[1]), "%s --%s", command, name[1])
		}
		for _, values := range valueList.FindAllStringSubmatch(help, -1) {
			assert.True(t, strings.Contains(man, values[1]), "%s %s", command, values[1])
			words := strings.ReplaceAll(values[1], "|", " ")
			for _, script := range []string{bash, zsh, fish} {
				assert.True(t, strings.Contains(script, words), "%s %s", command, words)
			}
		}
	}
}

var (
	fencedCode   = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	inlineCode   = regexp.MustCompile("`[^`\n]*`")
	link         = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading      = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchors = regexp.MustCompile(`[^\pL\pN _-]`)
)

func proseOf(t *testing.T, page string) string {
	t.Helper()
	return fencedCode.ReplaceAllString(readFile(t, page), "")
}

// anchorsOf spells the headings of a page as GitHub does: "## `merge TABLE...`" is "merge-table".
func anchorsOf(t *testing.T, page string) []string {
	t.Helper()
	var anchors []string
	for _, title := range heading.FindAllStringSubmatch(proseOf(t, page), -1) {
		words := notInAnchors.ReplaceAllString(strings.ToLower(title[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}

func TestEveryRelativeLinkInTheDocsResolves(t *testing.T) {
	t.Parallel()
	pages, err := filepath.Glob("../docs/*.md")
	require.NoError(t, err)
	checked := 0
	for _, page := range append(pages, "../README.md") {
		for _, found := range link.FindAllStringSubmatch(inlineCode.ReplaceAllString(proseOf(t, page), ""), -1) {
			if strings.Contains(found[1], "://") {
				continue
			}
			checked++
			name, anchor, _ := strings.Cut(found[1], "#")
			target := filepath.Join(filepath.Dir(page), cmp.Or(name, filepath.Base(page)))
			_, err := os.Stat(target)
			resolves := err == nil && (anchor == "" || slices.Contains(anchorsOf(t, target), anchor))
			if !resolves {
				t.Errorf("%s has a broken link to %s", page, found[1])
			}
		}
	}
	assert.Greater(t, checked, len(pages))
}
