package lobby

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync/atomic"

	"isc/call"
	"isc/internal/reach/invite"
)

// ErrCancelled means that the caller gave up.
var ErrCancelled = errors.New("the call was cancelled")

// An Answer lets the caller into a call that was accepted.
type Answer struct {
	invite invite.Invite
	key    []byte
}

// Ring calls p, and waits until they accept, refuse or let it ring out. A Person
// who is not from the list of those nearby is a contact, and is rung through a mailbox.
func (l *Lobby) Ring(ctx context.Context, p Person) (*Answer, error) {
	defer l.Engage()()
	nearby, key := p.addr.IsValid(), p.Key
	var reply message
	var err error
	if nearby {
		reply, err = l.exchange(ctx, p)
	} else {
		reply, key, err = l.exchangeRemote(ctx, p)
	}
	switch {
	case ctx.Err() != nil:
		return nil, ErrCancelled
	case err != nil:
		return nil, err
	case reply.Refused == busy:
		return nil, fmt.Errorf("%s is busy; they will see that you called", p.Name)
	case reply.Refused == declined:
		return nil, fmt.Errorf("%s declined the call", p.Name)
	case reply.Refused != "":
		return nil, fmt.Errorf("%s did not answer; they will see that you called", p.Name)
	}
	inv, err := invite.Parse(reply.Invite)
	if err != nil || nearby && len(inv.Addresses) == 0 {
		return nil, fmt.Errorf("%s broke the protocol; check that both of you have a current isc", p.Name)
	}
	if !nearby {
		return &Answer{inv, key}, nil
	}
	// The address that answered is known to work, and the callee cannot aim us at another.
	inv.Addresses = []invite.Address{{Host: p.addr.Addr().String(), Port: inv.Addresses[0].Port}}
	inv.Relay, inv.Ticket = netip.AddrPort{}, ""
	return &Answer{inv, p.Key}, nil
}

func (l *Lobby) exchange(ctx context.Context, p Person) (reply message, err error) {
	dialing, cancel := context.WithTimeout(ctx, greetTime)
	defer cancel()
	link, err := l.endpoint.Dial(dialing, p.secret, p.addr)
	if err != nil {
		return reply, fmt.Errorf("cannot reach %s at %s; check that they still run isc, and that their firewall lets in UDP on that port", p.Name, p.addr)
	}
	defer link.Close()
	if !bytes.Equal(link.PeerKey(), p.Key) {
		return reply, fmt.Errorf("whoever answered for %s does not have the key that was listed; use an invite from 'isc host' instead", p.Name)
	}
	ctx, cancel = context.WithTimeout(ctx, ringTime+greetTime)
	defer cancel()
	if err = send(ctx, link, message{Name: l.self.Name}); err == nil {
		reply, err = receive(ctx, link)
	}
	if err != nil {
		return reply, fmt.Errorf("%s went away without answering; try again later", p.Name)
	}
	return reply, nil
}

// Join enters the call, provided that its host has the key that was rung.
func (a *Answer) Join(ctx context.Context, options call.Options) (*call.Call, error) {
	var joined atomic.Bool // From then on, another guest may take over as the host.
	defer joined.Store(true)
	return call.Join(ctx, a.invite.String(), onlyWith(a.key, joined.Load, options))
}
