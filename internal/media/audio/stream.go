package audio

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"sync/atomic"
	"time"
)

const (
	watchInterval = 250 * time.Millisecond
	// The checks that a device may miss in a row before it counts as gone. One
	// that is waking up, or does not exist yet, is given longer.
	runningGrace  = 4
	startingGrace = 12
)

// stream keeps a flow running on a device. An unplugged device may simply stop
// calling back, so a watchdog notices and moves to the default one.
type stream struct {
	role role
	flow flow
	warn func(error)
	wake chan struct{}
	card *card // It is nil while no device can be opened.

	priority priority
	// started is set when a device has started, after which only its own thread calls back.
	started atomic.Bool
}

func openDevice(r role, name string, f flow, warn func(error)) (io.Closer, error) {
	s := &stream{role: r, flow: f, warn: warn, wake: make(chan struct{}, 1)}
	var err error
	s.card, err = openCard(r, name, s.callback)
	if err != nil {
		return nil, err
	}
	return start(s.run), nil
}

func (s *stream) callback(samples []int16) {
	if s.started.CompareAndSwap(true, false) {
		s.priority.raise()
	}
	if !s.flow.exchange(samples) {
		return
	}
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (s *stream) run(ctx context.Context) {
	// The thread is never unlocked, so it ends with the goroutine and takes its priority along.
	runtime.LockOSThread()
	s.priority.raise()
	defer start(s.priority.guard).Close()
	defer func() { s.card.close() }()
	s.started.Store(true)
	watch := time.NewTicker(watchInterval)
	defer watch.Stop()
	grace := startingGrace
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.wake:
			s.flow.service()
			grace = max(grace, runningGrace)
		case <-watch.C:
			grace--
			if grace == 0 {
				s.moveToDefault()
				grace = startingGrace
			}
		}
	}
}

func (s *stream) moveToDefault() {
	wasOpen := s.card != nil
	s.card.close()
	var err error
	s.started.Store(false)
	s.card, err = openCard(s.role, "", s.callback)
	s.started.Store(err == nil)
	switch {
	case err == nil && wasOpen:
		s.warn(fmt.Errorf("the %s stopped working; now using the default one", s.role.noun))
	case err == nil:
		s.warn(fmt.Errorf("a %s is available again; now using it", s.role.noun))
	case wasOpen:
		s.warn(fmt.Errorf("the %s stopped working and there is no other; plug one in and it will be used", s.role.noun))
	}
}
