package forward

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"isc/transport"
	"isc/transport/ripx"
)

var (
	errNobody  = errors.New("nobody is there to receive it")
	errBacklog = errors.New("the link is too far behind; try again in a moment")
)

// A Port is the network as one service sees it. While the service is off, it leads nowhere.
type Port struct {
	owner *Switch
	media transport.Media
}

// Port returns the port of the service that a media carries.
func (s *Switch) Port(media transport.Media) Port { return Port{s, media} }

// targets yields each peer that leads to a participant, with the route to give it.
func (o Port) targets(to transport.Participant) iter.Seq2[*Peer, transport.Route] {
	return func(yield func(*Peer, transport.Route) bool) {
		self := &o.owner.roster.View().Self
		if !self.Services.Has(o.owner.services[o.media].name) {
			return
		}
		route := transport.Route{Media: o.media, From: self.ID, To: to}
		for p := range o.owner.targets(route) {
			if !yield(p, route) {
				return
			}
		}
	}
}

// Send sends packets at once. They may be lost.
func (o Port) Send(to transport.Participant, packets ...[]byte) {
	if o.media == transport.Voice && len(packets) > 0 && o.owner.roster.View().Self.ID == transport.Host {
		// The host's own voice may make it the speaker, and is never left out.
		o.owner.talkers.admit(time.Now(), transport.Host, packets[0])
	}
	for p, route := range o.targets(to) {
		p.Link.Send(route, packets...)
	}
}

// SendBatch is for one participant, or for everyone where one link leads to all.
func (o Port) SendBatch(to transport.Participant, batch ripx.Batch) error {
	for p, route := range o.targets(to) {
		return p.sendBatch(route, batch)
	}
	return errNobody
}

// SendMessage never waits, since the screen may be the caller. It fails if every link is far behind.
func (o Port) SendMessage(to transport.Participant, message []byte) error {
	err := errNobody
	for p, route := range o.targets(to) {
		if !p.outboxes[o.media].behind() {
			o.owner.post(route, slices.Clone(message))
			return nil
		}
		err = errBacklog
	}
	return err
}

// Path is that of the best link, so that one slow guest does not lower the quality for all.
func (o Port) Path() (best transport.Path) {
	for p := range o.targets(transport.Everyone) {
		if path := p.Link.Path(o.media); path.Rate >= best.Rate {
			best = path
		}
	}
	return best
}

// A BulkPort is a port whose messages wait for room.
type BulkPort struct{ Port }

// SendMessage sends a message to one participant.
func (o BulkPort) SendMessage(ctx context.Context, to transport.Participant, message []byte) error {
	for p, route := range o.targets(to) {
		return p.Link.SendMessage(ctx, route, message)
	}
	return errNobody
}

// MaxPacket returns the size in bytes of the largest packet that a batch for a participant may hold.
func (o BulkPort) MaxPacket(to transport.Participant) int {
	for p := range o.targets(to) {
		if p.Member.ID != to {
			return transport.MaxPacket // The host forwards it as it is, on a path unknown here.
		}
		return p.Link.Path(o.media).MaxPacket
	}
	return 0
}

// A VideoPort sends this side's pictures.
type VideoPort struct{ Port }

// SendBatch sends one picture.
func (o VideoPort) SendBatch(to transport.Participant, batch ripx.Batch) error {
	s, v := o.owner, o.owner.roster.View()
	switch {
	case v.Self.ID != transport.Host:
		return o.Port.SendBatch(to, batch)
	case len(v.Others) == 1: // The encoder can follow a single link closely.
		s.distribute(transport.Host, batch.Packets, s.Via(v.Others[0].ID))
		return o.Port.SendBatch(to, batch)
	}
	s.distribute(transport.Host, batch.Packets, nil)
	batch.Done(ripx.Whole)
	return nil
}

// Path is held to the rate at which the host can pass this side's pictures on.
func (o VideoPort) Path() transport.Path {
	path := o.Port.Path()
	v := o.owner.roster.View()
	if limit := v.Member(transport.Host).Of(v.Self.ID); limit > 0 {
		path.Rate = min(path.Rate, limit)
	}
	return path
}
