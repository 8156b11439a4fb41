package transport

import (
	"io"
	"net/netip"
	"time"
)

// Tunnels get addresses from the discard-only block (RFC 6666), where no peer can be.
var tunnelHost = netip.MustParseAddr("100::")

// Tunnel returns a made-up address whose datagrams go through conn rather than
// the socket, as they must for a relay. Each Read and Write of conn is one
// datagram. The endpoint closes conn when it is itself closed.
func (e *Endpoint) Tunnel(conn io.ReadWriteCloser) netip.AddrPort {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.links == nil {
		conn.Close()
		return netip.AddrPort{}
	}
	e.tunnels = append(e.tunnels, conn)
	addr := netip.AddrPortFrom(tunnelHost, uint16(len(e.tunnels)))
	e.running.Go(func() {
		for buf := make([]byte, 2048); ; {
			n, err := conn.Read(buf)
			if err != nil {
				return
			}
			e.reading.Lock()
			e.dispatch(time.Now(), buf[:n], addr)
			e.wakeWriters()
			e.reading.Unlock()
		}
	})
	return addr
}

// tunnel returns the tunnel that an address stands for, or nil.
func (e *Endpoint) tunnel(addr netip.AddrPort) io.Writer {
	if addr.Addr() != tunnelHost {
		return nil
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if i := int(addr.Port()) - 1; i >= 0 && i < len(e.tunnels) {
		return e.tunnels[i]
	}
	return io.Discard
}
