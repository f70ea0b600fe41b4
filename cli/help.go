package cli

import (
	"fmt"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// describe returns the command as the library shows it.
func (c *command) describe(everyFlag bool) *cli.Command {
	_, flags := c.newJob()
	return &cli.Command{
		Name: c.name, Aliases: c.names()[1:], Category: c.group, Usage: c.summary, UsageText: c.synopsis,
		Description: c.about + examples(c.examples), Flags: flags.all,
		HideHelpCommand: true, CustomHelpTemplate: c.help(flags.all, everyFlag),
	}
}

// everydayFlags are those of the shared groups that most users need. The others are only named in a
// command's help, so that they do not crowd its own.
var everydayFlags = []string{"text", "both-strands", "unit", "ignore-case", "field", "log", "threads", "memory"}

func (c *command) isEveryday(flag cli.Flag) bool {
	name, _ := namesOf(flag)
	switch groupOf(flag) {
	case inputGroup, textGroup, folderGroup, resourceGroup, clusterGroup:
		return name != c.impliedFlag && slices.Contains(everydayFlags, name)
	}
	return true
}

func groupOf(flag cli.Flag) string {
	return strings.TrimSuffix(flag.(cli.CategorizableFlag).GetCategory(), ":")
}

// helpWidth is the number of columns at which the help of a flag is wrapped.
const helpWidth = 100

// flagTable lists the names of flags in one column, and what they do in another.
func flagTable(flags []cli.Flag) string {
	nameWidth := 0
	for _, flag := range flags {
		nameWidth = max(nameWidth, strings.IndexByte(flag.String(), '\t'))
	}
	table := ""
	for _, flag := range flags {
		names, help, _ := strings.Cut(flag.String(), "\t")
		line := fmt.Sprintf("   %-*s ", nameWidth, names)
		indent := strings.Repeat(" ", len(line))
		for word := range strings.FieldsSeq(help) {
			if len(line)+1+len(word) > helpWidth {
				table += line + "\n"
				line = indent
			}
			line += " " + word
		}
		table += line + "\n"
	}
	return table
}

// help starts with what is typed most, and keeps the flags in the order and groups of their binding.
func (c *command) help(flags []cli.Flag, everyFlag bool) string {
	text := fmt.Sprintf("reprise %s: %s\nUsage: %s\n\nExamples:%s\n\n%s\n",
		strings.Join(c.names(), ", "), c.summary, c.synopsis, strings.ReplaceAll(c.examples, "\n", "\n   "), c.about)
	var titles, others []string
	groups := map[string][]cli.Flag{}
	for _, flag := range flags {
		if !everyFlag && !c.isEveryday(flag) {
			name, _ := namesOf(flag)
			others = append(others, dashed(name))
			continue
		}
		title := groupOf(flag)
		if groups[title] == nil {
			titles = append(titles, title)
		}
		groups[title] = append(groups[title], flag)
	}
	for _, title := range titles {
		text += "\n" + title + ":\n" + flagTable(groups[title])
	}
	if len(others) > 0 {
		text += fmt.Sprintf("\nLess common flags, which 'reprise help %s' explains:\n", c.name)
		for row := range slices.Chunk(others, 6) {
			text += "   " + strings.Join(row, " ") + "\n"
		}
	}
	return text
}

// examples formats command lines for the end of a description.
func examples(lines string) string {
	return "\n\nExamples:\n" + strings.ReplaceAll(lines, "\n", "\n    ")
}

// app returns the whole program, for help.
func (p *process) app(everyFlag bool) *cli.App {
	app := &cli.App{
		Name:      "reprise",
		HelpName:  "reprise",
		Usage:     "find what repeats in DNA, logs and text",
		UsageText: "reprise COMMAND [options] [FILE...]",
		Description: `Answers are exact, except that a search by identity can miss copies. The input may be files,
directories, standard input or --text. Its format, compression and encoding are detected from its content.

The exit status is 0 for success, 1 for a failure, 2 for a wrong command line, 3 if shapes --fail-on-new
found something new, and 130 after an interruption.` + examples(`
reprise longest-dup genome.fa.gz
reprise kmers -k 21 -C reads.fq.gz --histogram
reprise shapes server.log`),
		Version: version(),
	}
	for _, c := range p.commands {
		app.Commands = append(app.Commands, c.describe(everyFlag))
	}
	app.CustomAppHelpTemplate = overview(app)
	return app
}

// overview leads from a task to its command within 24 lines of 80 columns.
func overview(app *cli.App) string {
	text := fmt.Sprintf("reprise: %s\nUsage: %s    (COMMAND --help has examples)\n", app.Usage, app.UsageText)
	group, shell := "", []string(nil)
	for _, c := range app.Commands {
		if c.Category == shellGroup {
			shell = append(shell, c.Name)
			continue
		}
		if c.Category != group {
			group, text = c.Category, text+c.Category+":\n"
		}
		text += fmt.Sprintf("  %-24s %s\n", strings.Join(c.Names(), ", "), c.Usage)
	}
	return text + shellGroup + ": " + strings.Join(shell, ", ") + ". Print the release number: --version\n"
}

// release is the number of this release. A build from a Git tag has the tag's number instead.
const release = "v0.4.0"

func version() string {
	recorded := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		recorded = info.Main.Version
	}
	return fmt.Sprintf("%s (%s, %s/%s)", releaseNumber(recorded), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// releaseNumber takes the module version that Go has recorded. That is a tag, a pseudo-version such as
// v0.0.0-20260314090000-62fa550bbe35 whose commit is added to the release, or "(devel)" if Go knows neither.
func releaseNumber(recorded string) string {
	if pseudo := regexp.MustCompile(`\d{14}-([0-9a-f]{12}.*)$`).FindStringSubmatch(recorded); pseudo != nil {
		return release + "+" + strings.ReplaceAll(pseudo[1], "+", ".")
	}
	if strings.HasPrefix(recorded, "v") {
		return recorded
	}
	return release
}
