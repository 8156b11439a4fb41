package nat

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"

	"github.com/pion/stun/v4"
	"github.com/pion/turn/v5"
)

// maxTunnels bounds how many addresses can make a relay hold a tunnel by sending to it.
const maxTunnels = 64

// A relay is a TURN allocation (RFC 8656), which all peers share. It has a
// socket of its own. The server lets in only addresses that were sent to.
type relay struct {
	address  netip.AddrPort
	socket   *net.UDPConn
	client   *turn.Client
	conn     net.PacketConn
	switched switchboard
	tunneler Tunneler
	reading  sync.WaitGroup

	mu      sync.Mutex
	tunnels map[netip.AddrPort]*tunnel
}

func allocate(ctx context.Context, local []netip.AddrPort, account *TURN, tunneler Tunneler) (*relay, error) {
	ctx, cancel := context.WithTimeout(ctx, gatherTime)
	defer cancel()
	server, err := account.resolve(ctx)
	if err != nil {
		return nil, err
	}
	r := &relay{tunneler: tunneler, tunnels: map[netip.AddrPort]*tunnel{}}
	if err := r.open(local, server, account); err != nil {
		return nil, fmt.Errorf("cannot use the TURN server %s: %w", account, err)
	}
	if r.conn, err = r.client.AllocateWithContext(ctx); err != nil {
		r.close()
		if ctx.Err() != nil {
			return nil, fmt.Errorf("no answer from the TURN server %s; check its address, and that it takes UDP", account)
		}
		return nil, fmt.Errorf("the TURN server %s gave no relay (%w); check the user name and password", account, err)
	}
	r.address = addrPort(r.conn.LocalAddr())
	r.reading.Go(r.readPeers)
	return r, nil
}

func (r *relay) open(local []netip.AddrPort, server netip.AddrPort, account *TURN) (err error) {
	network, from := "udp6", &net.UDPAddr{}
	if server.Addr().Is4() {
		network = "udp4"
	}
	if len(local) == 1 && local[0].Addr().Is4() == server.Addr().Is4() {
		from.IP = local[0].Addr().AsSlice() // the user may have confined isc to it
	}
	if r.socket, err = net.ListenUDP(network, from); err != nil {
		return err
	}
	r.client, err = turn.NewClient(&turn.ClientConfig{
		TURNServerAddr: server.String(), Username: account.user, Password: account.password,
		Conn: r.socket, LoggerFactory: silence(),
	})
	if err != nil {
		r.socket.Close()
		return err
	}
	r.reading.Go(func() { r.readServer(server) })
	return nil
}

// readServer stands in for turn.Client.Listen, which stops for good at a stranger's first bad datagram.
func (r *relay) readServer(server netip.AddrPort) {
	for buf := make([]byte, 2048); ; {
		n, from, err := r.socket.ReadFromUDP(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil && addrPort(from) == server {
			_, _ = r.client.HandleInbound(buf[:n], from)
		}
	}
}

func (r *relay) readPeers() {
	for buf := make([]byte, 2048); ; {
		n, addr, err := r.conn.ReadFrom(buf)
		if err != nil {
			return
		}
		if from := addrPort(addr); stun.IsMessage(buf[:n]) {
			r.switched.deliver(buf[:n], from)
		} else if t := r.tunnelTo(from, false); t != nil {
			t.deliver(buf[:n], from)
		}
	}
}

// send skips private addresses, which a public server cannot reach.
func (r *relay) send(datagram []byte, to netip.AddrPort) error {
	if to.Addr().IsPrivate() && !r.address.Addr().IsPrivate() {
		return nil
	}
	_, err := r.conn.WriteTo(datagram, net.UDPAddrFromAddrPort(to))
	return err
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

func (r *relay) close() {
	if r.conn != nil {
		r.conn.Close()
	}
	r.client.Close()
	r.socket.Close()
	r.reading.Wait()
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
