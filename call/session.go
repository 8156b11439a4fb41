package call

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"isc/call/internal/roster"
)

var hungUp = Ended{Reason: "you hung up"}

// A session is what the parts of a call share: the roster, the events and a lifetime.
type session struct {
	roster *roster.Roster
	events *eventQueue

	// ctx is done once the call is ending, and running holds every goroutine to wait for.
	ctx     context.Context
	running sync.WaitGroup
	cancel  context.CancelFunc
	ending  sync.Once
	cause   Ended
}

func newSession(r *roster.Roster) *session {
	s := &session{roster: r, events: newEventQueue()}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

// end starts to end the call. The first cause wins.
func (s *session) end(cause Ended) {
	s.ending.Do(func() {
		s.cause = cause
		s.cancel()
	})
}

// every calls f once a period, on a goroutine of its own, until the call ends.
func (s *session) every(period time.Duration, f func()) {
	s.running.Go(func() {
		tick := time.NewTicker(period)
		defer tick.Stop()
		for await(s.ctx, tick.C) {
			f()
		}
	})
}

// awaitView waits until the roster meets a condition, and reports false if ctx ends first.
func (s *session) awaitView(ctx context.Context, met func(*roster.View) bool) bool {
	for v := s.roster.View(); !met(v); v = s.roster.View() {
		if !await(ctx, v.Stale()) {
			return false
		}
	}
	return ctx.Err() == nil
}

// require fails unless a service is on here.
func (s *session) require(service Service) error {
	if !s.roster.View().Self.Services.Has(string(service)) {
		return cmp.Or(usable(service), fmt.Errorf("%s is off; type /on %[1]s first", service))
	}
	return nil
}

// live reports whether a service is on here and for somebody else.
func (s *session) live(service Service) bool { return s.roster.View().Live(string(service)) }

// warn tells the user of an error, if there is one.
func (s *session) warn(err error) {
	if err != nil {
		s.events.add(Problem{err})
	}
}

func (s *session) notice(format string, args ...any) {
	s.events.add(Notice{fmt.Sprintf(format, args...)})
}

// await waits for a value, and reports false if ctx ends first.
func await[T any](ctx context.Context, ch <-chan T) bool {
	select {
	case <-ch:
		return true
	case <-ctx.Done():
		return false
	}
}
