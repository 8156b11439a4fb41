package call

import (
	"errors"
	"sync"
	"time"

	"isc/internal/ring"
	"isc/transport"
	"isc/transport/ripx"
)

const (
	// retryEvery is how often something that found no room looks again.
	retryEvery = 20 * time.Millisecond
	// A guest who takes no batch for relayPatience is dropped, since the batches
	// fill their senders' buffers. It outlasts any outage that a link survives.
	relayPatience = 70 * time.Second
)

// A relay holds the batches of one media on their way from other guests to a
// peer. The buffers of the links that they came by bound it.
type relay struct {
	mu      sync.Mutex
	waiting ring.Queue[parcel] // for room on the link
	held    int                // waiting or sent
	movedAt time.Time
}

type parcel struct {
	route transport.Route
	batch ripx.Batch
}

// relayBatch forwards part of a file or an image. It holds the batch until the
// far guest has it, so TSTOP passes that guest's pace back to the sender.
func (p *peer) relayBatch(route transport.Route, packets [][]byte, release func()) {
	r := &p.relays[route.Media]
	done := func(outcome ripx.Outcome) {
		r.mu.Lock()
		if r.held--; outcome != ripx.Failed {
			r.movedAt = time.Now()
		}
		r.mu.Unlock()
		release()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.held++; r.held == 1 {
		r.movedAt = time.Now()
	}
	if r.waiting.Push(parcel{route, ripx.Batch{Packets: packets, Done: done}}); r.waiting.Len() == 1 {
		go p.forward(r)
	}
}

// forward runs until nothing waits. Once the link has ended that takes no time.
func (p *peer) forward(r *relay) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.waiting.Len() > 0 {
		next := *r.waiting.At(0)
		r.mu.Unlock()
		err := p.link.SendBatch(next.route, next.batch)
		for ; errors.Is(err, ripx.ErrFull); err = p.link.SendBatch(next.route, next.batch) {
			time.Sleep(retryEvery)
		}
		if err != nil {
			next.batch.Done(ripx.Failed)
		}
		r.mu.Lock()
		r.waiting.Pop()
	}
}

func (p *peer) stuck() (stuck bool) {
	for i := range p.relays {
		r := &p.relays[i]
		r.mu.Lock()
		stuck = stuck || r.held > 0 && time.Since(r.movedAt) > relayPatience
		r.mu.Unlock()
	}
	return stuck
}
