package transport

import (
	"bytes"
	"context"
	"net/netip"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"isc/transport/internal/secure"
)

const (
	// maxHalfOpen bounds the handshakes that await a confirmation. The oldest gives way.
	maxHalfOpen = 64
	// maxUnaccepted bounds the links that await Accept. Further callers must try again.
	maxUnaccepted    = 16
	answersPerSecond = 100
)

// A Listener accepts links from those who know a secret.
type Listener struct {
	endpoint *Endpoint
	keys     *secure.Keys
	links    chan *Link
	halfOpen []halfOpen // Only the endpoint's reader touches this.

	// Each kind of answer has its own budget, so that a flood of one neither stalls the reader nor shuts out the others.
	refusals, repeats, handshakes *rate.Limiter
}

// halfOpen keeps its datagrams so that a repeated initiation costs no new handshake.
type halfOpen struct {
	index                uint16
	handshake            *secure.Handshake
	initiation, response []byte
}

func newBudget() *rate.Limiter { return rate.NewLimiter(answersPerSecond, answersPerSecond/5) }

// Listen makes the endpoint answer to a secret, in place of any earlier one.
func (e *Endpoint) Listen(secret Secret) (*Listener, error) {
	keys, err := secure.NewKeys(e.config.Identity, secret[:])
	if err != nil {
		return nil, err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.listener = &Listener{
		endpoint: e, keys: keys, links: make(chan *Link, maxUnaccepted),
		refusals: newBudget(), repeats: newBudget(), handshakes: newBudget(),
	}
	return e.listener, nil
}

// Accept waits for the next link.
func (l *Listener) Accept(ctx context.Context) (*Link, error) {
	select {
	case link := <-l.links:
		return link, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-l.endpoint.closed:
		return nil, ErrClosed
	}
}

// respond takes an initiation, on the reader. A stranger's leaves no state.
func (l *Listener) respond(now time.Time, initiation []byte, from netip.AddrPort) {
	e := l.endpoint
	if !l.keys.Made(initiation) {
		if refusal := secure.Refusal(initiation); refusal != nil && l.refusals.AllowN(now, 1) {
			e.send(refusal, from)
		}
		return
	}
	for _, h := range l.halfOpen {
		if bytes.Equal(h.initiation, initiation) {
			if l.repeats.AllowN(now, 1) {
				e.send(h.response, from)
			}
			return
		}
	}
	if !l.handshakes.AllowN(now, 1) {
		return
	}
	e.mu.Lock()
	hello := e.hello()
	e.mu.Unlock()
	if l.find(hello.Index) >= 0 {
		return // the caller's next try draws another index
	}
	handshake, response, err := secure.Respond(l.keys, hello, initiation)
	if err != nil {
		return
	}
	if len(l.halfOpen) == maxHalfOpen {
		l.halfOpen = slices.Delete(l.halfOpen, 0, 1)
	}
	l.halfOpen = append(l.halfOpen, halfOpen{hello.Index, handshake, slices.Clone(initiation), response})
	e.send(response, from)
}

func (l *Listener) find(index uint16) int {
	return slices.IndexFunc(l.halfOpen, func(h halfOpen) bool { return h.index == index })
}

// finish takes a confirmation, on the reader.
func (l *Listener) finish(index uint16, confirmation []byte, from netip.AddrPort) {
	i := l.find(index)
	if i < 0 || len(l.links) == cap(l.links) {
		return
	}
	session, err := l.halfOpen[i].handshake.Finish(confirmation)
	if err != nil {
		return
	}
	l.halfOpen = slices.Delete(l.halfOpen, i, i+1)
	e := l.endpoint
	e.mu.Lock()
	defer e.mu.Unlock()
	if link := newLink(e, session, from); e.start(index, link) {
		l.links <- link
	}
}
