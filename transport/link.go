package transport

// A Link is a flow made concurrent.
//
//	endpoint's reader: open, flow.receive, then the Handler
//	link's writer:     flow.next, seal, write; sleeps until woken or the flow's deadline
//	callers:           queue data in the flow and wake the writer
//
// mu guards the flow. It is never held during I/O, cryptography or a callback.

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"time"

	"isc/internal/chans"
	"isc/transport/internal/ordered"
	"isc/transport/internal/secure"
	"isc/transport/ripx"
)

// MaxMessage is the size in bytes of the largest ordered message: 1 MiB.
const MaxMessage = ordered.MaxMessage

// A Handler takes the packets and batches that a link receives. Its methods run
// on the goroutine that reads the socket, and must not block.
type Handler interface {
	// Packet may use data only until it returns.
	Packet(route Route, data []byte)
	// Batch may use packets until it calls release, which it must do once.
	// Holding on to batches slows their sender down, by TSTOP.
	Batch(route Route, packets [][]byte, release func())
}

// A Link is an encrypted, multiplexed flow to one peer. It is safe for concurrent use.
type Link struct {
	endpoint *Endpoint
	session  *secure.Session
	wake     chans.Signal
	done     chan struct{}
	inbox    inbox // Only the endpoint's reader touches this.

	mu      sync.Mutex
	flow    *flow
	handler Handler
	err     error
	// confirmation is the last datagram of the handshake, repeated until the peer is heard.
	confirmation []byte
	outcomes     []func()                  // calls of Batch.Done for the writer to make
	waiters      [mediaCount]chan struct{} // Closing one wakes those who wait on that lane's messages.

	remoteChanged chan struct{} // It is nil while nobody waits.
}

func newLink(e *Endpoint, session *secure.Session, addr netip.AddrPort) *Link {
	flow := newFlow(time.Now(), e.lanes)
	flow.splitter.agreed = slices.Contains(session.Peer.Features, halvesFeature)
	flow.lifecycle.timeout = e.config.Timeout
	flow.roaming.addr, flow.roaming.answeredAt = addr, time.Now()
	return &Link{
		endpoint: e, session: session, flow: flow,
		wake: chans.NewSignal(), done: make(chan struct{}),
	}
}

// Handle sets the handler. Until then, packets are dropped and batches wait.
func (l *Link) Handle(h Handler) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.handler = h
}

// Send copies packets and sends them at once with TP1, in a datagram of their own
// if they fit in one. They may be lost. One over MaxPacket always is, and so
// are those whose media is not open or whose participants are out of range.
func (l *Link) Send(route Route, packets ...[]byte) {
	if l.flow.checkRoute(route) != nil {
		return
	}
	l.mu.Lock()
	l.flow.queue(route, packets)
	l.mu.Unlock()
	l.wakeWriter()
}

// SendBatch queues a batch of a TP3 or TP4 media, and returns [ripx.ErrFull]
// rather than wait for room. Only TP4 gets the parity that it asks for. After
// an error the batch's Done is not called.
func (l *Link) SendBatch(route Route, batch ripx.Batch) error {
	if err := l.flow.checkRoute(route); err != nil {
		return err
	}
	if l.flow.lanes[route.Media].priority != TP4 {
		batch.Parity = 0 // TP3 packets fill a datagram, and parity is longer
	}
	if done := batch.Done; done != nil {
		batch.Done = func(o ripx.Outcome) { l.outcomes = append(l.outcomes, func() { done(o) }) }
	}
	defer l.wakeWriter()
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.err != nil {
		return l.err
	}
	lane, limit := &l.flow.lanes[route.Media], l.flow.maxPacket(route.Media)
	out := lane.batchesOut
	waiting := out.Waiting()
	err := out.Send(batch, route.ends())
	if err == nil {
		lane.backlog.add(batch, waiting)
	}
	if slices.ContainsFunc(batch.Packets, func(p []byte) bool { return len(p) > limit }) {
		out.Abandon(limit) // the path shrank after the caller cut it
	}
	return err
}

// SendMessage copies a message and queues it for reliable delivery, in order
// with the others of its media. It waits while too much is unacknowledged.
func (l *Link) SendMessage(ctx context.Context, route Route, message []byte) error {
	if err := l.flow.checkRoute(route); err != nil {
		return err
	}
	if len(message) > MaxMessage {
		return fmt.Errorf("cannot send %d bytes: %w", len(message), ordered.ErrTooLong)
	}
	message = slices.Clone(message)
	return l.await(ctx, route.Media, func(ln *lane) bool {
		return l.err == nil && ln.messagesOut.Send(route.ends(), message)
	})
}

// ReceiveMessage waits for the next message of a media. Messages that arrived
// before the link ended can still be read after it.
func (l *Link) ReceiveMessage(ctx context.Context, media Media) (Route, []byte, error) {
	if err := l.flow.checkRoute(Route{Media: media}); err != nil {
		return Route{}, nil, err
	}
	var m ordered.Message
	err := l.await(ctx, media, func(ln *lane) (ok bool) {
		m, ok = ln.messagesIn.Read()
		return ok
	})
	return routeOf(media, m.Ends), m.Data, err
}

// await calls try, with the lock held, whenever a lane changes, until it succeeds.
func (l *Link) await(ctx context.Context, media Media, try func(*lane) bool) error {
	for {
		l.mu.Lock()
		if try(&l.flow.lanes[media]) {
			l.mu.Unlock()
			l.wakeWriter()
			return nil
		}
		if l.waiters[media] == nil {
			l.waiters[media] = make(chan struct{})
		}
		changed, err := l.waiters[media], l.err
		l.mu.Unlock()
		if err != nil {
			return err
		}
		select {
		case <-changed:
		case <-l.done:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Path describes the way to the peer as a media sees it. It is zero for a media that is not open.
func (l *Link) Path(media Media) Path {
	if !l.flow.isOpen(media) {
		return Path{}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.flow.path(time.Now(), media)
}

// Stats describes the link now.
func (l *Link) Stats() Stats {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.flow.stats(time.Now())
}

// PeerKey returns the X25519 public key that the peer proved to be its own.
func (l *Link) PeerKey() []byte { return slices.Clone(l.session.PeerKey) }

// Close hangs up, after waiting briefly for messages to be acknowledged.
func (l *Link) Close() {
	l.hangUp(ErrClosed)
	<-l.done
}

// Abandon ends the link without a word, so that the peer meets silence rather than a hang-up.
func (l *Link) Abandon() {
	l.mu.Lock()
	l.flow.lifecycle.hangUp(time.Now(), ErrClosed)
	l.flow.lifecycle.byes = 0
	l.mu.Unlock()
	l.wakeWriter()
	<-l.done
}

func (l *Link) hangUp(cause error) {
	l.mu.Lock()
	l.flow.lifecycle.hangUp(time.Now(), cause)
	l.mu.Unlock()
	l.wakeWriter()
}

// Done is closed when the link has ended.
func (l *Link) Done() <-chan struct{} { return l.done }

// Err returns why the link ended, or nil if it has not.
func (l *Link) Err() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.err
}
