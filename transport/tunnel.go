package transport

import (
	"io"
	"net/netip"
	"time"

	"isc/transport/internal/socket"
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

// send and sendBatch treat a failure as a loss: the network may be back for the next datagram.
func (e *Endpoint) send(datagram []byte, to netip.AddrPort) {
	if tunnel := e.tunnel(to); tunnel != nil {
		_, _ = tunnel.Write(datagram)
	} else {
		_, _ = e.conn.WriteToUDPAddrPort(datagram, to)
	}
}

func (e *Endpoint) sendBatch(batch *socket.Batch, to netip.AddrPort) {
	if e.tunnel(to) == nil {
		_ = e.socket.Write(batch, to)
		return
	}
	data := batch.Data
	for _, size := range batch.Sizes {
		e.send(data[:size], to)
		data = data[size:]
	}
}
