package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"isc/cmd/isc/internal/config"
)

// customary rewrites the usual other ways of asking for help and the version.
func customary(args []string) []string {
	switch {
	case len(args) == 0 && !hasTerminal():
		return []string{"--help"}
	case len(args) > 0 && args[0] == "help":
		return append(slices.Clone(args[1:]), "--help")
	case slices.Equal(args, []string{"--version"}):
		return []string{"version"}
	}
	return args
}

// A rewording is a command that has its own help for flags that it shares.
// An empty text hides a flag, which is still accepted so that scripts can share theirs.
type rewording interface{ flagHelp() map[string]string }

func reword(command *kong.Node, help map[string]string) {
	for _, flag := range command.Flags {
		if text, ok := help[flag.Name]; ok {
			flag.Help, flag.Hidden = text, text == ""
		}
	}
}

// The parser's errors that speak of its own workings.
var (
	lacksValue   = regexp.MustCompile(`^(--\S+): .*\(<EOL>\)$`)
	flagTooEarly = regexp.MustCompile(`^flag (\S+) applies to the default command "start", not "(.+)"$`)
)

// explain words the parser's complaint about args, and says where to look next.
func explain(err error, args []string, root *kong.Node) string {
	text := err.Error()
	if errors.As(err, &settingsError{}) {
		return text
	}
	if m := lacksValue.FindStringSubmatch(text); m != nil {
		text = m[1] + " needs a value"
	} else if m := flagTooEarly.FindStringSubmatch(text); m != nil {
		text = fmt.Sprintf("flags go after the command; write isc %s %s", m[2], m[1])
	}
	var commands []string
	for _, command := range root.Children {
		if !command.Hidden {
			commands = append(commands, command.Name)
		}
	}
	topic := "isc"
	switch {
	case len(args) == 0 || strings.HasPrefix(args[0], "-"):
	case slices.Contains(commands, args[0]):
		topic += " " + args[0]
	case strings.Contains(args[0], "isc://"):
		text = "an invite goes after a command; write isc join INVITE, or receive for files, or watch for a cast"
	default:
		text = fmt.Sprintf("there is no command %q; the nearest is %q", args[0], config.Nearest(args[0], commands))
	}
	return text + "\nRun '" + topic + " --help' for the usage."
}
