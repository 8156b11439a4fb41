package reach

// An exchange runs one goroutine that holds the mailbox open and hands each note
// to the subscribers, and one that sends. mu guards the fields below it.

import (
	"context"
	"sync"
	"time"

	"isc/internal/reach/mailbox"
	"isc/transport"
)

const (
	// mailboxName and the invite's secret name the mailbox. A mailbox takes two
	// sides, so all guests share one role, and tell their notes apart by id.
	mailboxName         = "paths"
	roleHost, roleGuest = "host", "guest"

	// queuedNotes is how many notes wait to be sent, or for one subscriber. More are dropped.
	queuedNotes = 256

	firstReopen, lastReopen = 500 * time.Millisecond, 30 * time.Second
)

// An exchange swaps notes through a mailbox server. Until it is opened, it drops them.
type exchange struct {
	running sync.WaitGroup

	mu          sync.Mutex
	role        string
	stop        context.CancelFunc
	outbox      chan posting
	reconnect   func()
	subscribers map[chan note]bool
}

type posting struct {
	note   note
	stored chan struct{}
}

// open takes a role in the mailbox until ctx is done or another role is taken.
// The channel gives the result of the first attempt. Later ones follow by themselves.
func (x *exchange) open(ctx context.Context, server mailbox.Server, secret transport.Secret, role string) <-chan error {
	x.mu.Lock()
	defer x.mu.Unlock()
	result := make(chan error, 1)
	if x.role == role || ctx.Err() != nil {
		result <- nil
		return result
	}
	if x.stop != nil {
		x.stop()
	}
	outbox := make(chan posting, queuedNotes)
	ctx, x.stop = context.WithCancel(ctx)
	x.role, x.outbox = role, outbox
	x.running.Go(func() {
		for wait := firstReopen; ; wait = min(2*wait, lastReopen) {
			box, err := mailbox.OpenAs(ctx, server, secret[:], mailboxName, role)
			if wait == firstReopen {
				result <- err
			}
			if err == nil {
				x.serve(ctx, box, outbox)
			}
			select {
			case <-time.After(wait):
			case <-ctx.Done():
				return
			}
		}
	})
	return result
}

func (x *exchange) serve(ctx context.Context, box *mailbox.Box, outbox <-chan posting) {
	defer box.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	x.mu.Lock()
	x.reconnect = box.Reconnect
	x.mu.Unlock()
	x.running.Go(func() {
		for {
			select {
			case p := <-outbox:
				if box.Send(ctx, p.note.encode()) == nil {
					close(p.stored)
				}
			case <-ctx.Done():
				return
			}
		}
	})
	for {
		data, err := box.Receive(ctx)
		if err != nil {
			return
		}
		if m, ok := decodeNote(data); ok {
			x.publish(m)
		}
	}
}

func (x *exchange) publish(m note) {
	x.mu.Lock()
	defer x.mu.Unlock()
	for subscriber := range x.subscribers {
		select {
		case subscriber <- m:
		default:
		}
	}
}

// subscribe returns every note from the other role, until cancel is called.
func (x *exchange) subscribe() (notes <-chan note, cancel func()) {
	x.mu.Lock()
	defer x.mu.Unlock()
	subscriber := make(chan note, queuedNotes)
	x.subscribers[subscriber] = true
	return subscriber, func() {
		x.mu.Lock()
		defer x.mu.Unlock()
		delete(x.subscribers, subscriber)
	}
}

// post does not block. The channel is closed once the server holds the note.
func (x *exchange) post(m note) <-chan struct{} {
	x.mu.Lock()
	defer x.mu.Unlock()
	p := posting{m, make(chan struct{})}
	select {
	case x.outbox <- p:
	default:
	}
	return p.stored
}

// networkChanged replaces a connection that may have been left on the old network.
func (x *exchange) networkChanged() {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.reconnect != nil {
		x.reconnect()
	}
}
