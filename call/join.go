package call

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/internal/reach"
	"isc/internal/reach/invite"
	"isc/internal/safetext"
	"isc/transport"
)

// maxReason is the length of the longest reason taken from a host, in characters.
const maxReason = 200

// Join enters the call of an invite, and returns once the host has let it in.
// The context bounds only that wait.
func Join(ctx context.Context, invitation string, options Options) (*Call, error) {
	inv, err := invite.Parse(invitation)
	if err != nil {
		return nil, options.Network.abandon(err)
	}
	if _, ok := castGroup(inv); ok {
		return nil, options.Network.abandon(errors.New("that invite is to a cast; use isc watch"))
	}
	c, config, err := newLinkedCall(options)
	if err != nil {
		return nil, err
	}
	guest, link, err := reach.Dial(ctx, inv, config)
	if err != nil {
		return nil, c.abort(explainJoin(err))
	}
	c.closeNetwork = guest.Close
	ctx, cancel := context.WithTimeout(ctx, greetingTime)
	defer cancel()
	if err := c.enter(ctx, link); err != nil {
		return nil, c.abort(explainJoin(err))
	}
	return c.begin(), nil
}

func explainJoin(err error) error {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return errors.New("the host answered, and then fell silent; check the network and join again")
	case errors.Is(err, context.Canceled):
		return errors.New("interrupted")
	case errors.Is(err, transport.ErrHungUp):
		return errors.New("the host hung up; ask for a new invite")
	}
	return err
}

// enter greets a host, takes its welcome, and follows it from then on.
func (c *Call) enter(ctx context.Context, link forward.Link) error {
	if err := sendControl(ctx, link, roster.Message{Member: &c.roster.View().Self}); err != nil {
		return err
	}
	welcome, err := receiveControl(ctx, link)
	if err != nil {
		return err
	}
	host, err := hostOf(welcome)
	if err != nil {
		return err
	}
	if err := c.job.expect(host.Items); err != nil {
		return err
	}
	trust, err := verifier(c.options.Verify).check(host.Name, link)
	if err != nil {
		return err
	}
	p := c.links.Attach(link, host)
	c.roster.Adopt(welcome.Roster, welcome.You, link.Features())
	c.events.add(trust...)
	c.running.Go(func() { c.followHost(p, welcome.You) })
	return nil
}

// hostOf checks a host's answer to a greeting, and returns the host's own entry.
func hostOf(welcome roster.Message) (roster.Member, error) {
	if welcome.Refused != "" {
		return roster.Member{}, fmt.Errorf("the host turned you away: %s", safetext.Line(welcome.Refused, maxReason))
	}
	i := slices.IndexFunc(welcome.Roster, func(m roster.Member) bool { return m.ID == transport.Host })
	if i < 0 || welcome.You == transport.Host || welcome.You >= transport.Everyone {
		return roster.Member{}, errors.New("the host broke the protocol; check that both of you have a current isc")
	}
	return welcome.Roster[i], nil
}

// followHost runs a guest's link, and ends the call with it.
func (c *Call) followHost(p *forward.Peer, self transport.Participant) {
	runPeer(p, func(m roster.Message) {
		switch {
		case m.Refused != "":
			c.end(Ended{Reason: safetext.Line(m.Refused, maxReason)})
		case m.Roster != nil:
			c.roster.Adopt(m.Roster, self, p.Link.Features())
		}
	})
	name, cause := c.roster.View().Name(transport.Host), p.Link.Err()
	c.roster.Remove(p.Member, farewell(cause))
	if errors.Is(cause, transport.ErrHungUp) {
		c.end(Ended{Reason: name + " hung up"})
		return
	}
	err := fmt.Errorf("the connection to %s was lost: %w; check the network and join again", name, cause)
	c.end(Ended{Reason: farewell(cause), Err: err})
}
