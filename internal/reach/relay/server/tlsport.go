package server

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"time"

	"isc/internal/reach/relay/turnserver"
)

const (
	// greetingTime bounds the handshake and the wait for a client's first byte.
	greetingTime = 10 * time.Second
	// acceptPause is how long to leave a listener that failed, as it does when the process has no descriptor left.
	acceptPause = 100 * time.Millisecond
	// maxPerSubscriber bounds the connections from one address. A whole office may share it.
	maxPerSubscriber = 256
)

// A tlsPort shares a TCP port between TURN and HTTPS. It is the net.Listener of the HTTP server.
type tlsPort struct {
	net.Listener
	config    *tls.Config
	serveTURN func(net.Conn)
	limit     int
	web       chan net.Conn
	ctx       context.Context // Its end closes every connection.
	running   sync.WaitGroup

	mu           sync.Mutex
	total        int
	bySubscriber map[netip.Prefix]int
}

// Accept returns the next connection that speaks HTTP.
func (p *tlsPort) Accept() (net.Conn, error) {
	select {
	case conn := <-p.web:
		return conn, nil
	case <-p.ctx.Done():
		return nil, net.ErrClosed
	}
}

// serve runs until the listener is closed and every connection that it kept has ended.
func (p *tlsPort) serve() {
	defer p.running.Wait()
	for {
		conn, err := p.Listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			slog.Debug("cannot accept a connection", "err", err)
			time.Sleep(acceptPause)
			continue
		}
		shortenQueue(conn.(*net.TCPConn))
		if counted := p.admit(conn); counted != nil {
			p.running.Go(func() { p.route(tls.Server(counted, p.config)) })
		}
	}
}

// admit counts a connection until it is closed. Over a quota, it closes it and returns nil.
func (p *tlsPort) admit(conn net.Conn) net.Conn {
	from := turnserver.Subscriber(conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr())
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.total >= p.limit || p.bySubscriber[from] >= maxPerSubscriber {
		conn.Close()
		return nil
	}
	p.total++
	p.bySubscriber[from]++
	stop := context.AfterFunc(p.ctx, func() { conn.Close() })
	return countedConn{conn, sync.OnceFunc(func() {
		stop()
		p.release(from)
	})}
}

func (p *tlsPort) release(from netip.Prefix) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.total--
	p.bySubscriber[from]--
	if p.bySubscriber[from] == 0 {
		delete(p.bySubscriber, from)
	}
}

// route goes by the first byte, since few TURN clients name their protocol in the handshake.
// STUN starts with a byte under 4 (RFC 7983), and HTTP with a letter.
func (p *tlsPort) route(conn *tls.Conn) {
	first := make([]byte, 1)
	_ = conn.SetDeadline(time.Now().Add(greetingTime)) // If this fails, so does the read.
	if _, err := io.ReadFull(conn, first); err != nil {
		conn.Close()
		return
	}
	_ = conn.SetDeadline(time.Time{})
	whole := &peekedConn{conn, first}
	if first[0] < 4 {
		p.serveTURN(whole)
		return
	}
	select {
	case p.web <- whole:
	case <-p.ctx.Done():
		conn.Close()
	}
}

type countedConn struct {
	net.Conn
	release func()
}

func (c countedConn) Close() error {
	c.release()
	return c.Conn.Close()
}

// A peekedConn gives back what was read from it to route it.
type peekedConn struct {
	net.Conn
	peeked []byte
}

func (c *peekedConn) Read(b []byte) (int, error) {
	if len(c.peeked) == 0 {
		return c.Conn.Read(b)
	}
	n := copy(b, c.peeked)
	c.peeked = c.peeked[n:]
	return n, nil
}
