package call

import (
	"context"
	"fmt"
	"iter"
	"log/slog"
	"sync"

	"isc/internal/chans"
)

const (
	// maxEvents bounds the events that nobody has read. Further ones are dropped.
	maxEvents = 1024
	// Past crowded, what peers say waits, which pushes back on them.
	crowded = 64
)

type eventQueue struct {
	// room is raised when an event has been read.
	room chans.Signal

	mu     sync.Mutex
	ch     chan Event
	closed bool
}

func newEventQueue() *eventQueue {
	return &eventQueue{room: chans.NewSignal(), ch: make(chan Event, maxEvents+1)}
}

func (q *eventQueue) add(events ...Event) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, e := range events {
		logEvent(e)
		if q.closed || len(q.ch) >= maxEvents {
			slog.Debug("event dropped", "type", fmt.Sprintf("%T", e))
		} else {
			q.ch <- e
		}
	}
}

func (q *eventQueue) all(ctx context.Context) iter.Seq[Event] {
	return func(yield func(Event) bool) {
		for {
			select {
			case e, open := <-q.ch:
				q.room.Raise()
				if !open || !yield(e) {
					return
				}
			case <-ctx.Done():
				return
			}
		}
	}
}

func (q *eventQueue) behind() bool { return len(q.ch) >= crowded }

// awaitRoom waits while the reader is behind.
func (q *eventQueue) awaitRoom(ctx context.Context) {
	for q.behind() {
		if !await(ctx, q.room) {
			return
		}
	}
	q.room.Raise() // Another goroutine may be waiting too.
}

func (q *eventQueue) finish(last Ended) {
	logEvent(last)
	q.mu.Lock()
	defer q.mu.Unlock()
	q.ch <- last
	q.closed = true
	close(q.ch)
}
