package call

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"time"

	"isc/internal/reach/invite"
	"isc/internal/reach/nat"
	"isc/internal/reach/udp"
	"isc/transport"
)

const (
	// directTime is how long a guest only dials. A join that is done by then asks no server.
	directTime = 1500 * time.Millisecond
	// replyTime is how long a guest waits for the host to paste its reply.
	replyTime = 10 * time.Minute
	// searchTime is how long a host looks for a guest whose reply it has.
	searchTime = 10 * time.Second
	// maxSearches bounds how many guests it looks for at once. More are refused.
	maxSearches = 8
)

// Reply is what a guest who cannot reach the host must send it by other means.
// It comes through Options.Reply, since Join has not yet returned.
type Reply struct {
	Reply   string
	Warning string // why it may not be enough, if there is reason to think so
}

func (Reply) event() {}

// traversal is a call's part in getting through NAT.
type traversal struct {
	node *nat.Node
	// The rest is the host's.
	secret transport.Secret
	own    nat.Candidates

	mu       sync.Mutex
	searches map[string]bool // by nonce
}

// takeReply starts to look for the guest who sent a reply.
func (c *Call) takeReply(line string) error {
	if !c.hosting() {
		return errors.New("that is a reply to an invite, and was not sent; only the host can use it")
	}
	t := &c.traversal
	reply, err := invite.ParseReply(line, t.secret)
	if err != nil {
		return err
	}
	nonce := string(reply.Nonce[:])
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case c.ctx.Err() != nil || t.searches[nonce]:
		return nil
	case len(t.searches) == maxSearches:
		return errors.New("too many replies at once; paste this one again in a few seconds")
	}
	t.searches[nonce] = true
	c.notice("Reply taken; looking for a path to the guest")
	c.running.Go(func() {
		c.search(reply)
		t.mu.Lock()
		defer t.mu.Unlock()
		delete(t.searches, nonce)
	})
	return nil
}

// search opens the way to a guest, who then dials as usual.
func (c *Call) search(reply invite.Reply) {
	t := &c.traversal
	ctx, cancel := context.WithTimeout(c.ctx, searchTime)
	defer cancel()
	host, guest := reply.Logins(t.secret)
	_, err := t.node.Connect(ctx, nat.Meeting{Own: host, Peer: guest, Remote: reply.Candidates, Controlling: true})
	if err != nil && c.ctx.Err() == nil {
		c.warn(fmt.Errorf("%w: %s", err, nat.Diagnose(t.own, reply.Candidates)))
	}
}

// reach dials the host. If either side has named a server, it also offers a
// reply when that takes long, and dials whichever address ICE then finds.
func (c *Call) reach(ctx context.Context, conn transport.Conn, inv invite.Invite) (*transport.Link, error) {
	brief, cancel := context.WithTimeout(ctx, joinTime)
	defer cancel()
	addrs, err := inv.Resolve(brief)
	if err != nil {
		return nil, err
	}
	if c.options.Reply == nil || inv.NAT == nat.Unasked && !c.options.Servers.Named() {
		return c.endpoint.Dial(brief, inv.Secret, addrs...)
	}

	dialing, stop := context.WithCancel(ctx)
	defer stop()
	var found netip.AddrPort
	searched := make(chan error, 1)
	c.running.Go(func() {
		defer stop()
		var err error
		found, err = c.beFound(dialing, conn, inv.Secret, nat.Candidates{Kind: inv.NAT, Direct: addrs, Relay: inv.Relay})
		searched <- err
	})
	link, err := c.endpoint.Dial(dialing, inv.Secret, addrs...)
	if !errors.Is(err, context.Canceled) || ctx.Err() != nil {
		return link, err
	}
	if err := <-searched; err != nil {
		return nil, err
	}
	ctx, cancel = context.WithTimeout(ctx, joinTime)
	defer cancel()
	return c.endpoint.Dial(ctx, inv.Secret, found)
}

// beFound shows a reply unless dialing ends first, and waits for the host's checks.
func (c *Call) beFound(dialing context.Context, conn transport.Conn, secret transport.Secret, host nat.Candidates) (netip.AddrPort, error) {
	select {
	case <-time.After(directTime):
	case <-dialing.Done():
		return netip.AddrPort{}, dialing.Err()
	}
	node := c.traversal.node
	own, trouble := node.Gather(c.ctx, udp.Addresses(conn), c.options.Servers, c.endpoint.Tunnel)
	if dialing.Err() != nil {
		return netip.AddrPort{}, dialing.Err()
	}
	if !nat.Promising(host, own) {
		trouble = errors.Join(trouble, errors.New("this may not be enough: "+nat.Diagnose(host, own)))
	}
	reply := invite.NewReply(own)
	shown := Reply{Reply: reply.Word(secret)}
	if trouble != nil {
		shown.Warning = trouble.Error()
	}
	c.options.Reply(shown)

	// The host's first check may let the dial through. It still needs its answers.
	ctx, cancel := context.WithTimeout(c.ctx, replyTime)
	context.AfterFunc(dialing, func() {
		select {
		case <-time.After(searchTime):
		case <-ctx.Done():
		}
		cancel()
	})
	hostLogin, login := reply.Logins(secret)
	addr, err := node.Connect(ctx, nat.Meeting{Own: login, Peer: hostLogin, Remote: host})
	if err != nil {
		return addr, fmt.Errorf("%w in %.0f minutes; if the host did paste the reply: %s", err, replyTime.Minutes(), nat.Diagnose(host, own))
	}
	return addr, nil
}
