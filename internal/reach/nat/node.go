// Package nat finds a path between two machines that NATs keep apart, by ICE
// (RFC 8445). It only borrows the call's socket, so a direct path carries media
// with nothing of this package in the way.
package nat

import (
	"io"
	"net/netip"
	"sync"

	"github.com/pion/logging"
)

// A Socket is the sending half of the call's socket.
type Socket interface {
	WriteToUDPAddrPort(b []byte, addr netip.AddrPort) (int, error)
}

// A Tunneler gives a relayed path an address that the call can dial.
type Tunneler func(io.ReadWriteCloser) netip.AddrPort

// Candidates say where one side may be reached.
type Candidates struct {
	Kind   Kind
	Direct []netip.AddrPort // its own addresses, then those that STUN servers saw
	Relay  netip.AddrPort   // its TURN allocation, if valid
}

// A Node is one side's part in NAT traversal. Gather comes before Connect,
// which may then run for several peers at once.
type Node struct {
	socket   Socket
	switched switchboard
	own      Candidates
	relay    *relay // nil without TURN
	closed   chan struct{}
	running  sync.WaitGroup
}

// NewNode returns a node that sends through socket. It does nothing until Gather.
func NewNode(socket Socket) *Node { return &Node{socket: socket, closed: make(chan struct{})} }

// Receive takes a datagram that came to the socket and is not the call's. It does not block.
func (n *Node) Receive(datagram []byte, from netip.AddrPort) { n.switched.deliver(datagram, from) }

// Close gives up the relay. The contexts given to Gather and Connect must be done.
func (n *Node) Close() {
	close(n.closed)
	if n.relay != nil {
		n.relay.close()
	}
	n.running.Wait()
}

func (n *Node) send(datagram []byte, to netip.AddrPort) error {
	_, err := n.socket.WriteToUDPAddrPort(datagram, to)
	return err
}

// silence keeps pion from logging what strangers send, and TURN user names.
func silence() logging.LoggerFactory {
	return &logging.DefaultLoggerFactory{Writer: io.Discard, DefaultLogLevel: logging.LogLevelDisabled}
}

func unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }
