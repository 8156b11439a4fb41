//go:build !unix

package turnserver

import (
	"net"
	"net/netip"
	"time"
)

// sendOrDrop waits only briefly for room in the socket's buffer, so that one client cannot stall the others.
func sendOrDrop(socket *net.UDPConn, datagram []byte, to netip.AddrPort) {
	// Any failure is a lost datagram.
	_ = socket.SetWriteDeadline(time.Now().Add(5 * time.Millisecond))
	_, _ = socket.WriteToUDPAddrPort(datagram, to)
}
