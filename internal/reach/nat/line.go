package nat

import (
	"bytes"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pion/stun/v4"

	"isc/internal/chans"
)

// lineDepth is how many datagrams may wait on a line. More are dropped, as a socket would.
const lineDepth = 256

type packet struct {
	data []byte
	from netip.AddrPort
}

// A line is a net.PacketConn that is fed by hand. It has no deadlines: Close ends a read.
type line struct {
	local   netip.AddrPort
	send    func([]byte, netip.AddrPort) error
	inbox   chan packet
	closed  chan struct{}
	closing sync.Once
}

func newLine(local netip.AddrPort, send func([]byte, netip.AddrPort) error) *line {
	return &line{local: local, send: send, inbox: make(chan packet, lineDepth), closed: make(chan struct{})}
}

func (l *line) deliver(datagram []byte, from netip.AddrPort) {
	if len(l.inbox) == cap(l.inbox) {
		return // spares a flood the copy
	}
	select {
	case l.inbox <- packet{bytes.Clone(datagram), from}:
	default:
	}
}

func (l *line) ReadFrom(b []byte) (int, net.Addr, error) {
	select {
	case p := <-l.inbox:
		return copy(b, p.data), net.UDPAddrFromAddrPort(p.from), nil
	case <-l.closed:
		return 0, nil, net.ErrClosed
	}
}

func (l *line) WriteTo(b []byte, to net.Addr) (int, error) {
	return len(b), l.send(b, addrPort(to))
}

func (l *line) Close() error {
	l.closing.Do(func() { close(l.closed) })
	return nil
}

func (l *line) isClosed() bool { return chans.IsClosed(l.closed) }

func (l *line) LocalAddr() net.Addr            { return net.UDPAddrFromAddrPort(l.local) }
func (*line) SetDeadline(time.Time) error      { return nil }
func (*line) SetReadDeadline(time.Time) error  { return nil }
func (*line) SetWriteDeadline(time.Time) error { return nil }

func addrPort(addr net.Addr) netip.AddrPort {
	udp, _ := addr.(*net.UDPAddr)
	return unmap(udp.AddrPort())
}

// A switchboard copies each STUN message to every open line of its address
// family. Readers know their own by transaction or by message integrity.
type switchboard struct {
	mu    sync.Mutex
	lines []*line
}

func (s *switchboard) open(local netip.AddrPort, send func([]byte, netip.AddrPort) error) *line {
	s.mu.Lock()
	defer s.mu.Unlock()
	l := newLine(local, send)
	s.lines = append(s.lines, l)
	return l
}

func (s *switchboard) deliver(datagram []byte, from netip.AddrPort) {
	if !stun.IsMessage(datagram) {
		return
	}
	from = unmap(from)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lines = slices.DeleteFunc(s.lines, (*line).isClosed)
	for _, l := range s.lines {
		if l.local.Addr().Is4() == from.Addr().Is4() {
			l.deliver(datagram, from)
		}
	}
}
