package netsim

import (
	"net"
	"net/netip"
	"sync"
	"time"
)

// A LossyConn is a real socket that drops some of what it sends.
type LossyConn struct {
	*net.UDPConn
	mu   sync.Mutex
	pipe *Pipe
}

// Lossy makes conn lose the given share of datagrams.
func Lossy(conn *net.UDPConn, loss float64, seed uint64) *LossyConn {
	return &LossyConn{UDPConn: conn, pipe: NewPipe(Conditions{Loss: loss}, seed)}
}

// WriteToUDPAddrPort sends a datagram, or pretends to.
func (c *LossyConn) WriteToUDPAddrPort(b []byte, to netip.AddrPort) (int, error) {
	c.mu.Lock()
	_, copies := c.pipe.Pass(time.Time{}, len(b))
	c.mu.Unlock()
	if copies == 0 {
		return len(b), nil
	}
	return c.UDPConn.WriteToUDPAddrPort(b, to)
}
