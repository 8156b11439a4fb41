// Package reach gets a link from a guest to a host: it opens the socket, makes
// the invite, dials it, and finds a way through NAT when dialling is not enough.
package reach

import (
	"context"
	"net/netip"
	"sync"

	"isc/internal/reach/invite"
	"isc/internal/reach/nat"
	"isc/internal/reach/udp"
	"isc/transport"
)

// Servers are those that the user named, as they typed them.
type Servers struct {
	Internet             bool
	STUN                 []string
	TURN, Mailbox, Relay string
}

// Check says what is wrong with them. Its error names the flag, and repeats no secret.
func (s Servers) Check() error {
	_, err := nat.ParseServers(s.STUN, s.TURN, s.Internet)
	return err
}

// Config describes one side.
type Config struct {
	Transport transport.Config
	Servers   Servers

	// Conn is the socket to use, which others reach at Addresses. If it is nil, one
	// is opened: at Listen for a host, and on any port for a guest.
	Conn      transport.Conn
	Addresses []netip.AddrPort
	Listen    netip.AddrPort

	// Reply shows a guest's reply while Dial waits. If it is nil, Dial only dials.
	Reply func(reply, warning string)
	// AskInternet, if set, asks a guest who named no server whether public ones may be contacted.
	AskInternet func() bool
	// Moved, if set, is called when Node.Locator has changed. It must not block.
	Moved func()
	// Notice and Problem tell the user how a search is going.
	Notice  func(text string)
	Problem func(error)
}

// A Node is one participant's socket, and the ways to it. A guest's can take over as the host's.
type Node struct {
	// Trouble tells of servers that failed while a host started. Its invite is good all the same.
	Trouble error

	invite     invite.Invite
	servers    nat.Servers
	candidates nat.Candidates
	listening  sync.Once
	listener   *transport.Listener
	mu         sync.Mutex
	searches   map[string]bool

	config   Config
	endpoint *transport.Endpoint
	node     *nat.Node

	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup
}

// open takes over config.Conn, even if it fails.
func (s *Node) open(config Config) (err error) {
	s.servers, err = nat.ParseServers(config.Servers.STUN, config.Servers.TURN, config.Servers.Internet)
	if err != nil {
		config.Conn.Close()
		return err
	}
	s.searches = map[string]bool{}
	s.node = nat.NewNode(config.Conn)
	config.Transport.Foreign = s.node.Receive
	if config.Addresses == nil {
		config.Addresses = udp.Addresses(config.Conn)
	}
	s.config = config
	s.endpoint, err = transport.NewEndpoint(config.Conn, config.Transport)
	if err != nil {
		config.Conn.Close()
		return err
	}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return nil
}

func (s *Node) gather() (nat.Candidates, error) {
	return s.node.Gather(s.ctx, s.config.Addresses, s.servers, s.endpoint.Tunnel)
}

// Close hangs up every link, and gives back the socket and any relay.
func (s *Node) Close() {
	s.cancel()
	s.endpoint.Close()
	s.running.Wait()
	s.node.Close()
}
