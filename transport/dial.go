package transport

import (
	"bytes"
	"context"
	"errors"
	"net/netip"
	"time"

	"isc/transport/internal/secure"
)

const (
	dialEvery = 150 * time.Millisecond
	// A refusal is not authenticated, and may come from a stranger at one of
	// several addresses, so the right host is given this long to answer as well.
	refusalGrace = time.Second
)

// ErrRefused means that an endpoint answered, but has another secret.
var ErrRefused = errors.New("the secret was refused")

// A dial is a handshake that awaits its response.
type dial struct {
	handshake *secure.Handshake
	refusal   []byte
	refused   chan struct{}
	linked    chan *Link
}

// Dial makes a link to whichever address answers first, trying until ctx is done.
func (e *Endpoint) Dial(ctx context.Context, secret Secret, addrs ...netip.AddrPort) (*Link, error) {
	updates := make(chan []netip.AddrPort, 1)
	updates <- addrs
	return e.DialCandidates(ctx, secret, updates)
}

// DialCandidates is Dial for addresses that are still being found. Each list from
// updates is tried at once, and replaces the one before. At most one link is made.
func (e *Endpoint) DialCandidates(ctx context.Context, secret Secret, updates <-chan []netip.AddrPort) (*Link, error) {
	keys, err := secure.NewKeys(e.config.Identity, secret[:])
	if err != nil {
		return nil, err
	}
	e.mu.Lock()
	hello := e.hello()
	handshake, initiation, err := secure.Initiate(keys, hello)
	d := &dial{handshake, secure.Refusal(initiation), make(chan struct{}, 1), make(chan *Link, 1)}
	if err == nil {
		e.dials[hello.Index] = d
	}
	e.mu.Unlock()
	if err != nil {
		return nil, err
	}
	defer e.endDial(hello.Index, d)

	var addrs []netip.AddrPort
	retry := time.NewTimer(dialEvery)
	defer retry.Stop()
	var givenUp <-chan time.Time
	for {
		select {
		case update, open := <-updates:
			if !open {
				updates = nil
				continue
			}
			addrs = update
			retry.Reset(0)
		case <-retry.C:
			for _, addr := range addrs {
				e.send(initiation, addr)
			}
			retry.Reset(dialEvery)
		case link := <-d.linked:
			return link, nil
		case <-d.refused:
			if givenUp == nil {
				givenUp = time.After(refusalGrace)
			}
		case <-givenUp:
			return nil, ErrRefused
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-e.closed:
			return nil, ErrClosed
		}
	}
}

// endDial forgets a dial, and hangs up a link that it made too late to return.
func (e *Endpoint) endDial(index uint16, d *dial) {
	e.mu.Lock()
	delete(e.dials, index)
	e.mu.Unlock()
	select {
	case link := <-d.linked:
		link.hangUp(ErrClosed)
	default:
	}
}

// confirm takes a response, on the reader.
func (e *Endpoint) confirm(index uint16, response []byte, from netip.AddrPort) {
	e.mu.Lock()
	defer e.mu.Unlock() // The lock keeps the dial from ending half-way.
	d := e.dials[index]
	if d == nil {
		return
	}
	session, confirmation, err := d.handshake.Confirm(response)
	if err != nil {
		return
	}
	link := newLink(e, session, from)
	link.confirmation = confirmation
	link.flow.roaming.dialler = true
	if e.start(index, link) {
		d.linked <- link
	}
	delete(e.dials, index)
}

// refused takes a refusal, on the reader.
func (e *Endpoint) refused(refusal []byte) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, d := range e.dials {
		if bytes.Equal(refusal, d.refusal) && len(d.refused) == 0 {
			d.refused <- struct{}{}
		}
	}
}
