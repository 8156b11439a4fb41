package lobby

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"isc/call"
	"isc/transport"
)

const (
	greetTime  = 4 * time.Second // for a link to be made, and for the caller's name
	ringTime   = 45 * time.Second
	arriveTime = 15 * time.Second // for an accepted caller to join
)

// A Ring is an incoming call that waits for an answer. There is one at a time; other callers hear busy.
type Ring struct {
	From Person

	lobby *Lobby
	reply chan message
}

// Ringing returns the incoming call, or nil.
func (l *Lobby) Ringing() *Ring {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.ringing
}

func (l *Lobby) serve(link *transport.Link) {
	defer link.Close()
	ctx, cancel := context.WithTimeout(l.ctx, greetTime)
	defer cancel()
	greeting, err := receive(ctx, link)
	if err != nil {
		return
	}
	reply := l.awaitUser(Person{Name: call.CleanName(greeting.Name), Key: link.PeerKey()}, link.Done())
	_ = send(l.ctx, link, reply) // A caller who misses it sees the hang-up.
}

// awaitUser rings until the user answers, the caller hangs up or time runs out, and returns the reply.
func (l *Lobby) awaitUser(from Person, hungUp <-chan struct{}) message {
	r := &Ring{From: from, lobby: l, reply: make(chan message, 1)}
	reply := message{Refused: busy}
	if l.startRinging(r) {
		select {
		case reply = <-r.reply:
		case <-hungUp:
			reply = r.giveUp(cancelled)
		case <-time.After(ringTime):
			reply = r.giveUp(unanswered)
		}
	}
	if reply.Refused != "" && reply.Refused != declined {
		l.miss(r.From, reply.Refused)
	}
	return reply
}

func (l *Lobby) startRinging(r *Ring) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.engaged > 0 || l.ringing != nil {
		return false
	}
	l.ringing = r
	l.tell(Event{Kind: Rang, Who: r.From})
	return true
}

// take stops the ringing. Whoever gets true owes the one reply.
func (r *Ring) take() bool {
	r.lobby.mu.Lock()
	defer r.lobby.mu.Unlock()
	if r.lobby.ringing != r {
		return false
	}
	r.lobby.ringing = nil
	return true
}

func (r *Ring) answer(m message) {
	if r.take() {
		r.reply <- m
	}
}

// giveUp returns the reply, which is the user's if that came first.
func (r *Ring) giveUp(reason string) message {
	r.answer(message{Refused: reason})
	return <-r.reply
}

// Decline turns the caller away.
func (r *Ring) Decline() { r.answer(message{Refused: declined}) }

// Accept hosts a call for the caller alone. The
// call is locked once they are in, and ends when its last guest has left.
func (r *Ring) Accept(options call.Options) (*call.Call, error) {
	if !r.take() {
		return nil, fmt.Errorf("%s is no longer ringing; call them back", r.From.Name)
	}
	defer r.lobby.Engage()()
	reply := message{Refused: unanswered}
	defer func() { r.reply <- reply }()
	var locked atomic.Bool
	c, err := call.Host(onlyWith(r.From.Key, locked.Load, options))
	if err != nil {
		return nil, err
	}
	reply = message{Invite: c.Status().Invite}
	r.lobby.running.Go(func() { r.lobby.supervise(c, &locked) })
	return c, nil
}

// onlyWith keeps out every key but one, until lifted reports true.
func onlyWith(key []byte, lifted func() bool, options call.Options) call.Options {
	met := options.Verify
	options.Verify = func(name string, got []byte) (call.Trust, error) {
		if !bytes.Equal(got, key) && !lifted() {
			return call.Trust{}, errors.New("the key is not the one that took part in the ring; ring again")
		}
		return met(name, got)
	}
	return options
}

// supervise locks the call once the caller is in, and hangs up when nobody is there.
func (l *Lobby) supervise(c *call.Call, locked *atomic.Bool) {
	defer c.Close()
	for late := time.After(arriveTime); ; {
		status := c.Status()
		switch alone := len(status.Peers) == 0; {
		case alone && locked.Load():
			return
		case !alone && !locked.Load():
			locked.Store(c.SetLocked(true) == nil)
			late = nil
		}
		select {
		case <-status.Stale:
		case <-late:
			return
		case <-c.Done():
			return
		case <-l.ctx.Done():
			return
		}
	}
}
