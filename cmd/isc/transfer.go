package main

import (
	"bufio"
	"context"
	"fmt"
	"net/netip"
	"os"

	"isc/call"
	"isc/internal/progress"
	"isc/internal/reach/invite"
	"isc/internal/reach/udp"
)

type sendCommand struct {
	Paths  []string   `arg:"" name:"path" help:"Files and folders."`
	Listen listenFlag `config:"own" help:"Use and advertise only this address. The default is every address, on port 7700 if it is free." placeholder:"ADDR:PORT"`
	linkFlags
	natFlags
}

func (*sendCommand) Help() string {
	return "It exits 0 only when everything has arrived and been checked. After a break, send the same again to resume.\n\nExample: isc send photos notes.txt"
}

func (s *sendCommand) Run(ctx context.Context) error {
	return s.runErrand(ctx, func() (*call.Call, error) {
		options, err := s.withServers(s.errandOptions(call.Errand{Send: s.Paths}), s.Headless)
		if err != nil {
			return nil, err
		}
		for _, path := range s.Paths {
			if err := call.CheckPath(path); err != nil {
				return nil, err
			}
		}
		conn, addrs, err := udp.Listen(s.Listen.addr)
		if err != nil {
			return nil, err
		}
		c, err := call.Host(conn, addrs, options)
		// Otherwise stdin may be a script's, and is not ours to use up.
		if err == nil && !s.Headless && (hasTerminal() || options.Servers.Named()) {
			go takeReplies(c)
		}
		return c, err
	})
}

// takeReplies gives the call the replies that are pasted on standard input.
func takeReplies(c *call.Call) {
	surviveBackground()
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		if !invite.HasReply(lines.Text()) {
			continue
		}
		if err := c.Do(lines.Text()); err != nil {
			fmt.Fprintln(os.Stderr, "isc:", err)
		}
	}
}

type receiveCommand struct {
	Invite      []string `arg:"" optional:"" help:"The sender's invite. Leave it out to be asked, which keeps it from other users of this machine."`
	AcceptFiles bool     `hidden:"" help:"Implied."`
	downloadFlags
	linkFlags
	natFlags
}

func (*receiveCommand) Help() string {
	return "It exits 0 only when everything has arrived and been checked.\n\nExample: isc receive isc://192.168.1.5:7700/SECRET --downloads ."
}

func (r *receiveCommand) Run(ctx context.Context) error {
	return r.runErrand(ctx, func() (*call.Call, error) {
		inv, err := readInvite(ctx, r.Invite, !r.Headless)
		if err != nil {
			return nil, err
		}
		options, err := r.withServers(r.errandOptions(call.Errand{Receive: true}), r.Headless)
		if err != nil {
			return nil, err
		}
		options.Downloads, options.AcceptFiles = r.folder(), true
		if err := os.MkdirAll(options.Downloads, 0o777); err != nil {
			return nil, fmt.Errorf("cannot make the download folder: %w; name another with --downloads", err)
		}
		conn, err := udp.Open(netip.AddrPort{})
		if err != nil {
			return nil, err
		}
		if !r.Headless && hasTerminal() {
			fmt.Println("Connecting…")
		}
		return call.Join(ctx, conn, inv, options)
	})
}

func (f *linkFlags) errandOptions(errand call.Errand) call.Options {
	options := f.linkOptions()
	options.Services, options.Errand = 1<<call.Files, errand
	options.Mic, options.Speaker, options.Camera = "none", "none", "none"
	return options
}

// runErrand starts a call that only moves files, and shows its progress until it ends.
func (f *linkFlags) runErrand(ctx context.Context, start func() (*call.Call, error)) error {
	if f.Headless {
		return runHeadless(ctx, start)
	}
	c, err := start()
	if err != nil {
		return err
	}
	defer c.Close()
	return progress.Run(ctx, c, os.Stdout)
}
