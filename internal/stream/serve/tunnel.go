package serve

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"time"
)

var errTunnel = errors.New("RTSP over HTTP or WebSocket is off; use an RTSP player, or start isc serve with --allow-tunnels")

// noTunnelListener refuses connections that open with HTTP. The RTSP library
// always accepts tunnels, from any origin, so a web page in a browser on this
// machine could otherwise watch a server that listens only on loopback.
type noTunnelListener struct {
	net.Listener
	log *slog.Logger
}

func (l noTunnelListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &noTunnelConn{Conn: conn, log: l.log}, nil
}

// noTunnelConn checks its first bytes in Read, so that a silent client does not hold up Accept.
type noTunnelConn struct {
	net.Conn
	log     *slog.Logger
	checked io.Reader // It is nil until the first bytes have passed the check.
}

func (c *noTunnelConn) Read(p []byte) (int, error) {
	if c.checked == nil {
		method := make([]byte, 4)
		if _, err := io.ReadFull(c.Conn, method); err != nil {
			return 0, err
		}
		// Only these two open a tunnel. The library rejects other HTTP requests as bad RTSP.
		if string(method) == "GET " || string(method) == "POST" {
			c.refuse()
			return 0, errTunnel
		}
		c.checked = io.MultiReader(bytes.NewReader(method), c.Conn)
	}
	return c.checked.Read(p)
}

func (c *noTunnelConn) refuse() {
	c.log.Info("viewer refused", "viewer", c.RemoteAddr(), "reason", errTunnel)
	text := errTunnel.Error() + "\n"
	// The connection is about to close, so errors change nothing.
	_ = c.SetDeadline(time.Now().Add(time.Second))
	_, _ = fmt.Fprintf(c, "HTTP/1.0 403 Forbidden\r\nContent-Type: text/plain\r\nContent-Length: %d\r\n\r\n%s", len(text), text)
	// Closing with the request unread would reset the connection and could lose the answer.
	_, _ = io.CopyN(io.Discard, c.Conn, 64<<10)
}
