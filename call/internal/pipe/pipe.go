// Package pipe links two participants within one process. It carries messages and
// batches with the same back-pressure as a network link, and carries no packets.
//
// Each end has one goroutine, which hands the other end's batches to its handler.
// A batch's sender is told when the handler releases it. No lock is held while either is called.
package pipe

import (
	"context"
	"slices"
	"sync"

	"isc/internal/chans"
	"isc/transport"
	"isc/transport/ripx"
)

const (
	mediaCount = 16
	// So many messages of one media may be unread.
	messageWindow = 64
	// So many batches of one media may wait for delivery.
	batchWindow = 32
)

// A Hello is what one end knows of the other from the start.
type Hello struct {
	Key      []byte
	Features []string
}

type message struct {
	route transport.Route
	data  []byte
}

type batch struct {
	route transport.Route
	ripx.Batch
}

// An End is one side of a pipe. It has the methods of a [transport.Link].
type End struct {
	*shared
	peer  *End
	hello Hello
	// messages has what the peer sent, by media.
	messages [mediaCount]chan message
	wake     chans.Signal

	// shared.mu guards these. They too are about what the peer sent.
	handler transport.Handler
	waiting [mediaCount][]batch
}

type shared struct {
	done       chan struct{}
	delivering sync.WaitGroup

	mu       sync.Mutex
	closedBy *End
}

// New returns the two ends of a pipe, given what each says of itself. One of them must be closed.
func New(first, second Hello) (*End, *End) {
	s := &shared{done: make(chan struct{})}
	a, b := newEnd(s, second), newEnd(s, first)
	a.peer, b.peer = b, a
	s.delivering.Go(a.deliver)
	s.delivering.Go(b.deliver)
	return a, b
}

func newEnd(s *shared, peer Hello) *End {
	e := &End{shared: s, hello: peer, wake: chans.NewSignal()}
	for media := range e.messages {
		e.messages[media] = make(chan message, messageWindow)
	}
	return e
}

// Handle names who takes the batches. Until then they wait.
func (e *End) Handle(h transport.Handler) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.handler = h
	e.wake.Raise()
}

// Send drops the packets, as any link may.
func (e *End) Send(transport.Route, ...[]byte) {}

// SendBatch queues a batch, and returns [ripx.ErrFull] rather than wait for room.
func (e *End) SendBatch(route transport.Route, b ripx.Batch) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	queue := &e.peer.waiting[route.Media]
	switch {
	case e.closedBy != nil:
		return transport.ErrClosed
	case len(*queue) >= batchWindow:
		return ripx.ErrFull
	}
	*queue = append(*queue, batch{route, b})
	e.peer.wake.Raise()
	return nil
}

func (e *End) deliver() {
	for {
		select {
		case <-e.wake:
			for e.deliverNext() {
			}
		case <-e.done:
			e.failWaiting()
			return
		}
	}
}

// deliverNext hands over one batch, and reports whether there was one.
func (e *End) deliverNext() bool {
	b, handler := e.takeNext()
	if handler == nil {
		return false
	}
	// The sender's own window bounds what is held, and its progress is the receiver's.
	// A limit here could shut out the late batch that all the held ones wait for.
	handler.Batch(b.route, b.Packets, func() { b.finish(ripx.Whole) })
	return true
}

func (e *End) takeNext() (batch, transport.Handler) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for media, queue := range e.waiting {
		if e.handler != nil && len(queue) > 0 {
			next := queue[0]
			e.waiting[media] = slices.Delete(queue, 0, 1)
			return next, e.handler
		}
	}
	return batch{}, nil
}

func (e *End) failWaiting() {
	e.mu.Lock()
	waiting := slices.Concat(e.waiting[:]...)
	clear(e.waiting[:])
	e.mu.Unlock()
	for _, b := range waiting {
		b.finish(ripx.Failed)
	}
}

func (b batch) finish(outcome ripx.Outcome) {
	if b.Done != nil {
		b.Done(outcome)
	}
}

// SendMessage copies a message and queues it. It heeds ctx only if it has to wait.
func (e *End) SendMessage(ctx context.Context, route transport.Route, data []byte) error {
	if err := e.Err(); err != nil {
		return err
	}
	queue, m := e.peer.messages[route.Media], message{route, slices.Clone(data)}
	select {
	case queue <- m:
		return nil
	default:
	}
	select {
	case queue <- m:
		return nil
	case <-e.done:
		return e.Err()
	case <-ctx.Done():
		return ctx.Err()
	}
}

// ReceiveMessage waits for the next message of a media. Those sent before the end can be read after it.
func (e *End) ReceiveMessage(ctx context.Context, media transport.Media) (transport.Route, []byte, error) {
	select {
	case m := <-e.messages[media]:
		return m.route, m.data, nil
	case <-ctx.Done():
		return transport.Route{}, nil, ctx.Err()
	case <-e.done:
	}
	select {
	case m := <-e.messages[media]:
		return m.route, m.data, nil
	default:
		return transport.Route{}, nil, e.Err()
	}
}

// Path has no delay and no loss.
func (e *End) Path(transport.Media) transport.Path {
	return transport.Path{MaxPacket: transport.MaxPacket}
}

// Stats has nothing to report.
func (e *End) Stats() transport.Stats { return transport.Stats{} }

// PeerKey returns the key in the other end's hello.
func (e *End) PeerKey() []byte { return e.hello.Key }

// Features returns the features in the other end's hello.
func (e *End) Features() []string { return e.hello.Features }

// Done is closed when either end has hung up.
func (e *End) Done() <-chan struct{} { return e.done }

// Err says which end hung up, and is nil until one has.
func (e *End) Err() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	switch e.closedBy {
	case nil:
		return nil
	case e:
		return transport.ErrClosed
	}
	return transport.ErrHungUp
}

// Close hangs up, and waits until every batch has been delivered or has failed.
func (e *End) Close() {
	e.mu.Lock()
	if e.closedBy == nil {
		e.closedBy = e
		close(e.done)
	}
	e.mu.Unlock()
	e.delivering.Wait()
}
