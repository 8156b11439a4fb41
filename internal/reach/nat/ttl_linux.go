package nat

import (
	"encoding/binary"
	"net"
	"net/netip"
	"unsafe"

	"golang.org/x/sys/unix"
)

func canSetTTL(socket Socket, to netip.AddrPort) bool {
	_, ok := socket.(*net.UDPConn)
	return ok && to.Addr().Is4()
}

// writeTTL sets the TTL of this datagram alone, since the call shares the socket.
func writeTTL(socket Socket, datagram []byte, to netip.AddrPort, ttl int) {
	const size = 4 // The value is a C int.
	control := make([]byte, unix.CmsgSpace(size))
	header := (*unix.Cmsghdr)(unsafe.Pointer(&control[0])) //nolint:gosec // The layout is the kernel's.
	header.Level, header.Type = unix.IPPROTO_IP, unix.IP_TTL
	header.SetLen(unix.CmsgLen(size))
	binary.NativeEndian.PutUint32(control[unix.CmsgLen(0):], uint32(ttl))
	_, _, _ = socket.(*net.UDPConn).WriteMsgUDPAddrPort(datagram, control, to) // A failure is a loss.
}
