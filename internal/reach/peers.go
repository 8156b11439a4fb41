package reach

// When a host goes, its guests find each other through this file.

import (
	"context"

	"isc/internal/reach/invite"
	"isc/transport"
)

// Locator says where the other participants can look for this side. The roster
// carries it to them as it is. It holds no secret, and is under 1,000 bytes.
func (n *Node) Locator() string {
	return invite.Invite{Addresses: invite.New(n.config.Addresses).Addresses}.String()
}

// Expect opens the way for the participant with that locator, who may call
// DialPeer meanwhile, and returns when ctx is done. Their link comes from Accept.
func (n *Node) Expect(ctx context.Context, _ string) { <-ctx.Done() }

// DialPeer makes a link to the participant with that locator, trying until ctx is done.
func (n *Node) DialPeer(ctx context.Context, locator string) (*transport.Link, error) {
	inv, err := invite.Parse(locator)
	if err != nil {
		return nil, err
	}
	addrs, err := inv.Resolve(ctx)
	if err != nil {
		return nil, err
	}
	return n.endpoint.Dial(ctx, n.invite.Secret, addrs...)
}

// TakeOver makes a guest's node the host's, under the same secret. Invite then leads here.
func (n *Node) TakeOver() {
	n.invite.Addresses = invite.New(n.config.Addresses).Addresses
	n.listen()
}

// StepDown makes a host's node a guest's, which no longer answers in the mailbox.
func (n *Node) StepDown() {}

// Path says how a link of this node is carried now: "direct", "relay-udp" or "relay-tcp".
func (n *Node) Path(*transport.Link) string { return "direct" }
