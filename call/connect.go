package call

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"isc/internal/reach/invite"
	"isc/transport"
)

// joinTime bounds the handshake, and then the greeting.
const joinTime = 8 * time.Second

// Host starts a call on conn, which others reach at addrs. The first event is the invite.
func Host(conn transport.Conn, addrs []netip.AddrPort, options Options) (*Call, error) {
	c, err := newCall(conn, options)
	if err != nil {
		return nil, err
	}
	t := &c.traversal
	own, trouble := t.node.Gather(c.ctx, addrs, options.Servers, c.endpoint.Tunnel)
	inv := invite.New(own.Direct)
	inv.NAT, inv.Relay = own.Kind, own.Relay
	t.own, t.secret, t.searches = own, inv.Secret, map[string]bool{}
	listener, err := c.endpoint.Listen(inv.Secret)
	if err != nil {
		c.Close()
		return nil, err
	}
	c.publish(inv)
	c.check(trouble)
	if len(options.Errand.Send) > 0 {
		c.running.Go(c.deliver)
	}
	c.running.Go(func() {
		for {
			link, err := listener.Accept(c.ctx)
			if err != nil {
				return
			}
			c.running.Go(func() { c.serveGuest(link) })
		}
	})
	return c, nil
}

func (c *Call) publish(inv invite.Invite) {
	c.update(func() { c.invite = inv.String() })
	c.events.add(Invited{inv.String()})
}

// Join enters a call through conn, and returns once the host has let it in.
func Join(ctx context.Context, conn transport.Conn, inv invite.Invite, options Options) (*Call, error) {
	if _, ok := castGroup(inv); ok {
		conn.Close()
		return nil, errors.New("that invite is to a cast; use isc watch")
	}
	c, err := newCall(conn, options)
	if err != nil {
		return nil, err
	}
	p, err := c.greetHost(ctx, conn, inv)
	if err == nil && options.Errand.Receive {
		err = c.expect()
	}
	if err != nil {
		c.Close()
		return nil, explainJoin(err, inv)
	}
	c.running.Go(func() { c.attendHost(p) })
	return c, nil
}

func (c *Call) greetHost(ctx context.Context, conn transport.Conn, inv invite.Invite) (*peer, error) {
	link, err := c.reach(ctx, conn, inv)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, joinTime)
	defer cancel()
	if err := sendControl(ctx, link, control{Member: &c.view.Load().self}); err != nil {
		return nil, err
	}
	welcome, err := receiveControl(ctx, link)
	if err != nil {
		return nil, err
	}
	return c.takeWelcome(link, welcome)
}

func explainJoin(err error, inv invite.Invite) error {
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
	case errors.Is(err, context.Canceled):
		return errors.New("interrupted")
	case errors.Is(err, transport.ErrHungUp):
		return errors.New("the host hung up; ask for a new invite")
	}
	return err
}
