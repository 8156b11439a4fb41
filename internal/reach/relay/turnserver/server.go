// Package turnserver is a STUN and TURN server (RFC 8489 and 8656) that relays UDP for clients on UDP or on a stream.
//
// It uses pion/stun for messages, but not pion/turn's server, whose hooks see a peer's IP address and not its port, and
// cannot bound permissions or pass a datagram from one allocation to another without the network.
//
// Each socket has one reader, which forwards a datagram before it takes the next:
//
//	ServeUDP, ServeStream → fromClient → toPeer → the allocation's socket, or another allocation's client
//	readPeers → toClient → the listening socket, or a stream's queue
//
// Server.mu guards every table, those in allocations too. Forwarding holds it for reading, and never waits for a client.
package turnserver

import (
	"crypto/rand"
	"errors"
	"net"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

const (
	// maxDatagram is the most that is relayed at once, in bytes. It is more than any usual MTU.
	maxDatagram = 2048

	// sweepInterval is how long something that has expired may linger.
	sweepInterval = 10 * time.Second
)

// ErrQuota is what Config.Admit returns when a user, or the server, has all the allocations that it may.
var ErrQuota = errors.New("the quota is reached")

// Config says whom a Server serves, and from where.
type Config struct {
	// Public are the addresses at which peers reach allocations, at most one of each family.
	Public []netip.Addr
	// Bind is where an allocation listens if its public address is on no interface. Zero means everywhere.
	Bind netip.Addr
	// Allocations get ports from MinPort to MaxPort.
	MinPort, MaxPort uint16
	// AllowPrivate lets clients reach private networks.
	AllowPrivate bool

	// Password returns a user's password.
	Password func(user string) string
	// Admit is asked before each new allocation. One that exists can be refreshed without it.
	Admit func(user string) (Lease, error)
}

// A Lease is a user's leave to hold one allocation.
type Lease struct {
	Bandwidth *rate.Limiter // It counts bytes, and what exceeds it is dropped.
	Release   func()
}

// A Server is safe for concurrent use.
type Server struct {
	config   Config
	nonceKey [32]byte
	replies  *replyLimiter
	done     chan struct{}
	running  sync.WaitGroup

	mu       sync.RWMutex
	guard    guard
	byClient map[client]*allocation
	byRelay  map[netip.AddrPort]*allocation
	closed   bool
}

// A client is the far end of a 5-tuple. Exactly one of socket and stream is set.
type client struct {
	addr   netip.AddrPort
	socket *net.UDPConn
	stream *stream
}

// send never waits for the client. A failure is a lost datagram.
func (c client) send(message []byte) {
	if c.stream != nil {
		c.stream.send(message)
		return
	}
	sendOrDrop(c.socket, message, c.addr)
}

// New returns a server that has no clients until ServeUDP or ServeStream is called.
func New(config Config) (*Server, error) {
	guard, err := newGuard(config.Public, config.AllowPrivate)
	if err != nil {
		return nil, err
	}
	s := &Server{
		config: config, guard: guard, replies: newReplyLimiter(), done: make(chan struct{}),
		byClient: map[client]*allocation{}, byRelay: map[netip.AddrPort]*allocation{},
	}
	rand.Read(s.nonceKey[:])
	s.running.Go(s.sweepUntilClosed)
	return s, nil
}

// Close ends every allocation. The caller closes the sockets and streams that it gave.
func (s *Server) Close() {
	s.mu.Lock()
	s.closed = true
	for _, a := range s.byClient {
		s.release(a)
	}
	s.mu.Unlock()
	close(s.done)
	s.running.Wait()
}

// ServeUDP serves the clients of a socket until it is closed.
func (s *Server) ServeUDP(socket *net.UDPConn) {
	readDatagrams(socket, func(packet []byte, from netip.AddrPort) {
		s.fromClient(client{addr: from, socket: socket}, packet)
	})
}

// fromClient takes one STUN or ChannelData message, which has headroom before it.
func (s *Server) fromClient(c client, packet []byte) {
	message := packet[headroom:]
	if !isChannelData(message) {
		s.handleSTUN(c, message)
		return
	}
	number, size := channelHeader(message)
	if size > len(message)-channelHeaderSize {
		return
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	a := s.byClient[c]
	if a == nil {
		return
	}
	if bound := a.channels[number]; bound != nil {
		s.toPeer(a, bound.peer, message[:channelHeaderSize+size])
	}
}

func (s *Server) sweepUntilClosed() {
	ticker := time.NewTicker(sweepInterval)
	defer ticker.Stop()
	for {
		select {
		case <-s.done:
			return
		case now := <-ticker.C:
			s.sweep(now)
		}
	}
}

// sweep drops what has expired, and notices addresses that the machine has gained.
func (s *Server) sweep(now time.Time) {
	guard, err := newGuard(s.config.Public, s.config.AllowPrivate)
	s.mu.Lock()
	defer s.mu.Unlock()
	if err == nil {
		s.guard = guard
	}
	for _, a := range s.byClient {
		if now.After(a.expiry) {
			s.release(a)
		} else {
			a.expirePeers(now)
		}
	}
}
