package reach

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"

	"isc/internal/reach/nat"
	"isc/internal/reach/udp"
	"isc/transport"
)

// maxFound bounds the addresses that knocks can add to a dial. The oldest gives way.
const maxFound = 8

// A dialer runs one handshake over every path to a peer. Only the goroutine that made it calls its methods.
type dialer struct {
	node     *Node
	remote   nat.Candidates
	prepared bool // Whether the peer has opened the way, so that punched paths may be tried.
	found    []netip.AddrPort
	scouts   []netip.AddrPort

	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup
	updates chan []netip.AddrPort
	knocks  chan netip.AddrPort
	result  chan dialResult
}

type dialResult struct {
	link *transport.Link
	err  error
}

// startDialer starts a handshake, which has no addresses until update is called.
func (n *Node) startDialer(ctx context.Context, remote nat.Candidates) *dialer {
	d := &dialer{
		node: n, remote: remote,
		updates: make(chan []netip.AddrPort, 1), knocks: make(chan netip.AddrPort), result: make(chan dialResult, 1),
	}
	d.ctx, d.cancel = context.WithCancel(ctx)
	d.running.Go(func() {
		link, err := n.endpoint.DialCandidates(d.ctx, n.secret, d.updates)
		d.result <- dialResult{link, err}
	})
	d.running.Go(func() { n.nat.AwaitKnocks(d.ctx, n.id, d.knocks) })
	return d
}

// update opens the way from this side as it is now, and dials every path that may be tried.
func (d *dialer) update() {
	paths := d.node.nat.Prepare(d.remote)
	addrs := slices.Concat(paths.Direct, d.found)
	if d.prepared {
		addrs = append(addrs, paths.Punched...)
	} else {
		addrs = append(addrs, d.scouts...)
	}
	select {
	case <-d.updates:
	default:
	}
	d.updates <- append(addrs, paths.Relayed...)
}

// offer tells the host of this side's candidates, and returns a channel that is closed when they change.
func (d *dialer) offer() <-chan struct{} {
	own, changed := d.node.ownNote()
	d.update()
	own.Purpose = purposeOffer
	d.node.exchange.post(own)
	return changed
}

// takeAnswer takes the host's answer to an offer.
func (d *dialer) takeAnswer(m note) {
	own, _ := d.node.ownNote()
	d.remote = m.Candidates
	d.prepared = d.prepared || m.Prepared == own.Serial
	d.update()
}

// add dials an address from which the peer was heard.
func (d *dialer) add(addr netip.AddrPort) {
	if addr.IsValid() && !slices.Contains(d.found, addr) {
		d.found = append(d.found[max(len(d.found)+1-maxFound, 0):], addr)
		d.update()
	}
}

// finish hands a link that was made to a keeper.
func (d *dialer) finish(r dialResult) (*transport.Link, error) {
	if r.err == nil {
		d.node.keep(r.link, d.remote, d.scouts)
	}
	return r.link, r.err
}

// stop hangs up a link that was made too late.
func (d *dialer) stop() {
	d.cancel()
	d.running.Wait()
	select {
	case r := <-d.result:
		if r.link != nil {
			r.link.Close()
		}
	default:
	}
}

// A scout is a spare socket that dials a router before the host behind it has
// opened the way, in case the port is forwarded. Doing so from the call's own socket
// could spoil a later hole punch. A link that a scout makes soon moves to the call's socket.
type scout struct {
	*net.UDPConn
	target netip.AddrPort
}

// openScouts returns the addresses by which to dial targets early. They are the targets themselves if there can be no scout.
func (n *Node) openScouts(targets []netip.AddrPort) []netip.AddrPort {
	addrs := slices.Clone(targets)
	if !n.ownsSocket {
		return addrs
	}
	for i, target := range targets {
		if conn, err := udp.Open(netip.AddrPort{}); err == nil {
			addrs[i] = n.endpoint.Tunnel(scout{conn, target})
		}
	}
	return addrs
}

func (s scout) Write(b []byte) (int, error) { return s.WriteToUDPAddrPort(b, s.target) }

func (s scout) Read(b []byte) (int, error) {
	for {
		size, _, err := s.ReadFromUDPAddrPort(b)
		if err == nil || errors.Is(err, net.ErrClosed) { // Some systems report an ICMP error here.
			return size, err
		}
	}
}
