package call

// This file has what a host and a guest share of the control protocol.

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/transport"
)

// greetingTime bounds the wait for a guest's greeting, and for the host's welcome.
const greetingTime = 8 * time.Second

// CleanName returns a name as others are shown it: safe to print, not too long and not empty.
func CleanName(name string) string { return roster.CleanName(name) }

func sendControl(ctx context.Context, link forward.Link, m roster.Message) error {
	return link.SendMessage(ctx, transport.Route{Media: transport.Control}, m.Encode())
}

func receiveControl(ctx context.Context, link forward.Link) (m roster.Message, err error) {
	_, data, err := link.ReceiveMessage(ctx, transport.Control)
	if err != nil {
		return m, err
	}
	if err := json.Unmarshal(data, &m); err != nil {
		return m, fmt.Errorf("the peer broke the protocol: %w", err)
	}
	return m, nil
}

// runPeer delivers all that a peer sends, its control messages to handle, until its link ends.
func runPeer(p *forward.Peer, handle func(roster.Message)) {
	var data sync.WaitGroup
	defer data.Wait()
	data.Go(p.Run)
	for {
		m, err := receiveControl(context.Background(), p.Link)
		if err != nil {
			slog.Debug("control channel ended", "cause", err)
			p.Link.Close()
			return
		}
		handle(m)
	}
}

// farewell says why the peer of a link that has ended is gone.
func farewell(cause error) string {
	if errors.Is(cause, transport.ErrHungUp) {
		return "hung up"
	}
	return "the connection was lost"
}

// A verifier is [Options.Verify].
type verifier func(name string, key []byte) (Trust, error)

// check asks about the peer of a link, and returns what to report once they are in.
func (verify verifier) check(name string, link forward.Link) ([]Event, error) {
	if verify == nil {
		return nil, nil
	}
	trust, err := verify(CleanName(name), link.PeerKey())
	return []Event{trust}, err
}
