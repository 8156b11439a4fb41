package nat

// A datagram that reaches a router before the machine behind it has sent the other
// way can make the router take that port for itself, and so spoil the hole punch.
// Each side therefore first primes its own NAT, with a TTL too short to reach the
// other's, and sends all the way only once the other side has done the same.

import (
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/pion/stun/v4"
)

const (
	// PrimeTime is how long a side only primes, when it cannot tell whether the other has.
	PrimeTime  = 500 * time.Millisecond
	knockEvery = 250 * time.Millisecond
	// maxPrepared bounds the tunnels that peers can have a node make by naming addresses.
	maxPrepared = 1024
)

var (
	// sharedSpace is used inside carriers and VPNs (RFC 6598).
	sharedSpace = netip.MustParsePrefix("100.64.0.0/10")
	// discardSpace is where the transport's tunnels are (RFC 6666).
	discardSpace = netip.MustParsePrefix("100::/64")
)

func isPublic(ip netip.Addr) bool {
	return ip.IsGlobalUnicast() && !ip.IsPrivate() && !sharedSpace.Contains(ip)
}

// IsUnicast reports whether addr is one that a peer may name as its own.
func IsUnicast(addr netip.AddrPort) bool {
	ip := addr.Addr()
	return (ip.IsGlobalUnicast() || ip.IsLoopback() || ip.IsLinkLocalUnicast()) && !ip.Is4In6() && !discardSpace.Contains(ip) && addr.Port() != 0
}

// Valid reports whether candidates from a peer are within bounds.
func (c Candidates) Valid() bool {
	bad := func(a netip.AddrPort) bool { return !IsUnicast(a) }
	return c.Kind.Valid() && len(c.Direct) <= MaxDirect && !slices.ContainsFunc(c.Direct, bad) && (!c.Relay.IsValid() || IsUnicast(c.Relay))
}

// onRouter reports whether addr, one of these candidates, is on the outside of a NAT.
func (c Candidates) onRouter(addr netip.AddrPort) bool {
	return c.Kind >= Preserving && addr != c.Relay && addr.Addr().Is4() && isPublic(addr.Addr())
}

// Paths are the addresses at which the transport can try a peer.
type Paths struct {
	Direct  []netip.AddrPort // These may be tried at once.
	Punched []netip.AddrPort // These are direct too, but must wait until the peer has prepared.
	Relayed []netip.AddrPort
}

// Prepare primes this side's NAT and opens its relay for a peer, and returns the paths to it. It does not block.
func (n *Node) Prepare(remote Candidates) (paths Paths) {
	v := n.current()
	for _, addr := range remote.Direct {
		if !remote.onRouter(addr) {
			paths.Direct = append(paths.Direct, addr)
			continue
		}
		paths.Punched = append(paths.Punched, addr)
		if v.shortTTL > 0 {
			n.sendTTL(knock(""), addr, v.shortTTL)
		}
	}
	if remote.Relay.IsValid() {
		paths.Relayed = append(paths.Relayed, remote.Relay)
	}
	if v.relay == nil {
		return paths
	}
	for _, addr := range append(slices.Clone(remote.Direct), remote.Relay) {
		if !v.relay.reaches(addr.Addr()) {
			continue
		}
		v.relay.permit(addr.Addr())
		if remote.Relay.IsValid() && addr != remote.Relay {
			continue // The peer's relay is the surer way.
		}
		if alias := n.tunnelTo(v.relay, addr); alias.IsValid() {
			paths.Relayed = append(paths.Relayed, alias)
		}
	}
	return paths
}

// tunnelTo returns the transport's address for a peer as seen from r, or the zero value if there are too many.
func (n *Node) tunnelTo(r *relay, peer netip.AddrPort) netip.AddrPort {
	r.mu.Lock()
	room := len(r.tunnels) < maxPrepared
	r.mu.Unlock()
	if t := r.tunnelTo(peer, room); t != nil {
		return t.alias
	}
	return netip.AddrPort{}
}

// AdmitRelay lets in whoever else has an allocation on this side's relay.
func (n *Node) AdmitRelay() {
	if r := n.current().relay; r != nil {
		r.permit(r.address.Addr())
	}
}

// sendTTL sends with the system's own TTL if ttl is zero. A failure is a loss.
func (n *Node) sendTTL(datagram []byte, to netip.AddrPort, ttl int) {
	if ttl > 0 && canSetTTL(n.socket, to) {
		writeTTL(n.socket, datagram, to, ttl)
		return
	}
	_ = n.send(datagram, to)
}

// knock returns a STUN indication, which asks for no answer, for the peer with that id.
func knock(id string) []byte {
	return stun.MustBuild(stun.TransactionID, stun.NewType(stun.MethodBinding, stun.ClassIndication), stun.NewUsername(id)).Raw
}

// Knock holds the way open for the peer with that id until ctx is done. The
// knocks also show the peer which port this side's NAT has chosen for it.
func (n *Node) Knock(ctx context.Context, id string, remote Candidates) {
	tick := time.NewTicker(knockEvery)
	defer tick.Stop()
	for began := time.Now(); ; {
		paths := n.Prepare(remote)
		targets := slices.Concat(paths.Direct, paths.Relayed)
		if time.Since(began) >= PrimeTime || n.current().shortTTL == 0 {
			targets = append(targets, paths.Punched...)
		}
		for _, addr := range targets {
			_ = n.send(knock(id), addr) // A failure is a loss.
		}
		select {
		case <-tick.C:
		case <-ctx.Done():
			return
		}
	}
}

// AwaitKnocks sends to found the address of each knock for that id, until ctx is done.
func (n *Node) AwaitKnocks(ctx context.Context, id string, found chan<- netip.AddrPort) {
	for ctx.Err() == nil {
		n.awaitKnocks(ctx, id, found)
	}
}

// awaitKnocks returns when the candidates change, since the relay may be another then.
func (n *Node) awaitKnocks(ctx context.Context, id string, found chan<- netip.AddrPort) {
	_, _, changed := n.Candidates()
	v4 := n.switched.open(netip.AddrPortFrom(netip.IPv4Unspecified(), 0), nil)
	defer v4.Close()
	v6 := n.switched.open(netip.AddrPortFrom(netip.IPv6Unspecified(), 0), nil)
	defer v6.Close()
	var relayed chan packet
	r := n.current().relay
	if r != nil {
		l := r.switched.open(r.address, nil)
		defer l.Close()
		relayed = l.inbox
	}
	for {
		var p packet
		viaRelay := false
		select {
		case p = <-v4.inbox:
		case p = <-v6.inbox:
		case p = <-relayed:
			viaRelay = true
		case <-changed:
			return
		case <-ctx.Done():
			return
		}
		var name stun.Username
		if m := (&stun.Message{Raw: p.data}); m.Decode() != nil || name.GetFrom(m) != nil || name.String() != id {
			continue
		}
		if viaRelay {
			p.from = n.tunnelTo(r, p.from)
		}
		select {
		case found <- p.from:
		case <-ctx.Done():
		}
	}
}
