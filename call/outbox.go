package call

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
	letterCost  = 64 // bytes, besides its own
)

// An outbox holds the messages of one media that a link has no room for yet.
type outbox struct {
	mu      sync.Mutex
	letters ring.Queue[letter]
	bytes   int
	shares  [transport.Everyone]int // of bytes, by origin
	movedAt time.Time
}

type letter struct {
	route   transport.Route
	message []byte
}

func (o *outbox) behind() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.bytes > outboxBehind
}

// post sends a message, which it keeps, to every target of its route.
func (v *view) post(route transport.Route, message []byte) {
	for p := range v.onward(route) {
		p.post(route, message)
	}
}

// noWait makes SendMessage fail rather than wait.
var noWait = func() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}()

func (p *peer) post(route transport.Route, message []byte) {
	o := &p.outboxes[route.Media]
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.bytes > outboxLimit || o.letters.Len() == 0 && !errors.Is(p.link.SendMessage(noWait, route, message), context.Canceled) {
		return
	}
	o.letters.Push(letter{route, message})
	o.shares[route.From] += len(message) + letterCost
	if o.bytes += len(message) + letterCost; o.bytes > outboxLimit {
		slog.Warn("dropping a peer that is too far behind", "id", p.id)
		go p.link.Close()
	}
	if o.letters.Len() == 1 {
		o.movedAt = time.Now()
		go p.empty(o)
	}
}

// empty runs until the outbox is empty. Once the link has ended that takes no time.
func (p *peer) empty(o *outbox) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for o.letters.Len() > 0 {
		next := *o.letters.At(0)
		o.mu.Unlock()
		_ = p.link.SendMessage(context.Background(), next.route, next.message)
		o.mu.Lock()
		cost := len(o.letters.Pop().message) + letterCost
		o.shares[next.route.From] -= cost
		o.bytes, o.movedAt = o.bytes-cost, time.Now()
	}
}

// awaitOnward slows a guest who sends faster than another can take it, so that
// the other is not the one who gets dropped.
func (p *peer) awaitOnward(v *view, route transport.Route) {
	for next := range v.onward(route) {
		for next.outboxes[route.Media].crowdedBy(route.From) && p.link.Err() == nil {
			time.Sleep(retryEvery)
		}
	}
}

func (o *outbox) crowdedBy(who transport.Participant) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.shares[who] > outboxShare && time.Since(o.movedAt) < outboxPatience
}
