package transport

// An endpoint runs one goroutine that reads the socket and hands each datagram
// to the session whose index it bears, and one writer for each link. mu guards
// the tables of sessions, and is not held while a link is called.

import (
	"cmp"
	"crypto/ecdh"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	mathrand "math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"isc/transport/internal/secure"
	"isc/transport/internal/socket"
	"isc/transport/internal/wire"
)

// version is that of the wire protocol.
const version = 1

// maxLinks bounds what those who know the secret can make an endpoint hold.
const maxLinks = 64

// Conn is a datagram socket, such as a *net.UDPConn. Close must end a read in progress.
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
	// Features are listed in the handshake, and the peer reads them from [Link.Features].
	// They hold no commas, and names that start with "transport." are reserved.
	Features []string
	// Priorities opens further media, from 7 to 15. A built-in media may be listed
	// with the priority that it has. A peer drops the frames of a media that it has
	// not opened, so use a feature to learn whether it has.
	Priorities map[Media]Priority
	// Timeout is the silence after which a link ends. Zero means 65 s. Each side
	// applies its own, so an outage is survived only if it is shorter than both.
	Timeout time.Duration
	// NoOffload makes one system call for each datagram, for network drivers that mishandle GSO or GRO.
	NoOffload bool
	// Foreign, if set, is lent each datagram that is not of this protocol, such as STUN. It must not block.
	Foreign func(datagram []byte, from netip.AddrPort)
}

// An Endpoint makes links over one socket.
type Endpoint struct {
	conn     Conn
	socket   socket.Socket
	config   Config
	features []string
	lanes    []laneConfig
	closed   chan struct{}
	closing  sync.Once
	running  sync.WaitGroup

	reading sync.Mutex // makes the socket and the tunnels one reader
	heard   []*Link    // These links have received data since their writers were last woken.

	mu       sync.Mutex
	links    map[uint16]*Link // nil once closed
	dials    map[uint16]*dial
	listener *Listener
	tunnels  []io.ReadWriteCloser
}

// NewEndpoint takes over conn, and closes it when it is itself closed.
func NewEndpoint(conn Conn, config Config) (*Endpoint, error) {
	features, err := helloFeatures(config.Features)
	if err != nil {
		return nil, err
	}
	lanes, err := laneConfigs(config.Priorities)
	if err != nil {
		return nil, err
	}
	if config.Timeout < 0 {
		return nil, fmt.Errorf("the timeout %v is negative: use a positive one, or zero for %v", config.Timeout, defaultTimeout)
	}
	config.Timeout = cmp.Or(config.Timeout, defaultTimeout)
	if config.Identity == nil {
		config.Identity, err = ecdh.X25519().GenerateKey(rand.Reader)
		if err != nil {
			return nil, err
		}
	}
	e := &Endpoint{
		conn: conn, socket: socket.New(conn, !config.NoOffload), config: config, closed: make(chan struct{}),
		features: features, lanes: lanes, links: map[uint16]*Link{}, dials: map[uint16]*dial{},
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
		latecomers, tunnels := e.links, e.tunnels
		e.links = nil
		e.mu.Unlock()
		for _, l := range latecomers {
			l.Close()
		}
		close(e.closed)
		e.conn.Close()
		for _, tunnel := range tunnels {
			tunnel.Close()
		}
		e.running.Wait()
	})
}

func (e *Endpoint) read() {
	var now time.Time // zero until a read has brought something
	handle := func(datagram []byte, from netip.AddrPort) {
		if now.IsZero() {
			now = time.Now()
			e.reading.Lock()
		}
		e.dispatch(now, datagram, from)
	}
	for {
		err := e.socket.Read(handle)
		if !now.IsZero() {
			now = time.Time{}
			e.wakeWriters()
			e.reading.Unlock()
		}
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil { // some systems report an ICMP error here
			slog.Debug("cannot read the socket", "err", err)
			select {
			case <-e.closed: // a Conn may have its own error for that
				return
			case <-time.After(time.Millisecond):
			}
		}
	}
}

// wakeWriters wakes each writer once, after all the datagrams, so that it answers them together.
func (e *Endpoint) wakeWriters() {
	for _, l := range e.heard {
		l.wakeWriter()
	}
	clear(e.heard)
	e.heard = e.heard[:0]
}

func (e *Endpoint) dispatch(now time.Time, datagram []byte, from netip.AddrPort) {
	if len(datagram) > 0 && datagram[0] < wire.Initiation && e.config.Foreign != nil {
		e.config.Foreign(datagram, from)
		return
	}
	index, ok := secure.Index(datagram)
	if !ok {
		return
	}
	e.mu.Lock()
	link, listener := e.links[index], e.listener
	e.mu.Unlock()
	switch kind := datagram[0]; {
	case kind == wire.Sealed && link != nil:
		link.receive(now, datagram, from)
		if !slices.Contains(e.heard, link) {
			e.heard = append(e.heard, link)
		}
	case kind == wire.Initiation && listener != nil:
		listener.respond(now, datagram, from)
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
	return secure.Hello{Version: version, Index: index, Features: e.features}
}

// start registers a link and runs it, unless the endpoint is closed or full, or
// the index taken. The caller holds mu.
func (e *Endpoint) start(index uint16, l *Link) bool {
	if e.links == nil || e.links[index] != nil || len(e.links) >= maxLinks {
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
