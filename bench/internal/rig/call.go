//go:build linux

package rig

import (
	"context"
	"net/netip"

	"isc/bench/internal/wan"
	"isc/internal/client"
)

const port = 7700

// A Call is two isc processes, connected across a link.
type Call struct {
	Guest *client.Client // on side A
	Host  *client.Client // on side B
}

// Connect starts a call, with each side's own flags.
func Connect(ctx context.Context, link *wan.Link, binary string, guest, host []string) (_ *Call, err error) {
	c := &Call{}
	defer func() {
		if err != nil {
			c.Close()
		}
	}()
	host = append([]string{"host", "--listen", netip.AddrPortFrom(link.B.Addr, port).String()}, host...)
	if c.Host, err = client.Start(link.B.Command(binary, host...)); err != nil {
		return nil, err
	}
	invited, err := c.Host.Wait(ctx, client.Event{Kind: "invite"})
	if err != nil {
		return nil, err
	}
	guest = append([]string{"join", invited.Invite}, guest...)
	if c.Guest, err = client.Start(link.A.Command(binary, guest...)); err != nil {
		return nil, err
	}
	if _, err := c.Guest.Wait(ctx, client.Event{Kind: "connected"}); err != nil {
		return nil, err
	}
	return c, nil
}

// Close ends both processes.
func (c *Call) Close() {
	for _, side := range []*client.Client{c.Guest, c.Host} {
		if side != nil {
			side.Close()
		}
	}
}
