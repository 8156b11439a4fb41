package nat

import (
	"context"
	"encoding/binary"
	"errors"
	"net/netip"
	"sync"
	"time"

	"github.com/pion/stun/v4"
)

const (
	// maxTunnels bounds how many addresses can make a relay hold a tunnel by sending to it.
	maxTunnels = 64
	// keepAliveEvery is half of the 30 s after which many NATs forget an idle mapping.
	keepAliveEvery = 15 * time.Second
	// aliveTimeout is how long a server has to confirm an allocation after a change of network.
	aliveTimeout = time.Second
	// allocationLifetime is what a refresh asks for.
	allocationLifetime = 10 * time.Minute
)

// A relay is a TURN allocation (RFC 8656), which all peers share. It has a
// socket of its own. The server lets in only addresses that were permitted or sent to.
type relay struct {
	address  netip.AddrPort
	overTCP  bool // It is true with TLS too.
	client   *turnClient
	peers    *turnPeers
	switched switchboard
	tunneler Tunneler
	stop     context.CancelFunc
	running  sync.WaitGroup
	granted  chan struct{} // It is closed once address is set.

	// lost is closed if the server hangs up, or says that the allocation is gone.
	lost   chan struct{}
	losing sync.Once

	mu      sync.Mutex
	tunnels map[netip.AddrPort]*tunnel
}

// requestRelay asks for an allocation over w, and closes w if that fails.
func requestRelay(ctx context.Context, w wire, ipv6 bool, account *TURN, tunneler Tunneler) (*relay, error) {
	const protocolUDP, familyIPv6 = 17, 2
	life, stop := context.WithCancel(context.WithoutCancel(ctx))
	r := &relay{
		overTCP: w.reliable(), client: newTURNClient(w, account), tunneler: tunneler, stop: stop,
		granted: make(chan struct{}), lost: make(chan struct{}), tunnels: map[netip.AddrPort]*tunnel{},
	}
	r.peers = newTURNPeers(life, r.client)
	r.running.Go(r.read)

	attributes := []stun.Setter{stun.RawAttribute{Type: stun.AttrRequestedTransport, Value: []byte{protocolUDP, 0, 0, 0}}}
	if ipv6 {
		attributes = append(attributes, stun.RawAttribute{Type: stun.AttrRequestedAddressFamily, Value: []byte{familyIPv6, 0, 0, 0}})
	}
	response, err := r.client.request(ctx, stun.MethodAllocate, attributes...)
	if err != nil {
		r.close()
		return nil, err
	}
	address, ok := readXORAddress(response, stun.AttrXORRelayedAddress)
	if !ok {
		r.close()
		return nil, errors.New("its answer has no relayed address")
	}
	r.address = address
	close(r.granted)
	r.running.Go(func() { r.keepAlive(life, keepAliveEvery) })
	return r, nil
}

func lifetime(d time.Duration) stun.Setter {
	return stun.RawAttribute{Type: stun.AttrLifetime, Value: binary.BigEndian.AppendUint32(nil, uint32(d/time.Second))}
}

// keepAlive refreshes the allocation, and with it the NAT's mapping for the relay's socket.
func (r *relay) keepAlive(ctx context.Context, every time.Duration) {
	tick := time.NewTicker(every)
	defer tick.Stop()
	for {
		select {
		case <-tick.C:
			if r.refresh(ctx) {
				r.peers.renewPermissions()
			}
		case <-r.lost:
			return
		case <-ctx.Done():
			return
		}
	}
}

func (r *relay) refresh(ctx context.Context) bool {
	_, err := r.client.request(ctx, stun.MethodRefresh, lifetime(allocationLifetime))
	if refused, ok := errors.AsType[*turnError](err); ok && refused.code == stun.CodeAllocMismatch {
		r.lose()
	}
	return err == nil
}

func (r *relay) lose() { r.losing.Do(func() { close(r.lost) }) }

// alive asks the server whether the allocation is still ours. It is not once
// the server sees this machine at another address. No answer counts as no.
func (r *relay) alive(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, aliveTimeout)
	defer cancel()
	return r.refresh(ctx)
}

func (r *relay) read() {
	defer r.lose()
	defer close(r.client.hungUp)
	for m := new(stun.Message); ; {
		raw, err := r.client.wire.read()
		if err != nil {
			return
		}
		r.dispatch(raw, m)
	}
}

// dispatch handles one message from the server, with m as room to decode it.
func (r *relay) dispatch(raw []byte, m *stun.Message) {
	if datagram, from, ok := r.peers.fromChannel(raw); ok {
		r.receive(datagram, from)
		return
	}
	m.Raw = raw
	if m.Decode() != nil {
		return
	}
	switch {
	case m.Type.Class == stun.ClassSuccessResponse || m.Type.Class == stun.ClassErrorResponse:
		r.client.deliver(m)
	case m.Type == stun.NewType(stun.MethodData, stun.ClassIndication):
		from, ok := readXORAddress(m, stun.AttrXORPeerAddress)
		if datagram, err := m.Get(stun.AttrData); ok && err == nil {
			r.receive(datagram, from)
		}
	}
}

func (r *relay) receive(datagram []byte, from netip.AddrPort) {
	select {
	case <-r.granted:
	default:
		return
	}
	if stun.IsMessage(datagram) {
		r.switched.deliver(datagram, from)
	} else if t := r.tunnelTo(from, false); t != nil {
		t.deliver(datagram, from)
	}
}

// reaches rules out the other address family, and private addresses if the server is public.
func (r *relay) reaches(ip netip.Addr) bool {
	own := r.address.Addr()
	return ip.IsValid() && ip.Is4() == own.Is4() && (!ip.IsPrivate() || own.IsPrivate())
}

// send never waits for the server. A datagram that cannot go is dropped, as on any path.
func (r *relay) send(datagram []byte, to netip.AddrPort) error {
	to = unmap(to)
	if r.reaches(to.Addr()) {
		r.peers.send(datagram, to)
	}
	return nil
}

// permit lets datagrams in from any port of ip, for as long as the relay lasts. It does not block.
func (r *relay) permit(ip netip.Addr) {
	if r.reaches(ip.Unmap()) {
		r.peers.permit(ip.Unmap())
	}
}

// tunnelTo returns the tunnel to a peer. Over maxTunnels, it returns nil for a
// new one unless ICE has checked it.
func (r *relay) tunnelTo(peer netip.AddrPort, checked bool) *tunnel {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := r.tunnels[peer]
	if t == nil && (checked || len(r.tunnels) < maxTunnels) {
		t = &tunnel{line: newLine(r.address, r.send), peer: peer}
		t.alias, r.tunnels[peer] = r.tunneler(t), t
	}
	return t
}

// close gives the allocation back, without waiting for the server's answer.
func (r *relay) close() {
	r.peers.close()
	r.stop()
	r.client.begin(stun.MethodRefresh, lifetime(0))
	r.client.wire.close()
	r.running.Wait()
}

// A tunnel is the part of a relay that leads to one peer.
type tunnel struct {
	*line
	peer  netip.AddrPort
	alias netip.AddrPort // what the call knows the peer as
}

func (t *tunnel) Read(b []byte) (int, error) {
	n, _, err := t.ReadFrom(b)
	return n, err
}

func (t *tunnel) Write(b []byte) (int, error) { return len(b), t.send(b, t.peer) }
