package forward

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"isc/call/internal/roster"
	"isc/transport"
)

// LostAfter is the silence, several keep-alives long, after which a peer is shown as lost.
const LostAfter = 2500 * time.Millisecond

// A guest's voice and RTCP go on to the others ahead of all else, so the host
// drops what exceeds these, in bytes. The costliest speech needs under half.
const packetRate, packetBurst, packetCost = 125_000, 250_000, 64

// A Peer is a link, and the queues of what waits to go out on it.
type Peer struct {
	Link Link
	// Member is the participant at the other end, as they were when they came.
	Member roster.Member

	owner    *Switch
	packets  *rate.Limiter
	outboxes [mediaCount]outbox
	relays   [mediaCount]relay
	// Only the roster's observer touches announced.
	announced []byte
}

// Attach makes a link the way to a member, who is about to enter the roster.
func (s *Switch) Attach(link Link, m roster.Member) *Peer {
	p := &Peer{Link: link, Member: m, owner: s, packets: rate.NewLimiter(packetRate, packetBurst)}
	s.peers[m.ID].Store(p)
	return p
}

func (p *Peer) isHost() bool { return p.Member.ID == transport.Host }

// announce sends a control message unless it repeats the last.
func (p *Peer) announce(m roster.Message) {
	if data := m.Encode(); !slices.Equal(data, p.announced) {
		p.post(transport.Route{Media: transport.Control}, data)
		p.announced = data
	}
}

// SendControl queues a control message.
func (p *Peer) SendControl(m roster.Message) {
	p.post(transport.Route{Media: transport.Control}, m.Encode())
}

// Run delivers what the link brings, apart from control messages, until it ends.
func (p *Peer) Run() {
	p.Link.Handle(p)
	var readers sync.WaitGroup
	for media, s := range p.owner.services {
		if s.Message != nil {
			readers.Go(func() { p.readMessages(transport.Media(media)) })
		}
	}
	p.monitor()
	readers.Wait()
}

// monitor tells the roster when the peer falls silent, and drops one that holds up the others.
func (p *Peer) monitor() {
	tick := time.NewTicker(LostAfter / 10)
	defer tick.Stop()
	var lost, narrow bool
	for {
		select {
		case <-p.Link.Done():
			return
		case <-tick.C:
		}
		stats := p.Link.Stats()
		if stats.TooNarrow && !narrow && p.owner.Warn != nil {
			narrow = true
			p.owner.Warn(fmt.Errorf("the path to %s drops large packets, so video and files cannot cross it; ask them to update isc", roster.CleanName(p.Member.Name)))
		}
		silent := stats.Silence > LostAfter
		if p.stuck(silent) {
			slog.Warn("dropping a peer that takes nothing of what others send it", "id", p.Member.ID)
			p.Link.Close()
		}
		if silent != lost {
			lost = silent
			p.owner.roster.SetLost(p.Member, lost)
		}
	}
}

// An arrival is what to do with a frame.
type arrival struct {
	transport.Route
	forward, deliver bool
}

// classify settles where a frame is from, since a guest can speak only as itself, and where it goes.
func (p *Peer) classify(route transport.Route) arrival {
	s, v := p.owner, p.owner.roster.View()
	if !p.isHost() {
		route.From = p.Member.ID
	}
	if v.Name(route.From) == "" || s.peers[p.Member.ID].Load() != p {
		return arrival{Route: route}
	}
	forUs := route.To == v.Self.ID || route.To == transport.Everyone
	return arrival{route, !p.isHost(), forUs && v.Self.Services.Has(s.services[route.Media].name)}
}

func (p *Peer) readMessages(media transport.Media) {
	s, senders := p.owner, senderNames{peer: p}
	for {
		route, message, err := p.Link.ReceiveMessage(context.Background(), media)
		if err != nil {
			return
		}
		if p.isHost() && !senders.prepare(route, message) {
			continue
		}
		a := p.classify(route)
		if a.forward {
			s.post(a.Route, message)
		}
		if a.deliver {
			s.services[media].Message(Sender{a.From, senders.name(a.From)}, message)
		}
		if a.forward {
			for next := range s.targets(a.Route) {
				next.outboxes[media].awaitShare(a.From, p.Link.Done())
			}
		}
	}
}

// Packet implements transport.Handler.
func (p *Peer) Packet(route transport.Route, data []byte) {
	s := p.owner
	deliver := s.services[route.Media].Packet
	if deliver == nil || !p.isHost() && !p.packets.AllowN(time.Now(), len(data)+packetCost) {
		return
	}
	a := p.classify(route)
	if a.forward && (a.Media != transport.Voice || s.talkers.admit(time.Now(), a.From, data)) {
		if a.Media == transport.Video && s.absorbKeyRequest(p, a.To, data) {
			return
		}
		for next := range s.targets(a.Route) {
			next.Link.Send(a.Route, data)
		}
	}
	// Voice or video from one who has left would start their decoder again.
	if a.deliver && s.roster.View().Present(a.From) {
		deliver(a.From, data)
	}
}

// Batch implements transport.Handler.
func (p *Peer) Batch(route transport.Route, packets [][]byte, release func()) {
	s, a := p.owner, p.classify(route)
	deliver := s.services[a.Media].Batch
	if a.Media == transport.Video {
		if a.forward {
			s.distribute(a.From, packets, nil)
		}
		a.forward, a.deliver = false, a.deliver && s.roster.View().Present(a.From)
	}
	switch {
	case deliver == nil:
	case a.deliver:
		deliver(a.From, packets, release)
		return
	case a.forward && a.To != transport.Everyone:
		for next := range s.targets(a.Route) {
			next.relayBatch(a.Route, packets, release)
			return
		}
	}
	release()
}
