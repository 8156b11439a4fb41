package reach

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"time"

	"isc/internal/reach/invite"
	"isc/internal/reach/nat"
	"isc/internal/reach/portmap"
	"isc/internal/reach/udp"
)

const (
	// searchTime is how long two sides who have each other's candidates look for a path.
	searchTime = 10 * time.Second
	// maxSearches bounds how many pasted replies are looked for at once. More are refused.
	maxSearches = 8
	// maxOffers bounds the guests from the mailbox for whom the way is held open. The oldest gives way.
	maxOffers = 32
	// An invite waits this long for the mailbox, and for the router's port. Either may still come later.
	mailboxTime, portTime = 3 * time.Second, time.Second
)

// Listen opens a host's side and makes its invite.
func Listen(config Config) (n *Node, err error) {
	ownsSocket := config.Conn == nil
	if ownsSocket {
		config.Conn, config.Addresses, err = udp.Listen(config.Listen)
		if err != nil {
			return nil, err
		}
	}
	n, err = newNode(config, invite.New(nil).Secret, ownsSocket)
	if err != nil {
		return nil, err
	}
	if n.servers.relay != nil {
		n.ticket = n.servers.relay.Ticket(time.Now().Add(inviteLife)).String()
		n.servers.addTicket(n.servers.ownTicket())
	}
	mailboxLate, portLate := time.After(mailboxTime), time.After(portTime)
	opened, mapped := n.startHosting()
	<-n.watcher.gathered
	n.Trouble = n.watcher.trouble
	select {
	case <-mapped:
	case <-portLate:
	}
	if opened == nil {
		return n, nil
	}
	select {
	case err = <-opened:
	case <-mailboxLate:
		err = fmt.Errorf("no answer from the mailbox server %s", n.servers.mailbox)
	}
	if err != nil {
		n.Trouble = errors.Join(n.Trouble, fmt.Errorf("%w; until it works, a guest may have a reply for you to paste", err))
	}
	return n, nil
}

// startHosting answers guests until StepDown. It returns the result of useServers,
// and a channel that is closed when the router has given a port or will give none.
func (n *Node) startHosting() (opened <-chan error, mapped <-chan struct{}) {
	n.listener()
	done := make(chan struct{})
	n.mu.Lock()
	if n.stopHosting != nil || n.ctx.Err() != nil {
		n.mu.Unlock()
		return nil, nil
	}
	ctx, cancel := context.WithCancel(n.ctx)
	n.stopHosting = cancel
	notes, unsubscribe := n.exchange.subscribe()
	n.running.Go(func() {
		defer unsubscribe()
		n.answerGuests(ctx, notes)
	})
	if n.config.Servers.Internet && n.ownsSocket && len(n.config.Addresses) > 0 {
		n.running.Go(func() { n.mapPort(ctx, done) })
	} else {
		close(done)
	}
	n.mu.Unlock()
	return n.useServers(), done
}

// mapPort has the router forward a port until ctx is done.
func (n *Node) mapPort(ctx context.Context, done chan<- struct{}) {
	mapping, err := portmap.Map(ctx, n.config.Addresses[0].Port())
	if err != nil {
		slog.Debug("the router gave no port", "err", err)
		close(done)
		return
	}
	defer mapping.Close()
	n.nat.SetForwarded(mapping.External())
	close(done)
	for {
		select {
		case <-mapping.Changed():
			n.nat.SetForwarded(mapping.External())
		case <-ctx.Done():
			n.nat.SetForwarded(netip.AddrPort{})
			return
		}
	}
}

// An offer is a guest for whom the way is held open.
type offer struct {
	from string
	stop context.CancelFunc
}

// answerGuests opens the way for each guest who writes to the mailbox. The guest then dials as usual.
func (n *Node) answerGuests(ctx context.Context, notes <-chan note) {
	var offers []offer
	for {
		var m note
		select {
		case m = <-notes:
		case <-ctx.Done():
			return
		}
		own, _ := n.ownNote()
		if m.Purpose == purposeFailure && m.To == n.id {
			n.config.Problem(fmt.Errorf("a guest could not join: %w", noPath(own.Candidates, m.Candidates)))
		}
		if m.Purpose != purposeOffer {
			continue
		}
		old := slices.IndexFunc(offers, func(o offer) bool { return o.from == m.From })
		if old < 0 && len(offers) == maxOffers {
			old = 0
		}
		if old >= 0 {
			offers[old].stop()
			offers = slices.Delete(offers, old, old+1)
		}
		knocking, stop := context.WithTimeout(ctx, searchTime)
		offers = append(offers, offer{m.From, stop})
		n.nat.Prepare(m.Candidates)
		n.running.Go(func() { n.nat.Knock(knocking, m.From, m.Candidates) })
		own.To, own.Prepared = m.From, m.Serial
		n.exchange.post(own)
	}
}

func noPath(host, guest nat.Candidates) error {
	return fmt.Errorf("%w: %s", nat.ErrNoPath, nat.Diagnose(host, guest))
}

// TakeReply starts to look for the guest whose reply is in text.
func (n *Node) TakeReply(text string) error {
	reply, err := invite.ParseReply(text, n.secret)
	if err != nil {
		return err
	}
	nonce := string(reply.Nonce[:])
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case n.ctx.Err() != nil || n.searches[nonce]:
		return nil
	case len(n.searches) == maxSearches:
		return errors.New("too many replies at once; paste this one again in a few seconds")
	}
	n.searches[nonce] = true
	n.config.Notice("Reply taken; looking for a path to the guest")
	n.running.Go(func() {
		n.search(reply)
		n.mu.Lock()
		defer n.mu.Unlock()
		delete(n.searches, nonce)
	})
	return nil
}

// search opens the way to a guest, who then dials as usual.
func (n *Node) search(reply invite.Reply) {
	ctx, cancel := context.WithTimeout(n.ctx, searchTime)
	defer cancel()
	host, guest := reply.Logins(n.secret)
	_, err := n.nat.Connect(ctx, nat.Meeting{Own: host, Peer: guest, Remote: reply.Candidates, Controlling: true})
	if err != nil && n.ctx.Err() == nil {
		own, _ := n.ownNote()
		n.config.Problem(fmt.Errorf("%w: %s", err, nat.Diagnose(own.Candidates, reply.Candidates)))
	}
}
