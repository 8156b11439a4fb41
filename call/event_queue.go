package call

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"
)

const (
	// maxEvents bounds the events that nobody has read. Further ones are dropped.
	maxEvents = 1024
	// Past crowded, what peers say waits, which pushes back on them.
	crowded = 64
)

type eventQueue struct {
	mu     sync.Mutex
	ch     chan Event
	closed bool
}

func newEventQueue() eventQueue { return eventQueue{ch: make(chan Event, maxEvents+1)} }

func (q *eventQueue) add(e Event) {
	logEvent(e)
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed || len(q.ch) >= maxEvents {
		slog.Debug("event dropped", "type", fmt.Sprintf("%T", e))
		return
	}
	q.ch <- e
}

func (q *eventQueue) behind() bool { return len(q.ch) >= crowded }

// awaitRoom waits while the reader is behind.
func (q *eventQueue) awaitRoom(ctx context.Context) {
	for q.behind() && ctx.Err() == nil {
		time.Sleep(5 * time.Millisecond)
	}
}

func (q *eventQueue) finish(last Ended) {
	logEvent(last)
	q.mu.Lock()
	defer q.mu.Unlock()
	q.ch <- last
	q.closed = true
	close(q.ch)
}
