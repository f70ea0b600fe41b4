package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/usage"
)

var manCommand = command{
	name: "man", group: shellGroup,
	summary:  "the manual page",
	synopsis: "reprise man",
	about:    "The page is made from the same words as this help.",
	examples: `
reprise man | man -l -
reprise man > ~/.local/share/man/man1/reprise.1`,
	run: writeManPage,
}

func writeManPage(r *run) error {
	if r.NArg() > 0 {
		return usage.Errorf("man takes no argument")
	}
	_, err := io.WriteString(standardOutput{process: r.process}, manPage(r.app()))
	return err
}

// manPage lists the shared flags once. The library's page repeats them under every
// command and drops the descriptions.
func manPage(app *cli.App) string {
	page := fmt.Sprintf(".TH REPRISE 1\n.SH NAME\nreprise \\- %s\n.SH SYNOPSIS\n%s\n.SH DESCRIPTION\n%s.SH COMMANDS\n",
		app.Usage, app.UsageText, roffDescription(app.Description))
	shared, seen := map[string]string{}, map[string]bool{}
	for _, command := range app.Commands {
		page += fmt.Sprintf(".SS %s\n.B %s\n.PP\nGives %s.\n%s", roff(strings.Join(command.Names(), ", ")), roff(command.UsageText),
			roff(command.Usage), roffDescription(command.Description))
		for _, flag := range command.Flags {
			synopsis, help, _ := strings.Cut(flag.String(), "\t")
			entry, name := fmt.Sprintf(".TP\n.B %s\n%s\n", roff(synopsis), roff(help)), flag.Names()[0]
			if category := flag.(cli.CategorizableFlag).GetCategory(); category == "" {
				page += entry
			} else if !seen[name] {
				shared[category], seen[name] = shared[category]+entry, true
			}
		}
	}
	for _, category := range []string{inputFlagsTitle, outputFlagsTitle, resourceFlagsTitle} {
		page += fmt.Sprintf(".SH OPTIONS FOR %s\n%s", strings.ToUpper(strings.TrimSuffix(category, ":")), shared[category])
	}
	return page
}

func roff(text string) string { return strings.NewReplacer(`\`, `\e`, "-", `\-`).Replace(text) }

func roffDescription(description string) string {
	prose, commands, _ := strings.Cut(roff(description), "\n\nExamples:\n\n")
	return strings.ReplaceAll(prose, "\n\n", "\n.PP\n") + "\n.PP\n.nf\n" + commands + "\n.fi\n"
}
