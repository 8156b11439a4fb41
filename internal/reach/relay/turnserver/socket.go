package turnserver

import (
	"errors"
	"net"
	"net/netip"
)

// readDatagrams gives handle each datagram, with headroom before it, until the socket is closed.
func readDatagrams(socket *net.UDPConn, handle func(packet []byte, from netip.AddrPort)) {
	buf := make([]byte, headroom+maxDatagram+1) // The last byte shows that a datagram was cut.
	for {
		n, from, err := socket.ReadFromUDPAddrPort(buf[headroom:])
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil && n <= maxDatagram {
			handle(buf[:headroom+n], unmap(from))
		}
	}
}

func unmap(addr netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(addr.Addr().Unmap(), addr.Port())
}
