package socket

import "net"

// forbidFragments sets the option for both families, since a socket may serve
// both. The one that does not apply fails, harmlessly.
func forbidFragments(conn *net.UDPConn) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(dontFragment)
	}
}
