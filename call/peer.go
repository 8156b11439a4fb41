package call

import (
	"context"
	"encoding/json"
	"log/slog"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"isc/transport"
)

// lostAfter is the silence, several keep-alives long, after which a peer is shown as lost.
const lostAfter = 2500 * time.Millisecond

// Each control message from a guest goes on to everyone, so after a burst of
// controlBurst the host reads one every controlEvery.
const controlBurst, controlEvery = 100, 50 * time.Millisecond

// A guest's voice and RTCP go on to the others ahead of all else, so the host
// drops what exceeds these, in bytes. The costliest speech needs under half.
const packetRate, packetBurst, packetCost = 125_000, 250_000, 64

// A peer is a link and what arrives on it.
type peer struct {
	call *Call
	link *transport.Link
	id   transport.Participant
	told []byte // the last control message sent; guarded by Call.telling

	controls, packets *rate.Limiter // of a guest

	outboxes [transport.Video + 1]outbox
	relays   [transport.Video + 1]relay
}

func newPeer(c *Call, link *transport.Link, id transport.Participant) *peer {
	return &peer{
		call: c, link: link, id: id,
		controls: rate.NewLimiter(rate.Every(controlEvery), controlBurst), packets: rate.NewLimiter(packetRate, packetBurst),
	}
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
		if p.stuck() {
			slog.Warn("dropping a peer that takes nothing of what others send it", "id", p.id)
			p.link.Close()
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
		case p.id == transport.Host && m.Refused != "":
			c.end(Ended{Reason: cleanReason(m.Refused)})
		case p.id == transport.Host && m.Roster != nil:
			c.update(func() { c.takeRoster(m) })
		case p.id != transport.Host && m.Member != nil:
			c.update(func() { c.takeMember(p, *m.Member) })
			if p.link.Err() == nil {
				time.Sleep(p.controls.Reserve().Delay())
			}
		}
	}
}

// tell sends a control message unless it repeats the last.
func (p *peer) tell(m control) {
	if data, err := json.Marshal(m); err == nil && !slices.Equal(data, p.told) {
		p.post(transport.Route{Media: transport.Control}, data)
		p.told = data
	}
}

func (p *peer) readMessages(media transport.Media, deliver func(transport.Participant, []byte)) {
	for {
		route, message, err := p.link.ReceiveMessage(context.Background(), media)
		if err != nil {
			return
		}
		p.awaitIntroduction(route.From)
		v, route, forUs := p.sort(route)
		if v.post(route, message); forUs {
			deliver(route.From, message)
		}
		p.awaitOnward(v, route)
	}
}

// awaitIntroduction lets the roster catch up when a newcomer's first message overtakes it.
func (p *peer) awaitIntroduction(who transport.Participant) {
	const patience, step = 3 * time.Second, 10 * time.Millisecond
	for waited := time.Duration(0); p.id == transport.Host && waited < patience && p.link.Err() == nil; waited += step {
		if who >= transport.Everyone || p.call.view.Load().names[who] != "" {
			return
		}
		time.Sleep(step)
	}
}

// sort settles where a frame is from, since a guest can speak only as itself.
// It returns the roster by which to forward it, and whether it is for here.
func (p *peer) sort(route transport.Route) (onward *view, _ transport.Route, forUs bool) {
	v := p.call.view.Load()
	service, known := serviceOf(route.Media)
	if onward = nobody; p.id != transport.Host {
		onward, route.From = v, p.id
	}
	if !known || route.From >= transport.Everyone || v.names[route.From] == "" || !slices.Contains(v.peers, p) {
		return nobody, route, false
	}
	return onward, route, v.self.Services.Has(service) && (route.To == v.self.ID || route.To == transport.Everyone)
}

// present reports whether a participant is in the call. Voice and video from one who has left would start them up again.
func (c *Call) present(who transport.Participant) bool {
	_, ok := c.view.Load().member(who)
	return ok
}

// Packet implements transport.Handler.
func (p *peer) Packet(route transport.Route, data []byte) {
	if p.id != transport.Host && !p.packets.AllowN(time.Now(), len(data)+packetCost) {
		return
	}
	c := p.call
	v, route, forUs := p.sort(route)
	if route.Media == transport.Video && v != nobody && c.absorbKeyRequest(p, route.To, data) {
		return
	}
	for next := range v.onward(route) {
		next.link.Send(route, data)
	}
	switch {
	case !forUs || !c.present(route.From):
	case route.Media == transport.Voice:
		c.voice.Receive(route.From, data)
	case route.Media == transport.Video:
		c.video.Receive(route.From, data)
	}
}

// Batch implements transport.Handler.
func (p *peer) Batch(route transport.Route, packets [][]byte, release func()) {
	c := p.call
	v, route, forUs := p.sort(route)
	switch {
	case route.Media == transport.Video:
		if v != nobody {
			c.passOn(route.From, packets, nil)
		}
		if forUs && c.present(route.From) {
			c.video.ReceiveBatch(route.From, packets)
		}
	case forUs && route.Media == transport.Files:
		c.files.ReceiveBatch(route.From, packets, release)
		return
	case forUs && route.Media == transport.Image:
		c.image.ReceiveBatch(route.From, packets)
	case route.To != transport.Everyone:
		for next := range v.onward(route) {
			next.relayBatch(route, packets, release)
			return
		}
	}
	release()
}
