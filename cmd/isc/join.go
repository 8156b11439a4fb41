package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"strings"

	"isc/internal/call"
	"isc/internal/invite"
	"isc/internal/udp"
)

type joinCommand struct {
	Invite []string `arg:"" optional:"" help:"The host's invite. Leave it out to be asked, which keeps it from other users of this machine."`
	callFlags
	natFlags
}

func (*joinCommand) Help() string { return "Example: isc join isc://192.168.1.5:7700/SECRET" }

func (j *joinCommand) Run(ctx context.Context) error {
	return j.attend(ctx, func() (*call.Call, error) {
		options, err := j.withServers(j.options(), j.Headless)
		if err != nil {
			return nil, err
		}
		inv, err := readInvite(ctx, j.Invite, !j.Headless)
		if err != nil {
			return nil, err
		}
		conn, err := udp.Open(netip.AddrPort{})
		if err != nil {
			return nil, err
		}
		if !j.Headless {
			fmt.Println("Connecting…")
		}
		return call.Join(ctx, conn, inv, options)
	})
}

// readInvite takes the invite from the arguments, among which a shell may have
// split it, or else from the first line of standard input.
func readInvite(ctx context.Context, args []string, prompt bool) (invite.Invite, error) {
	text := strings.Join(args, "")
	if len(args) == 0 {
		if prompt {
			fmt.Print("Paste the invite: ")
		}
		typed := make(chan string, 1)
		go func() { typed <- readLine(os.Stdin) }()
		select {
		case text = <-typed:
		case <-ctx.Done():
			return invite.Invite{}, errors.New("interrupted")
		}
	}
	inv, err := invite.Parse(text)
	if err != nil {
		return inv, usageError{err}
	}
	return inv, nil
}

// readLine reads no further than the line, since the rest belongs to the call.
func readLine(r io.Reader) string {
	const longest = 4096
	var line []byte
	for b := []byte{0}; len(line) < longest; line = append(line, b[0]) {
		if _, err := io.ReadFull(r, b); err != nil || b[0] == '\n' {
			break
		}
	}
	return string(line)
}
