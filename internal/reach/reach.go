// Package reach gets a link from a guest to a host: it opens the socket, makes
// the invite, dials it, and finds a way through NAT when dialling is not enough.
package reach

import (
	"context"
	"net/netip"
	"sync"

	"isc/internal/reach/nat"
	"isc/internal/reach/udp"
	"isc/transport"
)

// Config describes one side.
type Config struct {
	Transport transport.Config
	Servers   nat.Servers

	// Conn is the socket to use, which others reach at Addresses. If it is nil, one
	// is opened: at Listen for a host, and on any port for a guest.
	Conn      transport.Conn
	Addresses []netip.AddrPort
	Listen    netip.AddrPort

	// Reply shows a guest's reply while Dial waits. If it is nil, Dial only dials.
	Reply func(reply, warning string)
	// Notice and Problem tell the user how a search is going.
	Notice  func(text string)
	Problem func(error)
}

// A side is a socket, and what a host and a guest both run on it.
type side struct {
	config   Config
	endpoint *transport.Endpoint
	node     *nat.Node

	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup
}

// open takes over config.Conn, even if it fails.
func (s *side) open(config Config) (err error) {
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

func (s *side) gather() (nat.Candidates, error) {
	return s.node.Gather(s.ctx, s.config.Addresses, s.config.Servers, s.endpoint.Tunnel)
}

// Close hangs up every link, and gives back the socket and any relay.
func (s *side) Close() {
	s.cancel()
	s.endpoint.Close()
	s.running.Wait()
	s.node.Close()
}
