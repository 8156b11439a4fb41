package reach

// When a host goes, its guests find each other through this file.

import (
	"context"
	"errors"
	"net/netip"
	"slices"
	"time"

	"isc/internal/reach/nat"
	"isc/transport"
)

// Locator says where the other participants can look for this side. The roster
// carries it to them as it is. It holds no secret, and is under 1,000 bytes.
func (n *Node) Locator() string {
	own, _ := n.ownNote()
	n.mu.Lock()
	seen := n.seen
	n.mu.Unlock()
	if seen.IsValid() && !slices.Contains(own.Direct, seen) {
		own.Direct = slices.Concat(own.Direct[:min(len(own.Direct), nat.MaxDirect-1)], []netip.AddrPort{seen})
	}
	return string(own.encode())
}

// setSeen records where the host sees this guest, which is all that a guest with no STUN server knows of its NAT.
func (n *Node) setSeen(addr netip.AddrPort) {
	n.mu.Lock()
	isNews := addr.IsValid() && addr != n.seen && n.stopHosting == nil
	if isNews {
		n.seen = addr
	}
	n.mu.Unlock()
	if isNews && n.config.Moved != nil {
		n.config.Moved()
	}
}

func (n *Node) reportMoves(changed <-chan struct{}) {
	for {
		select {
		case <-changed:
			_, changed = n.ownNote()
			n.config.Moved()
		case <-n.ctx.Done():
			return
		}
	}
}

// Expect opens the way for the participant with that locator, who may call
// DialPeer meanwhile, and returns when ctx is done. Their link comes from Accept.
func (n *Node) Expect(ctx context.Context, locator string) {
	n.listener()
	n.useServers()
	if peer, ok := decodeNote([]byte(locator)); ok {
		n.nat.Knock(ctx, peer.From, peer.Candidates)
	}
	<-ctx.Done()
}

// DialPeer makes a link to the participant with that locator, trying until ctx is done.
func (n *Node) DialPeer(ctx context.Context, locator string) (*transport.Link, error) {
	peer, ok := decodeNote([]byte(locator))
	if !ok {
		return nil, errors.New("that participant has not said where it is; it may need a newer isc")
	}
	notes, unsubscribe := n.exchange.subscribe()
	defer unsubscribe()
	n.useServers()
	d := n.startDialer(ctx, peer.Candidates)
	defer d.stop()
	// The mailbox makes up for a locator that is out of date.
	changed, primed := d.offer(), time.After(nat.PrimeTime)
	for {
		select {
		case r := <-d.result:
			return d.finish(r)
		case <-changed:
			changed = d.offer()
		case m := <-notes:
			if m.To == n.id && m.From == peer.From {
				d.takeAnswer(m)
			}
		case addr := <-d.knocks:
			d.add(addr)
		case <-primed:
			d.prepared = true
			d.update()
		}
	}
}

// TakeOver makes a guest's node the host's, under the same secret. Invite then leads
// here, and so does the first host's invite if there is a mailbox.
func (n *Node) TakeOver() { n.startHosting() }

// StepDown makes a host's node a guest's, which no longer answers in the mailbox.
func (n *Node) StepDown() {
	n.mu.Lock()
	stop := n.stopHosting
	n.stopHosting = nil
	n.mu.Unlock()
	if stop != nil {
		stop()
		n.useServers()
	}
}
