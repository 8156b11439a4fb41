package reach

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"isc/internal/reach/invite"
	"isc/internal/reach/nat"
	"isc/internal/reach/udp"
	"isc/transport"
)

const (
	// dialTime bounds a handshake.
	dialTime = 8 * time.Second
	// directTime is how long a guest only dials. A join that is done by then asks no server.
	directTime = 1500 * time.Millisecond
	// replyTime is how long a guest waits for the host to paste its reply.
	replyTime = 10 * time.Minute
)

// Dial opens a guest's side and makes a link to the host of an invite.
func Dial(ctx context.Context, inv invite.Invite, config Config) (g *Node, link *transport.Link, err error) {
	if config.Conn == nil {
		config.Conn, err = udp.Open(netip.AddrPort{})
		if err != nil {
			return nil, nil, err
		}
	}
	g = &Node{invite: inv}
	if err := g.open(config); err != nil {
		return nil, nil, err
	}
	link, err = g.dial(ctx, inv)
	if err != nil {
		g.Close()
		return nil, nil, explain(err, inv)
	}
	return g, link, nil
}

func explain(err error, inv invite.Invite) error {
	var addrs []string
	for _, a := range inv.Addresses {
		addrs = append(addrs, a.String())
	}
	where := strings.Join(addrs, " or ")
	switch {
	case errors.Is(err, transport.ErrRefused):
		return fmt.Errorf("the host at %s has a different secret; each call has a new invite, so ask for the current one", where)
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("no answer from %s; check that the host is still waiting, that you can reach its network, and that its firewall lets in UDP on that port; across the internet, both sides add --internet", where)
	}
	return err
}

// dial dials the host. If either side has named a server, it also offers a
// reply when that takes long, and dials whichever address ICE then finds.
func (g *Node) dial(ctx context.Context, inv invite.Invite) (*transport.Link, error) {
	brief, cancel := context.WithTimeout(ctx, dialTime)
	defer cancel()
	addrs, err := inv.Resolve(brief)
	if err != nil {
		return nil, err
	}
	if g.config.Reply == nil || inv.NAT == nat.Unasked && !g.servers.Named() {
		return g.endpoint.Dial(brief, inv.Secret, addrs...)
	}

	dialing, stop := context.WithCancel(ctx)
	defer stop()
	var found netip.AddrPort
	searched := make(chan error, 1)
	g.running.Go(func() {
		defer stop()
		var err error
		found, err = g.awaitHost(dialing, inv.Secret, nat.Candidates{Kind: inv.NAT, Direct: addrs, Relay: inv.Relay})
		searched <- err
	})
	link, err := g.endpoint.Dial(dialing, inv.Secret, addrs...)
	if !errors.Is(err, context.Canceled) || ctx.Err() != nil {
		return link, err
	}
	if err := <-searched; err != nil {
		return nil, err
	}
	ctx, cancel = context.WithTimeout(ctx, dialTime)
	defer cancel()
	return g.endpoint.Dial(ctx, inv.Secret, found)
}

// awaitHost shows a reply unless dialing ends first, and waits for the host's checks.
func (g *Node) awaitHost(dialing context.Context, secret transport.Secret, host nat.Candidates) (netip.AddrPort, error) {
	select {
	case <-time.After(directTime):
	case <-dialing.Done():
		return netip.AddrPort{}, dialing.Err()
	}
	own, trouble := g.gather()
	if dialing.Err() != nil {
		return netip.AddrPort{}, dialing.Err()
	}
	if !nat.Promising(host, own) {
		trouble = errors.Join(trouble, errors.New("this may not be enough: "+nat.Diagnose(host, own)))
	}
	reply, warning := invite.NewReply(own), ""
	if trouble != nil {
		warning = trouble.Error()
	}
	g.config.Reply(reply.Word(secret), warning)

	// The host's first check may let the dial through. It still needs its answers.
	ctx, cancel := context.WithTimeout(g.ctx, replyTime)
	context.AfterFunc(dialing, func() {
		select {
		case <-time.After(searchTime):
		case <-ctx.Done():
		}
		cancel()
	})
	hostLogin, login := reply.Logins(secret)
	addr, err := g.node.Connect(ctx, nat.Meeting{Own: login, Peer: hostLogin, Remote: host})
	if err != nil {
		return addr, fmt.Errorf("%w in %.0f minutes; if the host did paste the reply: %s", err, replyTime.Minutes(), nat.Diagnose(host, own))
	}
	return addr, nil
}
