//go:build unix

package turnserver

import (
	"net"
	"net/netip"
	"syscall"
)

// sendOrDrop drops a datagram if the socket's buffer is full. The net package would wait, and so let one client stall
// all the others by sending to a neighbour that does not answer ARP.
func sendOrDrop(socket *net.UDPConn, datagram []byte, to netip.AddrPort) {
	raw, err := socket.SyscallConn()
	if err != nil {
		return
	}
	// Any failure is a lost datagram.
	_ = raw.Control(func(fd uintptr) {
		if to.Addr().Is4() {
			_ = syscall.Sendto(int(fd), datagram, 0, &syscall.SockaddrInet4{Addr: to.Addr().As4(), Port: int(to.Port())})
		} else {
			_ = syscall.Sendto(int(fd), datagram, 0, &syscall.SockaddrInet6{Addr: to.Addr().As16(), Port: int(to.Port())})
		}
	})
}
