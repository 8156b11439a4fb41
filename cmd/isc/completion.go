package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// Each script asks 'isc complete', and offers file names when that has nothing.
var completionScripts = map[string]string{
	"bash": `_isc() {
	local IFS=$'\n'
	COMPREPLY=($("$1" complete -- "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null | cut -f1))
}
complete -o default -F _isc isc
`,
	"zsh": `#compdef isc
_isc() {
	local -a found
	found=(${(f)"$(${~words[1]} complete -- "${(@)words[2,CURRENT]}" 2>/dev/null)"})
	found=(${found/$'\t'/:})
	if (( $#found )); then _describe isc found; else compset -P '--*='; _files; fi
}
if [[ $funcstack[1] == _isc ]]; then _isc; else compdef _isc isc; fi
`,
	"fish": `function __isc_complete
	set -l words (commandline -opc)
	set -l current (commandline -ct)
	set -e words[1]
	isc complete -- $words "$current" 2>/dev/null
end
complete -c isc -f -n '__isc_complete | string length -q' -a '(__isc_complete)'
`,
}

type completionCommand struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
}

func (*completionCommand) Help() string { return "Example: source <(isc completion bash)" }

func (c *completionCommand) Run() error {
	_, err := fmt.Print(completionScripts[c.Shell])
	return err
}

type completeCommand struct {
	Words []string `arg:"" help:"The words after 'isc', up to the cursor."`
}

func (*completeCommand) Help() string { return "Example: isc complete -- host --mi" }

// Run prints what the last word may become, each with a tab and its help.
func (c *completeCommand) Run(command *kong.Context) error {
	before, word := c.Words[:len(c.Words)-1], c.Words[len(c.Words)-1]
	var out strings.Builder
	for _, choice := range completions(command.Model.Node, before, word) {
		if strings.HasPrefix(choice.word, word) {
			fmt.Fprintf(&out, "%s\t%s\n", choice.word, choice.help)
		}
	}
	_, err := fmt.Print(out.String())
	return err
}

type completion struct{ word, help string }

func completions(node *kong.Node, before []string, word string) []completion {
	for _, name := range before {
		if i := slices.IndexFunc(node.Children, func(n *kong.Node) bool { return n.Name == name }); i >= 0 {
			node = node.Children[i]
		}
	}
	flags := node.AllFlags(true)
	if node.DefaultCmd != nil {
		flags = node.DefaultCmd.AllFlags(true)
	}
	var switches []completion
	for _, flag := range slices.Concat(flags...) {
		if !flag.IsBool() && len(before) > 0 && before[len(before)-1] == "--"+flag.Name {
			return enumerated(flag.Value)
		}
		switches = append(switches, completion{"--" + flag.Name, flag.Help})
		if negated := negation(flag); negated != "" {
			switches = append(switches, completion{negated, "The opposite of --" + flag.Name + "."})
		}
	}
	if strings.HasPrefix(word, "-") {
		return switches
	}
	return operands(node)
}

// operands lists the subcommands and fixed arguments of a command.
func operands(node *kong.Node) (found []completion) {
	for _, child := range node.Children {
		if !child.Hidden {
			found = append(found, completion{child.Name, child.Help})
		}
	}
	for _, argument := range node.Positional {
		found = append(found, enumerated(argument)...)
	}
	return found
}

func enumerated(value *kong.Value) (found []completion) {
	for _, word := range value.EnumSlice() {
		if word != "" {
			found = append(found, completion{word: word})
		}
	}
	return found
}
