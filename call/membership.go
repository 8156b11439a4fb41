package call

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"isc/transport"
)

// maxGuests makes a call of eight with the host.
const maxGuests = 7

var hostCommands = []Command{
	{"/lock", "let nobody else in (host only)", func(c *Call, _ []string) error { return c.setLocked(true) }},
	{"/unlock", "let people in again", func(c *Call, _ []string) error { return c.setLocked(false) }},
	{"/remove NAME...", "put a guest out of the call (host only)", (*Call).remove},
}

// Trust says whether a peer is who they were before.
type Trust struct {
	Peer    string
	Words   string // to be compared aloud
	New     bool   // this is the first call with them
	Changed bool   // the name is known, but with another key
}

func (Trust) event() {}

func (c *Call) hosting() bool { return c.endpoint != nil && c.view.Load().self.ID == transport.Host }

// vet asks the owner of the contacts about the peer at the other end of a link.
func (c *Call) vet(name string, link *transport.Link) (announce func(), err error) {
	if c.options.Met == nil {
		return func() {}, nil
	}
	trust, err := c.options.Met(CleanName(name), link.PeerKey())
	return func() { c.events.add(trust) }, err
}

// serveGuest runs a link from its greeting to its end.
func (c *Call) serveGuest(link *transport.Link) {
	defer link.Close()
	ctx, cancel := context.WithTimeout(c.ctx, joinTime)
	defer cancel()
	greeting, err := receiveControl(ctx, link)
	if err != nil || greeting.Member == nil {
		return
	}
	p, err := c.admit(link, *greeting.Member)
	if err != nil {
		_ = sendControl(ctx, link, control{Refused: err.Error()}) // a guest who misses it sees the hang-up
		return
	}
	p.run()
	c.dismiss(p, farewell(link.Err()))
}

func farewell(cause error) string {
	if errors.Is(cause, transport.ErrHungUp) {
		return "hung up"
	}
	return "the connection was lost"
}

// admit adds a guest to the host's roster.
func (c *Call) admit(link *transport.Link, m Member) (p *peer, err error) {
	// A guest who was cut off and joins afresh takes the place of their old link, locked or not.
	returning := false
	for _, old := range c.view.Load().peers {
		if bytes.Equal(old.link.PeerKey(), link.PeerKey()) && old.link.Stats().Silence > lostAfter {
			old.link.Close()
			c.dismiss(old, farewell(transport.ErrTimeout))
			returning = true
		}
	}
	c.mu.Lock()
	err = c.door(link, returning)
	c.mu.Unlock()
	if err != nil {
		return nil, err
	}
	announce, err := c.vet(m.Name, link)
	if err != nil {
		return nil, err
	}
	c.update(func() {
		if err = c.door(link, returning); err == nil {
			p = newPeer(c, link, c.freeID())
			m.ID, m.Name, m.Lost = p.id, c.freeName(CleanName(m.Name)), false
			c.peers, c.others = append(c.peers, p), append(c.others, m)
		}
	})
	if err == nil {
		announce()
	}
	return p, err
}

// door says why a guest may not come in. The caller holds mu.
func (c *Call) door(link *transport.Link, returning bool) error {
	switch {
	case c.removed[string(link.PeerKey())]:
		return errors.New("you were removed from this call")
	case c.self.Locked && !returning:
		return errors.New("the call is locked; ask the host to type /unlock")
	case len(c.peers) >= maxGuests || len(c.peers) > 0 && c.errand.wanted():
		return errors.New("the call is full; try again when someone has left")
	}
	return nil
}

// freeID goes round the numbers, so that what is still on its way for a guest
// who left is not taken for the next one's. The caller holds mu.
func (c *Call) freeID() transport.Participant {
	for {
		if c.lastID = c.lastID%(transport.Everyone-1) + 1; indexOf(c.others, c.lastID) < 0 {
			return c.lastID
		}
	}
}

