package forward

import (
	"errors"
	"sync"
	"time"

	"isc/internal/ring"
	"isc/transport"
	"isc/transport/ripx"
)

// A guest who takes no batch for relayPatience is dropped, since the batches
// fill their senders' buffers. An outage does not count towards it.
const relayPatience = 70 * time.Second

// A relay holds the batches of one media on their way from other guests to a
// peer. The buffers of the links that they came by bound it.
type relay struct {
	mu      sync.Mutex
	waiting ring.Queue[routedBatch]
	// held counts the batches that are waiting or in flight.
	held    int
	movedAt time.Time
}

type routedBatch struct {
	route transport.Route
	batch ripx.Batch
}

// relayBatch forwards part of a file or an image. It holds the batch until the
// far guest has it, so TSTOP passes that guest's pace back to the sender.
func (p *Peer) relayBatch(route transport.Route, packets [][]byte, release func()) {
	r := &p.relays[route.Media]
	done := func(outcome ripx.Outcome) {
		r.mu.Lock()
		r.held--
		if outcome != ripx.Failed {
			r.movedAt = time.Now()
		}
		r.mu.Unlock()
		release()
	}
	r.mu.Lock()
	if r.held == 0 {
		r.movedAt = time.Now()
	}
	r.held++
	r.waiting.Push(routedBatch{route, ripx.Batch{Packets: packets, Done: done}})
	r.mu.Unlock()
	p.flush(r)
}

// sendBatch gives the link a batch, whose end makes room for those that wait in the relay.
func (p *Peer) sendBatch(route transport.Route, batch ripx.Batch) error {
	done := batch.Done
	batch.Done = func(outcome ripx.Outcome) {
		p.flush(&p.relays[route.Media])
		if done != nil {
			done(outcome)
		}
	}
	return p.Link.SendBatch(route, batch)
}

// flush sends as many waiting batches as the link has room for.
func (p *Peer) flush(r *relay) {
	var refused []ripx.Batch
	r.mu.Lock()
	for r.waiting.Len() > 0 {
		next := r.waiting.At(0)
		err := p.sendBatch(next.route, next.batch)
		if errors.Is(err, ripx.ErrFull) {
			break
		}
		if err != nil {
			refused = append(refused, next.batch)
		}
		r.waiting.Pop()
	}
	r.mu.Unlock()
	for _, batch := range refused {
		batch.Done(ripx.Failed)
	}
}

func (p *Peer) stuck(silent bool) (stuck bool) {
	for i := range p.relays {
		r := &p.relays[i]
		r.mu.Lock()
		if silent {
			r.movedAt = time.Now()
		}
		stuck = stuck || r.held > 0 && time.Since(r.movedAt) > relayPatience
		r.mu.Unlock()
	}
	return stuck
}
