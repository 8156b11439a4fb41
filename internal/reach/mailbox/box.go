package mailbox

// One goroutine, run, owns a Box's connection and its record of messages.
// Methods reach it through channels, so there are no locks.

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	mathrand "math/rand/v2"
	"slices"
	"time"

	"isc/internal/chans"
)

const (
	// inboxDepth is how many messages wait for Receive. Beyond it the oldest are dropped.
	inboxDepth = 256
	// keptSent is how many of its own messages a side puts back if the server loses them.
	keptSent = 32
	// maxSeen bounds the record of messages that were received.
	maxSeen = 1 << 16

	openTimeout = 10 * time.Second
	firstRetry  = 250 * time.Millisecond
	lastRetry   = 10 * time.Second
)

// A Box is one side's hold on a mailbox. It reconnects by itself until it is
// closed or the server refuses it. Its methods may be called concurrently.
type Box struct {
	server Server
	keys   keys
	side   string
	shared bool // Other Boxes may be the same side, so this one must not close the mailbox.

	outbox    chan *outgoing
	inbox     chan []byte
	reconnect chans.Signal
	stop      context.CancelFunc
	opened    chan struct{} // It is closed when the server first confirms the mailbox.
	done      chan struct{}
	err       error // It is set before done is closed.

	// Only run touches these.
	sent []*outgoing
	seen map[string]bool // by phase
}

type outgoing struct {
	frame  frame
	stored chan struct{} // It is closed when the server has echoed the message.
}

// A refusal is an error that another connection would not mend.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

// Open enters the mailbox that secret and name stand for, as a new side. A
// mailbox takes two sides in its life, and a third gets ErrCrowded. The context
// bounds only the opening.
func Open(ctx context.Context, server Server, secret []byte, name string) (*Box, error) {
	return open(ctx, server, secret, name, rand.Text(), false)
}

// OpenAs is Open for a mailbox that has two fixed roles, such as "host" and
// "guest". Any number of Boxes may have one role, together or in turn, without
// crowding it. Each receives all that the other role has sent, old messages
// included. The server forgets the mailbox some minutes after the last has left.
func OpenAs(ctx context.Context, server Server, secret []byte, name, role string) (*Box, error) {
	return open(ctx, server, secret, name, role, true)
}

func open(ctx context.Context, server Server, secret []byte, name, role string, shared bool) (*Box, error) {
	keys, err := deriveKeys(secret, name)
	if err != nil {
		return nil, err
	}
	life, stop := context.WithCancel(context.WithoutCancel(ctx))
	b := &Box{
		server: server, keys: keys, side: keys.side(role), shared: shared, stop: stop,
		outbox: make(chan *outgoing), inbox: make(chan []byte, inboxDepth), reconnect: chans.NewSignal(),
		opened: make(chan struct{}), done: make(chan struct{}), seen: map[string]bool{},
	}
	go func() {
		defer close(b.done)
		defer stop()
		b.err = b.run(life)
	}()
	select {
	case <-b.opened:
		return b, nil
	case <-b.done:
		return nil, b.err
	case <-ctx.Done():
		b.Close()
		return nil, fmt.Errorf("no answer from the mailbox server %s (%w); check its address and your connection", server, ctx.Err())
	}
}

// Send returns once the server holds the message. If ctx ends first, the message may still arrive.
func (b *Box) Send(ctx context.Context, message []byte) error {
	if len(message) > MaxMessage {
		return fmt.Errorf("a message of %d bytes is over the mailbox's limit of %d", len(message), MaxMessage)
	}
	out := &outgoing{b.keys.seal(b.side, message), make(chan struct{})}
	for outbox := b.outbox; ; outbox = nil {
		select {
		case outbox <- out:
		case <-out.stored:
			return nil
		case <-b.done:
			return b.err
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Receive returns the other side's next authentic message. It returns each
// once. The protocol does not promise their order.
func (b *Box) Receive(ctx context.Context) ([]byte, error) {
	select {
	case message := <-b.inbox:
		return message, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-b.done:
	}
	select {
	case message := <-b.inbox:
		return message, nil
	default:
		return nil, b.err
	}
}

// Reconnect drops the connection and makes a new one at once. It does not block.
func (b *Box) Reconnect() {
	b.reconnect.Raise()
}

// Close leaves the mailbox. What was sent stays there for the other side only if that side has opened it, or with OpenAs.
func (b *Box) Close() {
	b.stop()
	<-b.done
}

// run makes one connection after another, and returns why there will be no more.
func (b *Box) run(ctx context.Context) error {
	var wait time.Duration
	for stamp := false; ; {
		began := time.Now()
		err := b.connect(ctx, stamp)
		switch {
		case ctx.Err() != nil:
			return ErrClosed
		case errors.Is(err, errStampNeeded):
			stamp = true
			continue
		case errors.Is(err, errReconnect):
			wait = 0
			continue
		case errors.As(err, &refusal{}) || !chans.IsClosed(b.opened):
			return err
		case time.Since(began) > lastRetry:
			wait = 0
		}
		select {
		case <-time.After(wait/2 + mathrand.N(wait/2+1)): // The jitter spreads out the clients of a server that restarts.
			wait = min(max(2*wait, firstRetry), lastRetry)
		case <-b.reconnect:
			wait = 0
		case <-ctx.Done():
			return ErrClosed
		}
	}
}

// remember keeps a message for as long as it is unconfirmed or among the last keptSent.
func (b *Box) remember(out *outgoing) {
	b.sent = append(b.sent, out)
	for len(b.sent) > keptSent && chans.IsClosed(b.sent[0].stored) {
		b.sent = slices.Delete(b.sent, 0, 1)
	}
}

// confirm notes that the server holds a message of ours.
func (b *Box) confirm(phase string) {
	for _, out := range b.sent {
		if out.frame.Phase == phase && !chans.IsClosed(out.stored) {
			close(out.stored)
		}
	}
}

// deliver passes a message of the other side to Receive, unless it is forged or repeated.
func (b *Box) deliver(f frame) error {
	message, ok := b.keys.unseal(f)
	if !ok || b.seen[f.Phase] {
		return nil
	}
	if len(b.seen) == maxSeen {
		return refusal{errors.New("the other side has flooded the mailbox")}
	}
	b.seen[f.Phase] = true
	if len(b.inbox) == cap(b.inbox) {
		select {
		case <-b.inbox:
		default:
		}
	}
	b.inbox <- message
	return nil
}
