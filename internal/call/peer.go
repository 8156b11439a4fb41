package call

import (
	"context"
	"encoding/json"
	"log/slog"
	"slices"
	"sync"
	"time"

	"isc/transport"
)

// lostAfter is the silence, several keep-alives long, after which a peer is shown as lost.
const lostAfter = 2500 * time.Millisecond

// A peer is a link and what arrives on it.
type peer struct {
	call *Call
	link *transport.Link
	id   transport.Participant
	told []byte // the last control message sent; guarded by Call.telling
}

// run delivers what the link brings until it ends.
func (p *peer) run() {
	p.link.Handle(p)
	var readers sync.WaitGroup
	defer readers.Wait()
	readers.Go(p.readControl)
	readers.Go(func() { p.readMessages(transport.Text, p.call.text.Receive) })
	readers.Go(func() { p.readMessages(transport.Files, p.call.files.ReceiveMessage) })
	readers.Go(func() { p.readMessages(transport.Whiteboard, p.call.board.Receive) })
	readers.Go(func() { p.readMessages(transport.Image, p.call.image.ReceiveMessage) })
	p.watch()
}

func (p *peer) watch() {
	c, tick := p.call, time.NewTicker(lostAfter/10)
	defer tick.Stop()
	for lost := false; ; {
		select {
		case <-p.link.Done():
			return
		case <-tick.C:
		}
		if silent := p.link.Stats().Silence > lostAfter; silent != lost {
			lost = silent
			c.update(func() {
				if i := indexOf(c.others, p.id); i >= 0 && slices.Contains(c.peers, p) {
					c.others[i].Lost = lost
				}
			})
		}
	}
}

func (p *peer) readControl() {
	c := p.call
	for {
		m, err := receiveControl(context.Background(), p.link)
		switch {
		case err != nil:
			slog.Debug("control channel ended", "cause", err)
			p.link.Close()
			return
		case p.id == transport.Host && m.Roster != nil:
			c.update(func() { c.takeRoster(m) })
		case p.id != transport.Host && m.Member != nil:
			c.update(func() { c.takeMember(p.id, *m.Member) })
		}
	}
}

// tell sends a control message unless it repeats the last.
func (p *peer) tell(m control) {
	data, err := json.Marshal(m)
	if err == nil && !slices.Equal(data, p.told) && (port{p.call, transport.Control}).sendVia(p, p.id, data) == nil {
		p.told = data
	}
}

func (p *peer) readMessages(media transport.Media, deliver func(transport.Participant, []byte)) {
	for {
		route, message, err := p.link.ReceiveMessage(context.Background(), media)
		if err != nil {
			return
		}
		if from, ok := p.accept(route); ok {
			deliver(from, message)
		}
	}
}

// accept returns who sent a frame, if it is wanted. A guest can speak only as itself.
func (p *peer) accept(route transport.Route) (from transport.Participant, ok bool) {
	if from = p.id; from == transport.Host {
		from = route.From
	}
	v := p.call.view.Load()
	service, known := serviceOf(route.Media)
	_, present := v.member(from)
	return from, known && present && v.self.Services.Has(service)
}

// Packet implements transport.Handler.
func (p *peer) Packet(route transport.Route, data []byte) {
	switch from, ok := p.accept(route); {
	case ok && route.Media == transport.Voice:
		p.call.voice.Receive(from, data)
	case ok && route.Media == transport.Video:
		p.call.video.Receive(from, data)
	}
}

// Batch implements transport.Handler.
func (p *peer) Batch(route transport.Route, packets [][]byte, release func()) {
	from, ok := p.accept(route)
	if ok && route.Media == transport.Files {
		p.call.files.ReceiveBatch(from, packets, release)
		return
	}
	defer release()
	switch {
	case ok && route.Media == transport.Video:
		p.call.video.ReceiveBatch(from, packets)
	case ok && route.Media == transport.Image:
		p.call.image.ReceiveBatch(from, packets)
	}
}
