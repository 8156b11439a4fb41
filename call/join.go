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
	node, link, err := reach.Dial(ctx, inv, config)
	if err != nil {
		return nil, c.abort(explainJoin(err))
	}
	c.role = c.newRole(node)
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
	welcome, err := c.greet(ctx, link)
	if err != nil {
		return err
	}
	if err := c.job.expect(welcome.Host().Items); err != nil {
		return err
	}
	host, err := c.role.adopt(link, welcome)
	if err != nil {
		return err
	}
	c.running.Go(func() { c.role.run(host) })
	return nil
}

// greet introduces this side to a host, and returns its welcome.
func (s *session) greet(ctx context.Context, link forward.Link) (welcome roster.Message, err error) {
	if err := sendControl(ctx, link, roster.Message{Member: &s.roster.View().Self}); err != nil {
		return welcome, err
	}
	welcome, err = receiveControl(ctx, link)
	hasHost := slices.ContainsFunc(welcome.Roster, func(m roster.Member) bool { return m.ID == transport.Host })
	switch {
	case err != nil:
	case welcome.Refused != "":
		err = fmt.Errorf("the host turned you away: %s", safetext.Line(welcome.Refused, maxReason))
	case !hasHost || welcome.You == transport.Host || welcome.You >= transport.Everyone:
		err = errors.New("the host broke the protocol; check that both of you have a current isc")
	}
	return welcome, err
}
