package transport

import (
	"context"
	"io"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"isc/internal/testing/netsim"
	"isc/transport/internal/wire"
)

// An oddConn has an error of its own for being closed.
type oddConn struct {
	*netsim.Conn
	failures int
}

func (c *oddConn) ReadFromUDPAddrPort(b []byte) (int, netip.AddrPort, error) {
	n, from, err := c.Conn.ReadFromUDPAddrPort(b)
	if c.failures++; err != nil && c.failures < 100 {
		err = io.ErrClosedPipe
	}
	return n, from, err
}

func TestCloseEndsTheReaderWhateverTheSocketSays(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn := &oddConn{Conn: netsim.New(netsim.Conditions{}, 1).Listen(hostAddr.String())}
		if newTestEndpoint(t, conn).Close(); conn.failures > 1 {
			t.Errorf("the closed socket was read %d times", conn.failures)
		}
	})
}

func TestADialCancelledAsItIsAnsweredLeavesNoLink(t *testing.T) {
	for range 50 { // either may come first
		synctest.Test(t, func(t *testing.T) {
			network := netsim.New(netsim.Conditions{}, 1)
			_, err := newTestEndpoint(t, network.Listen(hostAddr.String())).Listen(secret)
			check(t, err)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			network.Tap(func(_, _ netip.AddrPort, data []byte) {
				if data[0] == wire.Response {
					time.AfterFunc(0, cancel)
				}
			})
			guest := newTestEndpoint(t, network.Listen(guestAddr.String()))
			if link, err := guest.Dial(ctx, secret, hostAddr); err == nil {
				link.Close()
			}
			time.Sleep(time.Second)
			guest.mu.Lock()
			defer guest.mu.Unlock()
			if len(guest.links) > 0 {
				t.Error("a link that nobody was given is still up")
			}
		})
	}
}
