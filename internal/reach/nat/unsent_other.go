//go:build !linux && !darwin

package nat

import "net"

// limitUnsent makes do with a small send buffer, which also caps the rate at
// about 10 Mbit/s over 50 ms of round trip. Writes do the waiting.
func limitUnsent(socket *net.TCPConn) (awaitRoom func() error) {
	_ = socket.SetWriteBuffer(64 << 10) // A larger one only queues more.
	return func() error { return nil }
}
