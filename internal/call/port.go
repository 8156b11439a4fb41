package call

import (
	"context"
	"errors"
	"iter"
	"time"

	"isc/transport"
	"isc/transport/ripx"
)

var (
	errNobody  = errors.New("nobody is there to receive it")
	errBacklog = errors.New("the link is too far behind; try again in a moment")
)

// A port is the link as one service sees it. It knows who wants that service.
type port struct {
	call  *Call
	media transport.Media
}

// links yields the peers through which a message reaches its target.
func (o port) links(to transport.Participant) iter.Seq[*peer] {
	return func(yield func(*peer) bool) {
		v := o.call.view.Load()
		service, _ := serviceOf(o.media)
		if !v.self.Services.Has(service) {
			return
		}
		for _, p := range v.peers {
			m, _ := v.member(p.id)
			if (to == p.id || to == transport.Everyone) && m.Services.Has(service) && !yield(p) {
				return
			}
		}
	}
}

func (o port) route(to transport.Participant) transport.Route {
	return transport.Route{Media: o.media, From: o.call.view.Load().self.ID, To: to}
}

func (o port) Send(to transport.Participant, packets ...[]byte) {
	for p := range o.links(to) {
		p.link.Send(o.route(to), packets...)
	}
}

func (o port) SendBatch(to transport.Participant, batch ripx.Batch) error {
	for p := range o.links(to) {
		return p.link.SendBatch(o.route(to), batch)
	}
	return errNobody
}

func (o port) SendMessage(to transport.Participant, message []byte) error {
	err := errNobody
	for p := range o.links(to) {
		err = o.sendVia(p, to, message)
	}
	return err
}

// sendVia waits only briefly for room, since the screen may be the caller.
func (o port) sendVia(p *peer, to transport.Participant, message []byte) error {
	ctx, cancel := context.WithTimeout(o.call.ctx, time.Second)
	defer cancel()
	err := p.link.SendMessage(ctx, o.route(to), message)
	if errors.Is(err, context.DeadlineExceeded) {
		return errBacklog
	}
	return err
}

func (o port) Path() transport.Path {
	for p := range o.links(transport.Everyone) {
		return p.link.Path(o.media)
	}
	return transport.Path{}
}

// A filePort is a port whose messages wait for room.
type filePort struct{ port }

func (o filePort) SendMessage(ctx context.Context, to transport.Participant, message []byte) error {
	for p := range o.links(to) {
		return p.link.SendMessage(ctx, o.route(to), message)
	}
	return errNobody
}

func (o filePort) MaxPacket(to transport.Participant) int {
	for p := range o.links(to) {
		return p.link.Path(o.media).MaxPacket
	}
	return 0
}
