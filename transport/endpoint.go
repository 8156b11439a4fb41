package transport

// An endpoint runs one goroutine that reads the socket and hands each datagram
// to the session whose index it bears, and one writer for each link. mu guards
// the tables of sessions, and is not held while a link is called.

import (
	"crypto/ecdh"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	mathrand "math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"isc/transport/internal/secure"
	"isc/transport/internal/socket"
	"isc/transport/internal/wire"
)

// version is that of the wire protocol.
const version = 1

// Conn is a datagram socket, such as a *net.UDPConn.
type Conn interface {
	ReadFromUDPAddrPort(b []byte) (int, netip.AddrPort, error)
	WriteToUDPAddrPort(b []byte, addr netip.AddrPort) (int, error)
	Close() error
}

// Secret is what two endpoints must share to make a link.
type Secret [16]byte

// Config describes an endpoint. The zero value is usable.
type Config struct {
	// Identity is an X25519 key. If it is nil, a new one is made.
	Identity *ecdh.PrivateKey
	// Features are told to each peer; see [Link.Supports]. They hold no commas.
	Features []string
	// NoOffload makes one system call for each datagram, for network drivers that mishandle GSO or GRO.
	NoOffload bool
}

// An Endpoint makes links over one socket.
type Endpoint struct {
	conn    Conn
	socket  socket.Socket
	readAt  time.Time // when the datagrams in hand came
	heard   []*Link   // since the reader last woke their writers
	config  Config
	closed  chan struct{}
	closing sync.Once
	running sync.WaitGroup

	mu       sync.Mutex
	links    map[uint16]*Link // nil once closed
	dials    map[uint16]*dial
	listener *Listener
}

// NewEndpoint takes over conn, and closes it when it is itself closed.
func NewEndpoint(conn Conn, config Config) (*Endpoint, error) {
	if n := len(strings.Join(config.Features, ",")); n > secure.MaxFeatures {
		return nil, fmt.Errorf("the feature list takes %d bytes, over the limit of %d", n, secure.MaxFeatures)
	}
	if config.Identity == nil {
		var err error
		if config.Identity, err = ecdh.X25519().GenerateKey(rand.Reader); err != nil {
			return nil, err
		}
	}
	e := &Endpoint{
		conn: conn, socket: socket.New(conn, !config.NoOffload), config: config, closed: make(chan struct{}),
		links: map[uint16]*Link{}, dials: map[uint16]*dial{},
	}
	e.running.Go(e.read)
	return e, nil
}

// Close hangs up every link and closes the socket.
func (e *Endpoint) Close() {
	e.closing.Do(func() {
		e.mu.Lock()
		links := slices.Collect(maps.Values(e.links))
		e.mu.Unlock()
		var hangUps sync.WaitGroup
		for _, l := range links {
			hangUps.Go(l.Close)
		}
		hangUps.Wait()

		e.mu.Lock()
		latecomers := e.links
		e.links = nil
		e.mu.Unlock()
		for _, l := range latecomers {
			l.Close()
		}
		close(e.closed)
		e.conn.Close()
		e.running.Wait()
	})
}

func (e *Endpoint) read() {
	for dispatch := e.dispatch; ; {
		err := e.socket.Read(dispatch)
		// Waking each writer once, after all the datagrams, lets it answer them together.
		for _, l := range e.heard {
			l.wakeWriter()
		}
		clear(e.heard)
		e.heard = e.heard[:0]
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil { // some systems report an ICMP error here
			slog.Debug("cannot read the socket", "err", err)
			time.Sleep(time.Millisecond)
		}
	}
}

func (e *Endpoint) dispatch(datagram []byte, from netip.AddrPort) {
	index, ok := secure.Index(datagram)
	if !ok {
		return
	}
	e.mu.Lock()
	link, listener := e.links[index], e.listener
	e.mu.Unlock()
	switch kind := datagram[0]; {
	case kind == wire.Sealed && link != nil:
		if len(e.heard) == 0 {
			e.readAt = time.Now()
		}
		link.receive(e.readAt, datagram)
		if !slices.Contains(e.heard, link) {
			e.heard = append(e.heard, link)
		}
	case kind == wire.Initiation && listener != nil:
		listener.respond(datagram, from)
	case kind == wire.Confirmation && listener != nil:
		listener.finish(index, datagram, from)
	case kind == wire.Response:
		e.confirm(index, datagram, from)
	case kind == wire.Refusal:
		e.refused(datagram)
	}
}

// hello picks a session index that no link or dial has. The caller holds mu.
func (e *Endpoint) hello() secure.Hello {
	index := uint16(mathrand.Uint32())
	for e.links[index] != nil || e.dials[index] != nil {
		index++
	}
	return secure.Hello{Version: version, Index: index, Features: e.config.Features}
}

// start registers a link and runs it, unless the endpoint is closed or the index taken.
func (e *Endpoint) start(index uint16, l *Link) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.links == nil || e.links[index] != nil {
		return false
	}
	e.links[index] = l
	e.running.Go(func() {
		l.write()
		e.mu.Lock()
		defer e.mu.Unlock()
		delete(e.links, index)
	})
	return true
}

// send treats a failure as a loss: the network may be back for the next datagram.
func (e *Endpoint) send(datagram []byte, to netip.AddrPort) {
	if _, err := e.conn.WriteToUDPAddrPort(datagram, to); err != nil {
		slog.Debug("cannot send", "to", to, "err", err)
	}
}
