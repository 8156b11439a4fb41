package forward

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"isc/internal/ring"
	"isc/transport"
)

const (
	// An outbox is behind past this many bytes, and this side's services are told to wait.
	outboxBehind = 1 << 20
	// A guest with this many in it waits, unless nothing has left it for outboxPatience.
	outboxShare    = 4 << 20
	outboxPatience = 10 * time.Second
	// Past this many the peer is dropped. What a host forwards cannot wait for ever,
	// or one stuck guest would hold up the rest, and cannot be left out either.
	outboxLimit = 32 << 20
	// messageCost is what a waiting message counts for besides its own bytes.
	messageCost = 64
)

// An outbox holds the messages of one media that a link has no room for yet.
type outbox struct {
	mu      sync.Mutex
	waiting ring.Queue[routedMessage]
	bytes   int
	// shares divides bytes by origin.
	shares  [transport.Everyone + 1]int
	movedAt time.Time
	// moved, if not nil, is closed when a message leaves.
	moved chan struct{}
	// named holds the serial of the guest last named under each ID.
	named [transport.Everyone]uint32
}

type routedMessage struct {
	route transport.Route
	data  []byte
}

func (o *outbox) behind() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.bytes > outboxBehind
}

// post sends a message, which it keeps, to every target of its route.
func (s *Switch) post(route transport.Route, message []byte) {
	for p := range s.targets(route) {
		p.post(route, message)
	}
}

func (p *Peer) post(route transport.Route, message []byte) {
	o := &p.outboxes[route.Media]
	o.mu.Lock()
	defer o.mu.Unlock()
	p.nameSender(o, route)
	p.enqueue(o, route, message)
}

// noWait makes SendMessage fail rather than wait.
var noWait = func() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}()

// enqueue gives a message to the link, or else keeps it. The caller holds o.mu.
func (p *Peer) enqueue(o *outbox, route transport.Route, message []byte) {
	if o.bytes > outboxLimit {
		return
	}
	if o.waiting.Len() == 0 {
		if err := p.Link.SendMessage(noWait, route, message); !errors.Is(err, context.Canceled) {
			return
		}
		o.movedAt = time.Now()
		go p.drain(o)
	}
	o.waiting.Push(routedMessage{route, message})
	o.shares[route.From] += len(message) + messageCost
	o.bytes += len(message) + messageCost
	if o.bytes > outboxLimit {
		slog.Warn("dropping a peer that is too far behind", "id", p.Member.ID)
		go p.Link.Close()
	}
}

// drain runs until the outbox is empty. Once the link has ended that takes no time.
func (p *Peer) drain(o *outbox) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for o.waiting.Len() > 0 {
		next := *o.waiting.At(0)
		o.mu.Unlock()
		_ = p.Link.SendMessage(context.Background(), next.route, next.data)
		o.mu.Lock()
		cost := len(o.waiting.Pop().data) + messageCost
		o.shares[next.route.From] -= cost
		o.bytes -= cost
		o.movedAt = time.Now()
		if o.moved != nil {
			close(o.moved)
			o.moved = nil
		}
	}
}

// awaitShare slows a guest who sends faster than another can take it, so that
// the other is not the one who gets dropped.
func (o *outbox) awaitShare(who transport.Participant, done <-chan struct{}) {
	for {
		o.mu.Lock()
		patience := outboxPatience - time.Since(o.movedAt)
		if o.shares[who] <= outboxShare || patience <= 0 {
			o.mu.Unlock()
			return
		}
		if o.moved == nil {
			o.moved = make(chan struct{})
		}
		moved := o.moved
		o.mu.Unlock()
		select {
		case <-moved:
		case <-time.After(patience):
		case <-done:
			return
		}
	}
}
