package cli

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"
)

// A commandLine is arguments in the only form that urfave/cli reads reliably: the command,
// and each flag as --name=value. The operands are kept apart.
type commandLine struct {
	args      []string
	wantsHelp bool
	// wantsEveryFlag is set by "help COMMAND", which also explains the flags that are seldom needed.
	wantsEveryFlag bool
	command        *command
	job            job
	// flags are all that the command has, and given those among the arguments.
	flags    *flagSet
	given    []cli.Flag
	operands []string
}

// arrange is what lets flags follow file names, and -k31 and -Ck31 parse.
func arrange(commands []*command, args []string) (line commandLine, err error) {
	if len(args) == 0 {
		return line, usagef("no command given; the commands are %s", strings.Join(commandNames(commands), ", "))
	}
	switch args[0] {
	case "-h", "--help", "-v", "--version":
		return commandLine{args: args[:1], wantsHelp: true}, nil
	case "-V", "version":
		return commandLine{args: []string{"--version"}, wantsHelp: true}, nil
	case "help", "h":
		line, err = arrange(commands, append(slices.Clone(args[1:min(len(args), 2)]), "--help"))
		line.wantsEveryFlag = true
		return line, err
	}
	at, err := skipFlags(commands, args)
	if err != nil {
		return line, err
	}
	if at == len(args) {
		return arrange(commands, nil)
	}
	found := slices.IndexFunc(commands, func(c *command) bool { return args[at] == c.name || args[at] == c.alias && c.alias != "" })
	if found < 0 {
		return line, usagef("unknown command %q%s", args[at], suggestion(args[at], "", commandNames(commands)))
	}
	line = commandLine{args: []string{commands[found].name}, command: commands[found]}
	line.job, line.flags = line.command.newJob()
	var operands []string
	for args = slices.Concat(args[:at], args[at+1:]); len(args) > 0; {
		switch {
		case args[0] == "--":
			operands, args = append(operands, args[1:]...), nil
		case args[0] == "-h" || args[0] == "--help":
			line.args, line.wantsHelp = []string{line.command.name, "--help"}, true
			return line, nil
		case isFlag(args[0]):
			used, err := line.addFlag(args)
			if err != nil {
				return line, err
			}
			args = args[used:]
		default:
			operands, args = append(operands, args[0]), args[1:]
		}
	}
	line.operands = operands
	return line, nil
}

// skipFlags passes the flags that come before the command.
func skipFlags(commands []*command, args []string) (at int, err error) {
	if !isFlag(args[0]) {
		return 0, nil
	}
	anyCommand := commandLine{flags: &flagSet{}}
	for _, c := range commands {
		_, flags := c.newJob()
		anyCommand.flags.all = append(anyCommand.flags.all, flags.all...)
	}
	for used := 0; at < len(args) && isFlag(args[at]) && err == nil; at += used {
		used, err = anyCommand.addFlag(args[at:])
	}
	return at, err
}

func isFlag(arg string) bool { return len(arg) > 1 && arg[0] == '-' && arg != "--" }

// namesOf spares the regular expression that the library's Names runs.
func namesOf(flag cli.Flag) (name string, aliases []string) {
	switch flag := flag.(type) {
	case *cli.BoolFlag:
		return flag.Name, flag.Aliases

	default:
		generic := flag.(*cli.GenericFlag)
		return generic.Name, generic.Aliases
	}
}

// withoutAliases returns the given flags. The library would set each value again for each alias.
func (l *commandLine) withoutAliases() []cli.Flag {
	for _, flag := range l.given {
		if generic, ok := flag.(*cli.GenericFlag); ok {
			generic.Aliases = nil
		}
	}
	return l.given
}

func findFlag(flags []cli.Flag, wanted string) cli.Flag {
	for _, flag := range flags {
		if name, aliases := namesOf(flag); name == wanted || slices.Contains(aliases, wanted) {
			return flag
		}
	}
	return nil
}

func takesValue(flag cli.Flag) bool {
	_, isSwitch := flag.(*cli.BoolFlag)
	return !isSwitch
}

// addFlag reads the long flag or group of short ones that args starts with.
func (l *commandLine) addFlag(args []string) (used int, err error) {
	word, long := strings.CutPrefix(args[0][1:], "-")
	whole, _, _ := strings.Cut(word, "=")
	long = long || findFlag(l.flags.all, whole) != nil
	for word != "" {
		name := whole
		if !long {
			name = word[:1]
		}
		flag := findFlag(l.flags.all, name)
		if flag == nil {
			return 0, unknownFlag(l.flags.all, args[0], whole)
		}
		value, hasValue := strings.CutPrefix(word[len(name):], "=")
		switch {
		case hasValue || takesValue(flag) && value != "":
			l.set(flag, value)
			return 1, nil
		case !takesValue(flag):
			l.set(flag, "true")
			word = value
		case len(args) == 1:
			return 0, usagef("%s needs a value", args[0])
		default:
			l.set(flag, args[1])
			return 2, nil
		}
	}
	return 1, nil
}

func (l *commandLine) set(flag cli.Flag, value string) {
	name, _ := namesOf(flag)
	l.args = append(l.args, "--"+name+"="+value)
	if !slices.Contains(l.given, flag) {
		l.given = append(l.given, flag)
	}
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
	return usagef("unknown flag %s%s", arg, hint)
}

func commandNames(commands []*command) (names []string) {
	for _, c := range commands {
		names = append(names, c.names()...)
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
