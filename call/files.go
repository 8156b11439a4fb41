package call

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"isc/services/filexfer"
	"isc/transport"
)

var fileCommands = []Command{
	{"/send PATH...", "offer files or folders", func(c *Call, args []string) error { return c.sendFiles(c.view.Load().others, args) }},
	{"/sendto NAME PATH...", "offer them to one person only", (*Call).sendFilesTo},
	{"/accept [N]", "accept offer N, or every offer", (*Call).acceptFiles},
	{"/decline [N]", "decline offer N, or every offer", (*Call).declineFiles},
	{"/cancel [N]", "stop transfer N, or every transfer", (*Call).cancelFiles},
}

// File says how a transfer stands. It comes with each change of state, and now
// and then as bytes move.
type File struct{ filexfer.Transfer }

// Asks reports whether it is an offer that waits for an answer from here.
func (f File) Asks() bool { return f.Incoming && f.State == filexfer.Offered }

// Active reports whether it has yet to end.
func (f File) Active() bool { return f.State != filexfer.Done && f.State != filexfer.Failed }

func (c *Call) startFiles() {
	c.files = filexfer.New(filePort{port{c, transport.Files}}, filexfer.Config{
		Downloads: c.options.Downloads, AutoAccept: c.options.AcceptFiles, Changed: c.fileChanged,
	})
}

func (c *Call) fileChanged(t filexfer.Transfer) {
	// The next report of progress makes up for one that a slow reader is spared.
	if t.State != filexfer.Moving && t.State != filexfer.Checking || !c.events.behind() {
		c.events.add(File{t})
	}
	c.errand.note(File{t})
}

func (c *Call) sendFilesTo(args []string) error {
	m, err := c.view.Load().named(args[0])
	if err != nil {
		return err
	}
	if !m.Services.Has(Files) {
		return fmt.Errorf("%s has files off; ask them to type /on files", m.Name)
	}
	return c.sendFiles([]Member{m}, args[1:])
}

func (c *Call) sendFiles(to []Member, paths []string) error {
	switch v := c.view.Load(); {
	case !v.self.Services.Has(Files):
		return errors.New("files are off; type /on files first")
	case len(v.others) == 0:
		return errors.New("nobody is here yet; send it when somebody has joined")
	case !v.live(Files):
		return errors.New("nobody else has files on; ask them to type /on files")
	}
	whole := strings.Join(paths, " ")
	if _, err := os.Stat(ExpandPath(whole)); err == nil { // one path whose spaces were not quoted
		paths = []string{whole}
	}
	for i, path := range paths {
		paths[i] = ExpandPath(path)
		if err := CheckPath(paths[i]); err != nil {
			return err
		}
	}
	for _, m := range to {
		for _, path := range paths {
			if !m.Services.Has(Files) {
				break
			}
			if _, err := c.files.Send(m.ID, path); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Call) acceptFiles(args []string) error {
	return c.eachTransfer(args, "offer", File.Asks, func(f File) error { return c.files.Accept(f.ID) })
}

func (c *Call) declineFiles(args []string) error {
	return c.eachTransfer(args, "offer", File.Asks, func(f File) error { return c.files.Decline(f.ID) })
}

func (c *Call) cancelFiles(args []string) error {
	return c.eachTransfer(args, "transfer", File.Active, func(f File) error { return c.files.Cancel(f.ID) })
}

// eachTransfer acts on the transfer that args numbers, or else on all that fit.
func (c *Call) eachTransfer(args []string, noun string, fits func(File) bool, act func(File) error) error {
	var chosen []File
	var numbers []string
	for _, t := range c.files.Transfers() {
		if f := (File{t}); fits(f) {
			chosen, numbers = append(chosen, f), append(numbers, strconv.Itoa(t.ID))
		}
	}
	if len(chosen) == 0 {
		return fmt.Errorf("there is no %s just now", noun)
	}
	if len(args) > 0 {
		i := slices.Index(numbers, strings.TrimPrefix(args[0], "#"))
		if i < 0 {
			return fmt.Errorf("there is no %s %q; choose from %s", noun, args[0], strings.Join(numbers, ", "))
		}
		chosen = chosen[i : i+1]
	}
	var errs []error
	for _, f := range chosen {
		errs = append(errs, act(f))
	}
	return errors.Join(errs...)
}

// dropFiles ends the transfers that a change of the roster has cut off. They can be resumed.
func (c *Call) dropFiles(old, now *view) {
	off := old.self.Services.Has(Files) && !now.self.Services.Has(Files)
	if off {
		c.tellPeers() // at once: merged with an /on that follows, it would leave them waiting
	}
	for _, m := range old.others {
		if current, ok := now.member(m.ID); off || !ok || m.Services.Has(Files) && !current.Services.Has(Files) {
			c.files.Leave(m.ID)
		}
	}
}
