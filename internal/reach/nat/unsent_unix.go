//go:build linux || darwin

package nat

import (
	"net"

	"golang.org/x/sys/unix"
)

// limitUnsent makes a socket writable only while it holds under maxUnsent
// unsent bytes, and returns a function that waits for that. Waiting matters:
// Linux lets a plain write fill its last segment, of up to 64 KiB, regardless.
func limitUnsent(socket *net.TCPConn) (awaitRoom func() error) {
	raw, err := socket.SyscallConn()
	if err != nil {
		return func() error { return err }
	}
	// A kernel without the option only queues more.
	_ = raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, maxUnsent) })
	return func() error {
		return raw.Write(func(fd uintptr) bool {
			ready, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLOUT}}, 0)
			return ready > 0 || err != nil
		})
	}
}
