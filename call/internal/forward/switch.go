// Package forward moves a call's data between its services and its links. On a
// host it also passes each guest's data on to the others, without looking inside.
//
//	service → Port → Switch → Peer → Link
//	Link → Peer → Receiver of the service, and onward to other Peers
//
// Packets and batches arrive on the socket's reader, and nothing blocks it.
// Messages arrive on a goroutine for each peer and media, which may wait and so
// push back. The Switch has no lock; each outbox, relay and feed has its own.
package forward

import (
	"context"
	"iter"
	"sync/atomic"

	"isc/call/internal/roster"
	"isc/transport"
	"isc/transport/ripx"
)

// A Link is the way to one participant. A [transport.Link] is one, and says what each method does.
type Link interface {
	Handle(transport.Handler)
	Send(route transport.Route, packets ...[]byte)
	SendBatch(transport.Route, ripx.Batch) error
	SendMessage(ctx context.Context, route transport.Route, message []byte) error
	ReceiveMessage(context.Context, transport.Media) (transport.Route, []byte, error)
	Path(transport.Media) transport.Path
	Stats() transport.Stats
	PeerKey() []byte
	Features() []string
	Done() <-chan struct{}
	Err() error
	Close()
}

// A Sender is whom a message came from, under the name that they had when they sent it.
type Sender struct {
	ID   transport.Participant
	Name string
}

// A Receiver takes what arrives for one service. What it has no function for is
// neither delivered nor passed on. Only Message may block.
type Receiver struct {
	Packet  func(from transport.Participant, packet []byte)
	Batch   func(from transport.Participant, packets [][]byte, release func())
	Message func(from Sender, message []byte)
}

// mediaCount is how many media a frame's four bits can name.
const mediaCount = 16

type service struct {
	name string
	Receiver
}

// A Switch joins the services of one participant to its peers: a host's guests, or a guest's host.
type Switch struct {
	// Warn, if set, is told of what a peer cannot be sent.
	Warn func(error)

	roster   *roster.Roster
	services [mediaCount]service
	peers    [transport.Everyone]atomic.Pointer[Peer]
	// Only a host uses these.
	feeds   [transport.Everyone]feed
	talkers talkers
}

// New returns a switch that follows a roster, whose changes must be passed to RosterChanged.
func New(r *roster.Roster) *Switch {
	s := &Switch{roster: r}
	for id := range transport.Everyone {
		s.feeds[id].reset(id)
	}
	return s
}

// Register names the service that a media carries. It must come before Attach.
func (s *Switch) Register(media transport.Media, name string, receiver Receiver) {
	s.services[media] = service{name, receiver}
}

// RosterChanged lets go of those who have left, and tells each peer what it needs to know.
func (s *Switch) RosterChanged(change roster.Change) {
	for _, m := range change.Left() {
		s.peers[m.ID].Store(nil)
	}
	now := change.Now
	for id := range transport.Everyone {
		if change.Old.Member(id).Camera && !now.Member(id).Camera || change.Old.Present(id) && !now.Present(id) {
			s.feeds[id].reset(id) // Otherwise a newcomer would be shown pictures from before the camera went off.
		}
	}
	for p := range s.Peers() {
		if p.isHost() {
			p.announce(roster.Message{Member: &now.Self})
		} else {
			p.announce(roster.Message{Roster: append([]roster.Member{now.Self}, now.Others...), You: p.Member.ID})
		}
	}
}

// Peers yields every peer.
func (s *Switch) Peers() iter.Seq[*Peer] {
	return func(yield func(*Peer) bool) {
		for i := range s.peers {
			if p := s.peers[i].Load(); p != nil && !yield(p) {
				return
			}
		}
	}
}

// Via returns the peer through which a participant is reached, or nil.
func (s *Switch) Via(id transport.Participant) *Peer {
	if host := s.peers[transport.Host].Load(); host != nil || id >= transport.Everyone {
		return host
	}
	return s.peers[id].Load()
}

// targets yields each peer that leads to a target of the route who has its service on.
func (s *Switch) targets(route transport.Route) iter.Seq[*Peer] {
	return func(yield func(*Peer) bool) {
		others, service := s.roster.View().Others, s.services[route.Media].name
		for i := range others {
			m := &others[i]
			if m.ID == route.From || route.To != m.ID && route.To != transport.Everyone || !m.Services.Has(service) {
				continue
			}
			// The host leads to everyone, so a guest sends it one copy.
			if p := s.Via(m.ID); p != nil && (!yield(p) || p.isHost()) {
				return
			}
		}
	}
}
