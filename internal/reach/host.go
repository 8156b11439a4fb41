package reach

import (
	"context"
	"errors"
	"fmt"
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

// Listen opens a host's side and makes its invite.
func Listen(config Config) (h *Node, err error) {
	if config.Conn == nil {
		config.Conn, config.Addresses, err = udp.Listen(config.Listen)
		if err != nil {
			return nil, err
		}
	}
	h = &Node{}
	if err := h.open(config); err != nil {
		return nil, err
	}
	h.candidates, h.Trouble = h.gather()
	h.invite = invite.New(h.candidates.Direct)
	h.invite.NAT, h.invite.Relay = h.candidates.Kind, h.candidates.Relay
	h.listen()
	return h, nil
}

func (h *Node) listen() {
	h.listening.Do(func() { h.listener, _ = h.endpoint.Listen(h.invite.Secret) })
}

// Invite returns the invite with which others can join a host.
func (h *Node) Invite() string { return h.invite.String() }

// Accept waits for the next link. On a guest it makes the node answer to the call's secret.
func (h *Node) Accept(ctx context.Context) (*transport.Link, error) {
	h.listen()
	return h.listener.Accept(ctx)
}

// TakeReply starts to look for the guest whose reply is in text.
func (h *Node) TakeReply(text string) error {
	reply, err := invite.ParseReply(text, h.invite.Secret)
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
func (h *Node) search(reply invite.Reply) {
	ctx, cancel := context.WithTimeout(h.ctx, searchTime)
	defer cancel()
	host, guest := reply.Logins(h.invite.Secret)
	_, err := h.node.Connect(ctx, nat.Meeting{Own: host, Peer: guest, Remote: reply.Candidates, Controlling: true})
	if err != nil && h.ctx.Err() == nil {
		h.config.Problem(fmt.Errorf("%w: %s", err, nat.Diagnose(h.candidates, reply.Candidates)))
	}
}
