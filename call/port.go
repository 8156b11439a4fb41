package call

import (
	"context"
	"errors"
	"iter"
	"slices"

	"isc/transport"
	"isc/transport/ripx"
)

var (
	errNobody  = errors.New("nobody is there to receive it")
	errBacklog = errors.New("the link is too far behind; try again in a moment")
)

// via returns the peer through which a participant is reached, or nil.
func (v *view) via(who transport.Participant) *peer {
	for _, p := range v.peers {
		if p.id == who || p.id == transport.Host {
			return p
		}
	}
	return nil
}

// onward yields each peer that leads to a target of the route who has its service on.
func (v *view) onward(route transport.Route) iter.Seq[*peer] {
	return func(yield func(*peer) bool) {
		service, _ := serviceOf(route.Media)
		for _, p := range v.peers {
			wanted := slices.ContainsFunc(v.others, func(m Member) bool {
				return (route.To == m.ID || route.To == transport.Everyone) && m.ID != route.From &&
					m.Services.Has(service) && (p.id == m.ID || p.id == transport.Host)
			})
			if wanted && !yield(p) {
				return
			}
		}
	}
}

// A port is the network as one service sees it. While the service is off, it leads nowhere.
type port struct {
	call  *Call
	media transport.Media
}

func (o port) route(to transport.Participant) (transport.Route, *view) {
	v := o.call.view.Load()
	route := transport.Route{Media: o.media, From: v.self.ID, To: to}
	if service, _ := serviceOf(o.media); !v.self.Services.Has(service) {
		return route, nobody
	}
	return route, v
}

var nobody = &view{}

// first returns the link towards a target, or nil.
func (o port) first(to transport.Participant) (transport.Route, *peer) {
	route, v := o.route(to)
	for p := range v.onward(route) {
		return route, p
	}
	return route, nil
}

func (o port) Send(to transport.Participant, packets ...[]byte) {
	route, v := o.route(to)
	if v.medium != nil {
		v.medium.send(o.media, packets)
	}
	for p := range v.onward(route) {
		p.link.Send(route, packets...)
	}
}

// SendBatch is for one participant, or for everyone where one link leads to all.
func (o port) SendBatch(to transport.Participant, batch ripx.Batch) error {
	if route, p := o.first(to); p != nil {
		return p.link.SendBatch(route, batch)
	}
	return errNobody
}

// SendMessage never waits, since the screen may be the caller. It fails if every link is far behind.
func (o port) SendMessage(to transport.Participant, message []byte) error {
	route, v := o.route(to)
	err := errNobody
	for p := range v.onward(route) {
		if err = errBacklog; !p.outboxes[o.media].behind() {
			err = nil
			break
		}
	}
	if err == nil {
		v.post(route, slices.Clone(message))
	}
	return err
}

// Path is that of the best link, so that one slow guest does not lower the quality for all.
func (o port) Path() (best transport.Path) {
	route, v := o.route(transport.Everyone)
	if v.medium != nil {
		return transport.Path{Rate: castRate}
	}
	for p := range v.onward(route) {
		if path := p.link.Path(o.media); path.Rate >= best.Rate {
			best = path
		}
	}
	return best
}

// A filePort is a port whose messages wait for room.
type filePort struct{ port }

func (o filePort) SendMessage(ctx context.Context, to transport.Participant, message []byte) error {
	if route, p := o.first(to); p != nil {
		return p.link.SendMessage(ctx, route, message)
	}
	return errNobody
}

func (o filePort) MaxPacket(to transport.Participant) int {
	switch _, p := o.first(to); {
	case p == nil:
		return 0
	case p.id != to: // the host forwards it as it is, on a path unknown here
		return transport.MaxPacket
	default:
		return p.link.Path(o.media).MaxPacket
	}
}

// A videoPort sends this side's pictures.
type videoPort struct{ port }

func (o videoPort) SendBatch(to transport.Participant, batch ripx.Batch) (err error) {
	c, v := o.call, o.call.view.Load()
	switch {
	case v.medium != nil:
		v.medium.sendPicture(batch)
		return nil
	case !c.hosting():
		return o.port.SendBatch(to, batch)
	case len(v.peers) == 1: // the encoder can follow the one link closely
		c.passOn(transport.Host, batch.Packets, v.peers[0])
		return o.port.SendBatch(to, batch)
	}
	c.passOn(transport.Host, batch.Packets, nil)
	batch.Done(ripx.Whole)
	return nil
}

// Path is held to the rate at which the host can pass this side's pictures on.
func (o videoPort) Path() transport.Path {
	path, v := o.port.Path(), o.call.view.Load()
	host := v.self
	if !o.call.hosting() {
		host, _ = v.member(transport.Host)
	}
	if host.VideoRate > 0 {
		path.Rate = min(path.Rate, host.VideoRate)
	}
	return path
}
