package socket

import (
	"net"
	"net/netip"
	"sync"
	"time"
)

const (
	// maxSources bounds the peers in each of the two generations of a sourceTable.
	maxSources = 1024
	// sourceLife spans a few of a link's keep-alives. A peer who has been silent for longer
	// may be out of reach from that address, so the routing table chooses again.
	sourceLife = 1500 * time.Millisecond
)

// A sourceTable remembers the local address at which each peer last reached the socket.
// An answer must leave from there, or the peer's firewall or NAT drops it, and the
// kernel chooses by its routes alone. It is safe for concurrent use.
type sourceTable struct {
	mu sync.Mutex
	// When recent is full it takes the place of older, so a flood evicts only the quiet.
	recent, older map[netip.AddrPort]source
}

type source struct {
	addr    netip.Addr
	heardAt time.Time
}

// note records that a peer sent to a local address, if that is one to send from.
func (t *sourceTable) note(now time.Time, peer netip.AddrPort, local netip.Addr) {
	if !local.IsValid() || local.IsMulticast() {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.recent == nil || len(t.recent) == maxSources {
		t.recent, t.older = map[netip.AddrPort]source{}, t.recent
	}
	t.recent[unmap(peer)] = source{local, now}
}

// lookup returns the address to send to a peer from, or the zero address to let the kernel choose.
func (t *sourceTable) lookup(now time.Time, peer netip.AddrPort) netip.Addr {
	t.mu.Lock()
	defer t.mu.Unlock()
	s, ok := t.recent[unmap(peer)]
	if !ok {
		s = t.older[unmap(peer)]
	}
	if now.Sub(s.heardAt) > sourceLife {
		return netip.Addr{}
	}
	return s.addr
}

func unmap(addr netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(addr.Addr().Unmap(), addr.Port())
}

// A wildcard is a socket that is bound to every local address, and makes one system call for each datagram.
type wildcard struct {
	conn    *net.UDPConn
	ipv6    bool
	sources sourceTable

	buf, control []byte // Only the reader touches these.
}

// newWildcard returns nil if conn has one address, or if the system cannot tell where a datagram was sent.
func newWildcard(conn *net.UDPConn) *wildcard {
	local, ok := conn.LocalAddr().(*net.UDPAddr)
	if !ok || !local.IP.IsUnspecified() {
		return nil
	}
	ipv6 := local.IP.To4() == nil
	if askDestinations(conn, ipv6) != nil {
		return nil
	}
	return &wildcard{conn: conn, ipv6: ipv6, buf: make([]byte, 1<<16), control: make([]byte, controlSize)}
}

func (w *wildcard) Read(handle func([]byte, netip.AddrPort)) error {
	n, controlLen, _, from, err := w.conn.ReadMsgUDPAddrPort(w.buf, w.control)
	if err != nil {
		return err
	}
	w.sources.note(time.Now(), from, destination(w.control[:controlLen], w.ipv6))
	split(w.buf[:n], n, from, handle)
	return nil
}

func (w *wildcard) WriteTo(datagram []byte, to netip.AddrPort) error {
	if from := w.sources.lookup(time.Now(), to); from.IsValid() {
		var control [controlSize]byte
		if _, _, err := w.conn.WriteMsgUDPAddrPort(datagram, appendSource(control[:0], from, w.ipv6), to); err == nil {
			return nil
		}
		// The address may have gone away, and another may do.
	}
	_, err := w.conn.WriteToUDPAddrPort(datagram, to)
	return err
}

func (w *wildcard) Write(b *Batch, to netip.AddrPort) error { return b.writeEach(w, to) }
