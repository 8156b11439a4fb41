package mailbox

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
)

// farewellTimeout bounds the wait for the server to confirm a close.
const farewellTimeout = 300 * time.Millisecond

// A connection is a client's WebSocket, with a goroutine that reads it.
type connection struct {
	socket        *websocket.Conn
	local, remote net.Addr
	frames        chan frame // It is closed when the connection fails.
}

// dial gives up with errReconnect when interrupt is signalled.
func dial(ctx context.Context, server Server, interrupt <-chan struct{}) (*connection, error) {
	ctx, cancel := context.WithTimeout(ctx, openTimeout)
	defer cancel()
	c := &connection{frames: make(chan frame)}
	result := make(chan error)
	go func() { result <- c.upgrade(ctx, server) }()
	select {
	case err := <-result:
		if err != nil {
			return nil, err
		}
		go c.read()
		return c, nil
	case <-interrupt:
		cancel()
		if <-result == nil {
			_ = c.socket.CloseNow()
		}
		return nil, errReconnect
	}
}

func (c *connection) upgrade(ctx context.Context, server Server) error {
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: server.TLS.Clone()}
	defer transport.CloseIdleConnections()
	// A redirect would lead to a server that the user did not name.
	client := &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{GotConn: func(got httptrace.GotConnInfo) {
		c.local, c.remote = got.Conn.LocalAddr(), got.Conn.RemoteAddr()
	}})
	socket, response, err := websocket.Dial(ctx, server.URL, &websocket.DialOptions{HTTPClient: client}) //nolint:bodyclose // Dial closes it.
	switch {
	case err == nil:
		c.socket = socket
		socket.SetReadLimit(2 * maxFrame) // An error frame repeats the frame that caused it.
		return nil
	case response == nil:
		if withURL, ok := errors.AsType[*url.Error](err); ok {
			err = withURL.Err // The URL may hold credentials.
		}
		return fmt.Errorf("cannot reach the mailbox server %s (%w); check its address and your connection", server, err)
	case response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden:
		return refusal{fmt.Errorf("the mailbox server %s does not accept these credentials, which may have expired; ask for a new invite, or check the relay's URL", server)}
	case response.StatusCode == http.StatusTooManyRequests || response.StatusCode >= http.StatusInternalServerError:
		return fmt.Errorf("the mailbox server %s is busy or down (HTTP %d); try again later", server, response.StatusCode)
	default:
		return fmt.Errorf("%s is no mailbox server (HTTP %d); check the URL, which usually ends in /v1", server, response.StatusCode)
	}
}

func (c *connection) read() {
	defer close(c.frames)
	for {
		var f frame
		if wsjson.Read(context.Background(), c.socket, &f) != nil {
			return
		}
		c.frames <- f
	}
}

// write reports no error, because a connection that fails also ends frames or falls silent.
func (c *connection) write(f frame) {
	ctx, cancel := context.WithTimeout(context.Background(), answerTimeout)
	defer cancel()
	_ = wsjson.Write(ctx, c.socket, f)
}

// await discards frames until one of the given type, for a short time at most.
func (c *connection) await(kind string) {
	for timeout := time.After(farewellTimeout); ; {
		select {
		case f, ok := <-c.frames:
			if !ok || f.Type == kind {
				return
			}
		case <-timeout:
			return
		}
	}
}

// rerouted reports whether the server is now reached from another address of
// this machine. TCP itself would take minutes to notice.
func (c *connection) rerouted() bool {
	probe, err := net.Dial("udp", c.remote.String())
	if err != nil {
		return false // With no route, a new connection would do no better.
	}
	defer probe.Close()
	was, _, _ := net.SplitHostPort(c.local.String())
	now, _, _ := net.SplitHostPort(probe.LocalAddr().String())
	return was != now
}

func (c *connection) close() {
	_ = c.socket.CloseNow()
	for range c.frames { // This lets the reader finish.
	}
}