// freeName numbers a name that is taken, so that nobody can pass for another. The caller holds mu.
func (c *Call) freeName(name string) string {
	taken := func(name string) bool {
		return strings.EqualFold(c.self.Name, name) ||
			slices.ContainsFunc(c.others, func(m Member) bool { return strings.EqualFold(m.Name, name) })
	}
	free, stem := name, []rune(name)
	for n := 2; taken(free); n++ {
		free = fmt.Sprintf("%s %d", string(stem[:min(len(stem), maxName-2)]), n)
	}
	return free
}

// dismiss removes a peer, if it is still there. With its host, a guest loses everybody.
func (c *Call) dismiss(p *peer, reason string) {
	c.update(func() {
		if !slices.Contains(c.peers, p) {
			return
		}
		c.peers = slices.DeleteFunc(c.peers, func(q *peer) bool { return q == p })
		c.others = slices.DeleteFunc(c.others, func(m Member) bool {
			if m.ID == p.id && c.ctx.Err() == nil {
				c.events.add(Left{m.Name, reason})
			}
			return m.ID == p.id || p.id == transport.Host
		})
	})
}

// takeWelcome takes the host's answer to our greeting, and returns the host as a peer.
func (c *Call) takeWelcome(link *transport.Link, welcome control) (*peer, error) {
	if welcome.Refused != "" {
		return nil, fmt.Errorf("the host turned you away: %s", cleanReason(welcome.Refused))
	}
	i := indexOf(welcome.Roster, transport.Host)
	if i < 0 || welcome.You == transport.Host || welcome.You >= transport.Everyone {
		return nil, errors.New("the host broke the protocol; check that both of you have a current isc")
	}
	announce, err := c.vet(welcome.Roster[i].Name, link)
	if err != nil {
		return nil, err
	}
	p := newPeer(c, link, transport.Host)
	c.update(func() {
		c.self.ID, c.peers = welcome.You, []*peer{p}
		c.takeRoster(welcome)
	})
	announce()
	return p, nil
}

// attendHost runs a guest's link, and ends the call with it.
func (c *Call) attendHost(p *peer) {
	p.run()
	host, cause := c.view.Load().name(transport.Host), p.link.Err()
	c.dismiss(p, farewell(cause))
	if errors.Is(cause, transport.ErrHungUp) {
		c.end(Ended{Reason: host + " hung up"})
		return
	}
	err := fmt.Errorf("the connection to %s was lost: %w; check the network and join again", host, cause)
	c.end(Ended{Reason: "the connection was lost", Err: err})
}

var errNotHost = errors.New("only the host of a call can do that")

func (c *Call) setLocked(locked bool) error {
	if !c.hosting() {
		return errNotHost
	}
	c.update(func() { c.self.Locked = locked })
	return nil
}

func (c *Call) remove(args []string) error {
	v := c.view.Load()
	m, err := v.named(strings.Join(args, " "))
	if !c.hosting() {
		return errNotHost
	}
	if err != nil {
		return err
	}
	p := v.via(m.ID)
	c.mu.Lock()
	c.removed[string(p.link.PeerKey())] = true
	c.mu.Unlock()
	c.dismiss(p, "was removed")
	c.running.Go(func() {
		_ = sendControl(c.ctx, p.link, control{Refused: "the host removed you from the call"}) // the hang-up follows anyway
		p.link.Close()
	})
	if !v.self.Locked {
		c.notice("%s still has the invite, and could come back with a new identity. /lock prevents that.", m.Name)
	}
	return nil
}

// named finds another participant by name.
func (v *view) named(name string) (Member, error) {
	var names []string
	for _, m := range v.others {
		if strings.EqualFold(m.Name, name) {
			return m, nil
		}
		names = append(names, fmt.Sprintf("%q", m.Name))
	}
	if names == nil {
		return Member{}, errors.New("nobody else is here")
	}
	return Member{}, fmt.Errorf("nobody here is called %q; choose from %s", name, strings.Join(names, ", "))
}
