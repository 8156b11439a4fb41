package reach

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"isc/internal/reach/invite"
	"isc/internal/reach/nat"
	"isc/internal/reach/udp"
	"isc/transport"
)

const (
	// searchTime is how long a host looks for a guest whose reply it has.
	searchTime = 10 * time.Second
	// maxSearches bounds how many guests it looks for at once. More are refused.
	maxSearches = 8
)

// A Host waits for guests.
type Host struct {
	side
	Invite invite.Invite
	// Trouble tells of servers that failed. The invite is good all the same.
	Trouble error

	listener   *transport.Listener
	candidates nat.Candidates

	mu sync.Mutex
	// searches holds the nonces of the replies being followed up.
	searches map[string]bool
}

// Listen opens a host's side and makes its invite.
func Listen(config Config) (h *Host, err error) {
	if config.Conn == nil {
		config.Conn, config.Addresses, err = udp.Listen(config.Listen)
		if err != nil {
			return nil, err
		}
	}
	h = &Host{searches: map[string]bool{}}
	if err := h.open(config); err != nil {
		return nil, err
	}
	h.candidates, h.Trouble = h.gather()
	h.Invite = invite.New(h.candidates.Direct)
	h.Invite.NAT, h.Invite.Relay = h.candidates.Kind, h.candidates.Relay
	h.listener, err = h.endpoint.Listen(h.Invite.Secret)
	if err != nil {
		h.Close()
		return nil, err
	}
	return h, nil
}

// Accept waits for the next guest's link.
func (h *Host) Accept(ctx context.Context) (*transport.Link, error) { return h.listener.Accept(ctx) }

// TakeReply starts to look for the guest whose reply is in text.
func (h *Host) TakeReply(text string) error {
	reply, err := invite.ParseReply(text, h.Invite.Secret)
	if err != nil {
		return err
	}
	nonce := string(reply.Nonce[:])
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case h.ctx.Err() != nil || h.searches[nonce]:
		return nil
	case len(h.searches) == maxSearches:
		return errors.New("too many replies at once; paste this one again in a few seconds")
	}
	h.searches[nonce] = true
	h.config.Notice("Reply taken; looking for a path to the guest")
	h.running.Go(func() {
		h.search(reply)
		h.mu.Lock()
		defer h.mu.Unlock()
		delete(h.searches, nonce)
	})
	return nil
}

// search opens the way to a guest, who then dials as usual.
func (h *Host) search(reply invite.Reply) {
	ctx, cancel := context.WithTimeout(h.ctx, searchTime)
	defer cancel()
	host, guest := reply.Logins(h.Invite.Secret)
	_, err := h.node.Connect(ctx, nat.Meeting{Own: host, Peer: guest, Remote: reply.Candidates, Controlling: true})
	if err != nil && h.ctx.Err() == nil {
		h.config.Problem(fmt.Errorf("%w: %s", err, nat.Diagnose(h.candidates, reply.Candidates)))
	}
}
