package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

var manCommand = command{
	name: "man", group: shellGroup,
	summary:  "the manual page",
	synopsis: "reprise man",
	about:    `Prints the help of all commands as one manual page.`,
	examples: `
reprise man | man -l -
reprise man > ~/.local/share/man/man1/reprise.1`,
	job: func() job { return manJob{} },
}

type manJob struct{}

func (manJob) bind(*flagSet) {}

func (manJob) check(_ *common, operands []string) error {
	if len(operands) > 0 {
		return usagef("man takes no argument")
	}
	return nil
}

func (manJob) run(r *run) error {
	_, err := io.WriteString(standardOutput{process: r.process}, manPage(r.app(true)))
	return err
}

// manPage lists the shared flags once. The library's page repeats them under every
// command and drops the descriptions.
func manPage(app *cli.App) string {
	page := fmt.Sprintf(".TH REPRISE 1\n.SH NAME\nreprise \\- %s\n.SH SYNOPSIS\n%s\n.SH DESCRIPTION\n%s.SH COMMANDS\n",
		app.Usage, app.UsageText, roffDescription(app.Description))
	sharedGroups := []string{inputGroup, textGroup, folderGroup, outputGroup, resourceGroup}
	shared, seen := map[string]string{}, map[string]bool{}
	for _, command := range app.Commands {
		page += fmt.Sprintf(".SS %s\n.B %s\n.PP\nGives %s.\n%s", roff(strings.Join(command.Names(), ", ")), roff(command.UsageText),
			roff(command.Usage), roffDescription(command.Description))
		for _, flag := range command.Flags {
			synopsis, help, _ := strings.Cut(flag.String(), "\t")
			entry, name := fmt.Sprintf(".TP\n.B %s\n%s\n", roff(synopsis), roff(help)), flag.Names()[0]
			category := groupOf(flag)
			if !slices.Contains(sharedGroups, category) || name == "format" { // each command has its own formats
				page += entry
			} else if !seen[name] {
				shared[category], seen[name] = shared[category]+entry, true
			}
		}
	}
	for _, category := range sharedGroups {
		page += fmt.Sprintf(".SH OPTIONS FOR %s\n%s", strings.ToUpper(category), shared[category])
	}
	return page
}

func roff(text string) string { return strings.NewReplacer(`\`, `\e`, "-", `\-`).Replace(text) }

func roffDescription(description string) string {
	prose, commands, _ := strings.Cut(roff(description), "\n\nExamples:\n\n")
	return strings.ReplaceAll(prose, "\n\n", "\n.PP\n") + "\n.PP\n.nf\n" + commands + "\n.fi\n"
}
