package call

import (
	"cmp"
	"time"

	"isc/internal/edition"
	"isc/internal/reach"
	"isc/transport"
)

// defaultReconnect outlasts a tunnel, or a walk to another room with the lid shut.
const defaultReconnect = 10 * time.Minute

// newLinkedCall is newCall for a host or a guest. It also returns how to reach the other side.
func newLinkedCall(options Options) (*Call, reach.Config, error) {
	n := options.Network
	servers := reach.Servers{Internet: n.Internet, STUN: n.STUN, TURN: n.TURN, Mailbox: n.Mailbox, Relay: n.Relay}
	if err := servers.Check(); err != nil {
		return nil, reach.Config{}, n.abandon(err)
	}
	var hasAll bool
	options.Services, hasAll = usableServices(options.Services)
	c, err := newCall(options, features())
	if err != nil {
		return nil, reach.Config{}, n.abandon(err)
	}
	if !hasAll {
		c.notice("Chat, the board, images and files work here, but %v.", edition.ErrStatic)
	}
	config := reach.Config{
		Transport: transport.Config{
			Identity: options.Identity, Features: features(), Priorities: priorities(), NoOffload: n.NoOffload,
			Timeout: cmp.Or(n.Reconnect, defaultReconnect),
		},
		Servers: servers, Conn: n.Conn, Addresses: n.Addresses, Listen: n.Listen,
		Notice: c.Notify, Problem: c.warn, Moved: c.moved.Raise, AskInternet: n.AskInternet,
	}
	if n.Reply != nil {
		config.Reply = func(reply, warning string) { n.Reply(Reply{reply, warning}) }
	}
	return c, config, nil
}

// abandon closes the socket of a call that could not start, and returns err.
func (n Network) abandon(err error) error {
	if n.Conn != nil {
		n.Conn.Close()
	}
	return err
}
