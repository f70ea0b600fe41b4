package cli

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"

	"github.com/reprise/reprise/cli/internal/usage"
)

// arrange rewrites a command line into the only form that urfave/cli reads reliably:
// the command, each flag as --name=value, then -- and the operands. That is what
// lets flags follow file names, and -k31 and -Ck31 parse.
func arrange(app *cli.App, args []string) (*cli.Command, []string, error) {
	if len(args) == 0 {
		return nil, nil, usage.Errorf("no command given; the commands are %s", strings.Join(commandNames(app), ", "))
	}
	switch args[0] {
	case "-h", "--help", "-v", "--version":
		return nil, args[:1], nil
	case "-V", "version":
		return nil, []string{"--version"}, nil
	case "help", "h":
		if len(args) == 1 {
			return nil, []string{"--help"}, nil
		}
		args = []string{args[1], "--help"}
	}

	var anyCommands []cli.Flag // flags may also come before the command
	for _, command := range app.Commands {
		anyCommands = append(anyCommands, command.Flags...)
	}
	at := 0
	for at < len(args) && isFlag(args[at]) {
		_, used, err := parseFlag(anyCommands, args[at:])
		if err != nil {
			return nil, nil, err
		}
		at += used
	}
	if at == len(args) {
		return arrange(app, nil)
	}
	command := app.Command(args[at])
	if command == nil {
		return nil, nil, usage.Errorf("unknown command %q%s", args[at], suggestion(args[at], "", commandNames(app)))
	}

	arranged, operands := []string{command.Name}, []string{"--"}
	for args = slices.Concat(args[:at], args[at+1:]); len(args) > 0; {
		switch {
		case args[0] == "--":
			operands, args = append(operands, args[1:]...), nil
		case args[0] == "-h" || args[0] == "--help":
			return command, []string{command.Name, "--help"}, nil
		case isFlag(args[0]):
			flags, used, err := parseFlag(command.Flags, args)
			if err != nil {
				return command, nil, err
			}
			arranged, args = append(arranged, flags...), args[used:]
		default:
			operands, args = append(operands, args[0]), args[1:]
		}
	}
	return command, append(arranged, operands...), nil
}

func isFlag(arg string) bool { return len(arg) > 1 && arg[0] == '-' && arg != "--" }

func findFlag(flags []cli.Flag, name string) cli.Flag {
	for _, flag := range flags {
		if slices.Contains(flag.Names(), name) {
			return flag
		}
	}
	return nil
}

func takesValue(flag cli.Flag) bool {
	_, isSwitch := flag.(*cli.BoolFlag)
	return !isSwitch
}

// parseFlag reads the long flag or group of short ones that args starts with.
func parseFlag(flags []cli.Flag, args []string) (arranged []string, used int, err error) {
	word, long := strings.CutPrefix(args[0][1:], "-")
	whole, _, _ := strings.Cut(word, "=")
	long = long || findFlag(flags, whole) != nil
	for word != "" {
		name := whole
		if !long {
			name = word[:1]
		}
		flag := findFlag(flags, name)
		if flag == nil {
			return nil, 0, unknownFlag(flags, args[0], whole)
		}
		value, hasValue := strings.CutPrefix(word[len(name):], "=")
		prefix := "--" + flag.Names()[0] + "="
		switch {
		case hasValue || takesValue(flag) && value != "":
			return append(arranged, prefix+value), 1, nil
		case !takesValue(flag):
			arranged, word = append(arranged, prefix+"true"), value
		case len(args) == 1:
			return nil, 0, usage.Errorf("%s needs a value", args[0])
		default:
			return append(arranged, prefix+args[1]), 2, nil
		}
	}
	return arranged, 1, nil
}

func unknownFlag(flags []cli.Flag, arg, name string) error {
	var names []string
	for _, flag := range flags {
		names = append(names, flag.Names()...)
	}
	hint := suggestion(name, "--", append(names, "help"))
	if hint == "" && !strings.HasPrefix(arg, "--") {
		hint = "; put -- before a pattern or file name that starts with a dash"
	}
	arg, _, _ = strings.Cut(arg, "=")
	return usage.Errorf("unknown flag %s%s", arg, hint)
}

func commandNames(app *cli.App) (names []string) {
	for _, command := range app.Commands {
		names = append(names, command.Names()...)
	}
	return names
}

// suggestion proposes the choice that was most likely meant, if any is close.
func suggestion(typed, prefix string, choices []string) string {
	const closeEnough = 0.8
	best, bestScore := "", closeEnough
	for _, choice := range choices {
		if score := smetrics.JaroWinkler(strings.ToLower(typed), choice, 0.7, 4); len(choice) > 1 && score > bestScore {
			best, bestScore = choice, score
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + prefix + best + "?"
}
