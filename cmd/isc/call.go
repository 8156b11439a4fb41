package main

import (
	"context"
	"fmt"
	"strings"

	"isc/call"
	"isc/internal/reach/identity"
	"isc/internal/reach/lobby"
)

type callCommand struct {
	Who []string `arg:"" name:"name" help:"Somebody who runs 'isc' on this network, or a contact who runs it anywhere with the same --relay or --internet."`
	lobbyFlags
}

func (*callCommand) Help() string { return "Example: isc call Ada" }

func (c *callCommand) Run(ctx context.Context) error {
	return c.attend(ctx, func() (*call.Call, error) {
		l, err := c.openLobby(true)
		if err != nil {
			return nil, err
		}
		defer l.Close()
		name := strings.Join(c.Who, " ")
		if c.Headless {
			return c.desk(l).Call(ctx, name)
		}
		return c.ring(ctx, l, name)
	})
}

func (c *callCommand) ring(ctx context.Context, l *lobby.Lobby, name string) (*call.Call, error) {
	p, err := l.Locate(ctx, name)
	if err != nil {
		return nil, err
	}
	if l.Standing(p) == identity.Changed {
		fmt.Printf("WARNING: %s has a different key from last time, and may be somebody else.\n", p.Name)
	}
	fmt.Printf("Ringing %s… Ctrl+C cancels.\n", p.Name)
	answer, err := l.Ring(ctx, p)
	if err != nil {
		return nil, err
	}
	return c.join(ctx, answer)
}
