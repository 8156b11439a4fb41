// Package netsim is a seeded packet network with loss, bursts, delay, jitter,
// reordering, duplication, a rate limit and mobile links.
// Under testing/synctest the real
// stack runs on it in virtual time.
package netsim

import (
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"isc/internal/chans"
)

// socketBuffer is how many datagrams a socket holds. More are dropped.
const socketBuffer = 4096

// A Network joins sockets. Each ordered pair of addresses has a Pipe of its own.
type Network struct {
	mu         sync.Mutex
	seed       uint64
	conditions Conditions
	conns      map[netip.AddrPort]*Conn
	pipes      map[[2]netip.Addr]*Pipe
	tap        func(from, to netip.AddrPort, data []byte)
}

// New returns a network in which every path has the same conditions.
func New(c Conditions, seed uint64) *Network {
	return &Network{seed: seed, conditions: c, conns: map[netip.AddrPort]*Conn{}, pipes: map[[2]netip.Addr]*Pipe{}}
}

// Set changes the conditions of every path.
func (n *Network) Set(c Conditions) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.conditions = c
	for _, p := range n.pipes {
		p.Conditions = c
	}
}

// With lets f read or change one direction of one path.
func (n *Network) With(from, to netip.Addr, f func(*Pipe)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	f(n.pipe(from, to))
}

// Tap shows f every datagram as it is sent. f must not use the network.
func (n *Network) Tap(f func(from, to netip.AddrPort, data []byte)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.tap = f
}

func (n *Network) pipe(from, to netip.Addr) *Pipe {
	key := [2]netip.Addr{from, to}
	if n.pipes[key] == nil {
		n.pipes[key] = NewPipe(n.conditions, n.seed<<16|uint64(from.As16()[15])<<8|uint64(to.As16()[15]))
	}
	return n.pipes[key]
}

// Listen opens a socket at an address such as "10.0.0.1:7700".
func (n *Network) Listen(addr string) *Conn {
	c := &Conn{network: n, addr: netip.MustParseAddrPort(addr), stirred: chans.NewSignal()}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.conns[c.addr] = c
	return c
}

// A Conn is a socket on a Network, with one reader.
type Conn struct {
	network *Network
	stirred chans.Signal

	// Guarded by the network's lock.
	addr   netip.AddrPort
	flying []datagram // in order of arrival
	closed bool
}

type datagram struct {
	at   time.Time
	from netip.AddrPort
	data []byte
}

// Addr returns the socket's address.
func (c *Conn) Addr() netip.AddrPort {
	c.network.mu.Lock()
	defer c.network.mu.Unlock()
	return c.addr
}

// WriteToUDPAddrPort sends a datagram.
func (c *Conn) WriteToUDPAddrPort(b []byte, to netip.AddrPort) (int, error) {
	n, now := c.network, time.Now()
	n.mu.Lock()
	defer n.mu.Unlock()
	if c.closed {
		return 0, net.ErrClosed
	}
	if n.tap != nil {
		n.tap(c.addr, to, b)
	}
	at, copies := n.pipe(c.addr.Addr(), to.Addr()).Pass(now, len(b))
	if peer := n.conns[to]; peer != nil {
		for range copies {
			peer.enqueue(now, datagram{at, c.addr, slices.Clone(b)})
		}
	}
	return len(b), nil
}

func (c *Conn) enqueue(now time.Time, d datagram) {
	if len(c.flying) >= socketBuffer && !c.flying[socketBuffer-1].at.After(now) {
		return
	}
	i := len(c.flying)
	for i > 0 && c.flying[i-1].at.After(d.at) {
		i--
	}
	if c.flying = slices.Insert(c.flying, i, d); i == 0 {
		c.stirred.Raise()
	}
}

// ReadFromUDPAddrPort waits for a datagram.
func (c *Conn) ReadFromUDPAddrPort(b []byte) (int, netip.AddrPort, error) {
	for {
		var due <-chan time.Time
		c.network.mu.Lock()
		closed := c.closed
		if len(c.flying) > 0 && !closed {
			d := c.flying[0]
			if wait := time.Until(d.at); wait > 0 {
				due = time.After(wait)
			} else {
				c.flying = c.flying[1:]
				c.network.mu.Unlock()
				return copy(b, d.data), d.from, nil
			}
		}
		c.network.mu.Unlock()
		if closed {
			return 0, netip.AddrPort{}, net.ErrClosed
		}
		select {
		case <-due:
		case <-c.stirred:
		}
	}
}

// Close frees the address and ends a waiting read.
func (c *Conn) Close() error {
	c.network.mu.Lock()
	defer c.network.mu.Unlock()
	if !c.closed {
		c.closed = true
		delete(c.network.conns, c.addr)
		c.stirred.Raise()
	}
	return nil
}

// Move gives the socket another address, as a change of network or a NAT would.
func (c *Conn) Move(addr string) {
	c.network.mu.Lock()
	defer c.network.mu.Unlock()
	delete(c.network.conns, c.addr)
	c.addr = netip.MustParseAddrPort(addr)
	c.network.conns[c.addr] = c
}
