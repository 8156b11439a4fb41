package call

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"isc/internal/reach/invite"
)

// A Command is an input line that starts with a slash.
type Command struct {
	// Usage is the command's words, then its arguments in capitals. One in
	// brackets is optional, and one that ends in "..." may be repeated.
	Usage string
	Help  string
	run   func(c *Call, args []string) error
}

// Commands lists every command, in the order of the help.
func Commands() []Command {
	return slices.Concat(soundCommands, sightCommands, recordCommands, chatCommands, fileCommands, boardCommands, imageCommands, serviceCommands, hostCommands, []Command{
		{"/help", "list the commands", (*Call).help},
		{"/quit", "hang up", func(c *Call, _ []string) error { c.hangUp(); return nil }},
	})
}

var serviceCommands = []Command{
	{"/on SERVICE", "switch on " + strings.Join(serviceNames[:], ", "), func(c *Call, args []string) error { return c.setService(args[0], true) }},
	{"/off SERVICE", "switch a service off, both ways", func(c *Call, args []string) error { return c.setService(args[0], false) }},
}

// Do carries out an input line: a command, or else a message. A message that
// should start with a slash is typed with two.
func (c *Call) Do(line string) error {
	switch {
	case strings.TrimSpace(line) == "":
		return nil
	case invite.HasReply(line):
		return c.takeReply(line)
	case !strings.HasPrefix(line, "/"):
		return c.say(line)
	case strings.HasPrefix(line, "//"):
		return c.say(line[1:])
	}
	words := SplitWords(line)
	var near []string
	for _, command := range Commands() {
		if args, ok := command.match(words); ok {
			return command.run(c, args)
		}
		if name, _, _ := strings.Cut(command.Usage, " "); strings.EqualFold(name, words[0]) {
			near = append(near, command.Usage)
		}
	}
	if near != nil {
		return errors.New("usage: " + strings.Join(near, ", or "))
	}
	return fmt.Errorf("there is no command %q; /help lists them, /quit hangs up, and // starts a message with a slash", words[0])
}

// match returns the arguments if words fit the command's usage.
func (command Command) match(words []string) (args []string, ok bool) {
	for part := range strings.FieldsSeq(command.Usage) {
		switch {
		case len(words) == 0:
			return args, strings.HasPrefix(part, "[")
		case part == strings.ToLower(part) && !strings.EqualFold(part, words[0]):
			return nil, false
		case strings.HasSuffix(part, "..."):
			return append(args, words...), true
		case part != strings.ToLower(part):
			args = append(args, words[0])
		}
		words = words[1:]
	}
	return args, len(words) == 0
}

func (c *Call) help([]string) error {
	var lines []string
	for _, command := range Commands() {
		lines = append(lines, command.Usage+": "+command.Help)
	}
	c.notice("%s", strings.Join(lines, "\n"))
	return nil
}

// require fails unless a service is on here.
func (c *Call) require(s Service) error {
	if !c.view.Load().self.Services.Has(s) {
		return fmt.Errorf("%s is off; type /on %[1]s first", s)
	}
	return nil
}

func (c *Call) setService(name string, on bool) error {
	s, err := parseService(name)
	if err == nil && c.view.Load().medium != nil && !castServices.Has(s) {
		return errors.New("a cast carries only voice and video")
	}
	if err == nil {
		c.update(func() { c.self.Services = c.self.Services.with(s, on) })
	}
	return err
}
