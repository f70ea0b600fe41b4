package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"
)

var completionCommand = command{
	name: "completion", group: shellGroup,
	summary:  "a completion script for bash, zsh or fish",
	synopsis: "reprise completion bash|zsh|fish",
	about:    "Put the line for your shell in its start-up file.",
	examples: `
source <(reprise completion bash)
source <(reprise completion zsh)
reprise completion fish | source`,
	job: func() job { return &completionJob{} },
}

type completionJob struct{ script func([]*cli.Command) string }

func (*completionJob) bind(*flagSet) {}

func (j *completionJob) check(_ *common, operands []string) error {
	j.script = map[string]func([]*cli.Command) string{"bash": bashCompletion, "zsh": zshCompletion, "fish": fishCompletion}[strings.Join(operands, " ")]
	if j.script == nil {
		return usagef("name one shell: bash, zsh or fish")
	}
	return nil
}

func (j *completionJob) run(r *run) error {
	_, err := io.WriteString(standardOutput{process: r.process}, j.script(r.app(true).Commands))
	return err
}

// choices returns the words that a flag takes, or "" if it takes others too.
func choices(flag cli.Flag) string {
	if generic, ok := flag.(*cli.GenericFlag); ok {
		if c, ok := generic.Value.(interface{ choices() []string }); ok {
			return strings.Join(c.choices(), " ")
		}
	}
	return ""
}

func dashedNames(flag cli.Flag) (all []string) {
	for _, name := range flag.Names() {
		all = append(all, dashed(name))
	}
	return all
}

// flagHelp returns a flag's help with nothing in it that a shell's quoting would trip on.
func flagHelp(flag cli.Flag) string {
	help, _, _ := strings.Cut(flag.(cli.DocGenerationFlag).GetUsage(), " (default")
	return withoutQuotes(help)
}

func withoutQuotes(help string) string { return strings.NewReplacer("`", "", "'", "").Replace(help) }

func bashCompletion(commands []*cli.Command) string {
	var names, cases []string
	for _, command := range commands {
		names = append(names, command.Names()...)
		var flags, values []string
		for _, flag := range command.Flags {
			flags = append(flags, dashedNames(flag)...)
			if choices(flag) != "" {
				values = append(values, fmt.Sprintf("        %s) words='%s' ;;\n", strings.Join(dashedNames(flag), "|"), choices(flag)))
			}
		}
		cases = append(cases, fmt.Sprintf("    %s)\n      [[ $word == -* ]] && words='%s --help'\n      case $flag in\n%s      esac ;;\n",
			strings.Join(command.Names(), "|"), strings.Join(flags, " "), strings.Join(values, "")))
	}
	return fmt.Sprintf(`_reprise() {
  local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD-1]} words= prefix=
  # Unless COMP_WORDBREAKS was changed, --flag=value comes as three words.
  if [[ $word == = ]]; then
    word=
  elif [[ $flag == = ]]; then
    flag=${COMP_WORDS[COMP_CWORD-2]}
  elif [[ $word == --*=* ]]; then
    flag=${word%%%%=*} prefix=${word%%%%=*}= word=${word#*=}
  fi
  case ${COMP_WORDS[1]} in
%s  esac
  ((COMP_CWORD == 1)) && words='%s'
  COMPREPLY=($(compgen -P "$prefix" -W "$words" -- "$word"))
}
complete -o default -F _reprise reprise
`, strings.Join(cases, ""), strings.Join(names, " "))
}

func zshCompletion(commands []*cli.Command) string {
	var names, cases []string
	for _, command := range commands {
		for _, name := range command.Names() {
			names = append(names, fmt.Sprintf("'%s:%s'", name, withoutQuotes(command.Usage)))
		}
		specs := []string{"'*:file:_files'"}
		for _, flag := range command.Flags {
			value := ""
			if choices(flag) != "" {
				value = ":value:(" + choices(flag) + ")"
			} else if takesValue(flag) {
				value = ":value:_files"
			}
			for _, name := range dashedNames(flag) {
				if value != "" && len(name) > len("-k") {
					name += "=" // the value may follow that or a space
				}
				specs = append(specs, fmt.Sprintf("'*%s[%s]%s'", name, flagHelp(flag), value))
			}
		}
		cases = append(cases, fmt.Sprintf("    %s) _arguments \\\n      %s ;;\n", strings.Join(command.Names(), "|"), strings.Join(specs, " \\\n      ")))
	}
	return fmt.Sprintf(`#compdef reprise
_reprise() {
  local -a subcommands=(%s)
  if ((CURRENT == 2)); then
    _describe command subcommands
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
%s  esac
}
if [[ $funcstack[1] == _reprise ]]; then _reprise "$@"; else compdef _reprise reprise; fi
`, strings.Join(names, " "), strings.Join(cases, ""))
}

func fishCompletion(commands []*cli.Command) string {
	var lines []string
	for _, command := range commands {
		all := strings.Join(command.Names(), " ")
		lines = append(lines, fmt.Sprintf("complete -c reprise -n __fish_use_subcommand -f -a '%s' -d '%s'\n", all, withoutQuotes(command.Usage)))
		for _, flag := range command.Flags {
			line := fmt.Sprintf("complete -c reprise -n '__fish_seen_subcommand_from %s'", all)
			for _, name := range flag.Names() {
				line += map[bool]string{true: " -s ", false: " -l "}[len(name) == 1] + name
			}
			if choices(flag) != "" {
				line += " -x -a '" + choices(flag) + "'"
			} else if takesValue(flag) {
				line += " -r"
			}
			lines = append(lines, fmt.Sprintf("%s -d '%s'\n", line, flagHelp(flag)))
		}
	}
	return strings.Join(lines, "")
}
