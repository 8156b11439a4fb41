// Package nat finds a path between two machines that NATs keep apart. It only
// borrows the call's socket, so a direct path carries media with nothing of this
// package in the way.
//
// Gather learns this side's candidates. Given the peer's, Prepare opens the way
// and lists the addresses for the transport to try. Connect does the same by ICE
// (RFC 8445), for a pasted reply.
package nat

import (
	"io"
	"net/netip"
	"slices"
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
	Kind     Kind             `json:"nat"`
	Direct   []netip.AddrPort `json:"direct"`             // its own addresses, then those outside its NAT
	Relay    netip.AddrPort   `json:"relay,omitzero"`     // its TURN allocation, if valid
	RelayTCP bool             `json:"relay_tcp,omitzero"` // whether it reaches that over TCP
}

// Equal reports whether two sets of candidates are the same.
func (c Candidates) Equal(other Candidates) bool {
	return c.Kind == other.Kind && c.Relay == other.Relay && c.RelayTCP == other.RelayTCP && slices.Equal(c.Direct, other.Direct)
}

// A Node is one side's part in NAT traversal. It serves several peers at once.
type Node struct {
	socket   Socket
	send     func([]byte, netip.AddrPort) error
	switched switchboard
	closed   chan struct{}
	running  sync.WaitGroup

	mu      sync.Mutex
	view    view
	own     Candidates
	serial  int           // It counts the changes of own.
	changed chan struct{} // It is closed at the next change.
}

// NewNode returns a node whose socket has the local addresses. It sends with
// send, which picks the source address, and uses socket only to set a TTL.
func NewNode(socket Socket, send func([]byte, netip.AddrPort) error, local []netip.AddrPort) *Node {
	n := &Node{
		socket: socket, send: send, closed: make(chan struct{}), changed: make(chan struct{}),
		view: view{local: local},
	}
	n.own = n.view.candidates()
	return n
}

// Candidates returns this side's, a number that grows when they change, and a channel that is closed then.
func (n *Node) Candidates() (own Candidates, serial int, changed <-chan struct{}) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.own, n.serial, n.changed
}

// update edits the view, and announces the candidates if they have changed.
func (n *Node) update(edit func(*view)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	edit(&n.view)
	if own := n.view.candidates(); !own.Equal(n.own) {
		n.own = own
		n.serial++
		close(n.changed)
		n.changed = make(chan struct{})
	}
}

func (n *Node) current() view {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.view
}

// Receive takes a datagram that came to the socket and is not the call's. It does not block.
func (n *Node) Receive(datagram []byte, from netip.AddrPort) { n.switched.deliver(datagram, from) }

// Close gives up the relay. Every other method must have returned.
func (n *Node) Close() {
	close(n.closed)
	if r := n.current().relay; r != nil {
		r.close()
	}
	n.running.Wait()
}

// silence keeps pion from logging what strangers send, and TURN user names.
func silence() logging.LoggerFactory {
	return &logging.DefaultLoggerFactory{Writer: io.Discard, DefaultLogLevel: logging.LogLevelDisabled}
}

func unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }
