package audio

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"sync/atomic"
	"time"

	"isc/internal/chans"
)

const (
	watchInterval = 250 * time.Millisecond
	// The checks that a device may miss in a row before it counts as gone. One
	// that is waking up, or does not exist yet, is given longer.
	runningGrace  = 4
	startingGrace = 12
	// A named device that has gone is looked for after this many checks. The wait
	// doubles while it is listed but does not work, since each try interrupts the sound.
	leastSearchWait, mostSearchWait = 4, 120
)

// stream keeps a flow running on a device. An unplugged device may simply stop
// calling back, so a watchdog notices and moves to the default one, and moves
// back when a named one returns.
type stream struct {
	role role
	flow flow
	warn func(error)
	wake chans.Signal
	// notices carries the watchdog's words to the goroutine that may call warn.
	notices chan error

	priority priority
	// started is set when a device has started, after which only its own thread calls back.
	started atomic.Bool
	// alive is set whenever the device has moved sound, and cleared by the watchdog.
	alive atomic.Bool

	// Only the watchdog uses these.
	chosen     choice
	card       *card // It is nil while no device can be opened.
	away       bool  // It is set while a named device is not the one in use.
	searchWait int
}

func openDevice(r role, name string, f flow, warn func(error)) (io.Closer, error) {
	s := &stream{
		role: r, flow: f, warn: warn, wake: chans.NewSignal(), notices: make(chan error),
		chosen: choice{spec: name}, searchWait: leastSearchWait,
	}
	if err := s.open(&s.chosen); err != nil {
		return nil, err
	}
	return start(s.run), nil
}

// open replaces the card. The old one goes first, because a flow takes one caller at a time.
func (s *stream) open(c *choice) (err error) {
	s.card.close()
	s.started.Store(false)
	s.alive.Store(false)
	s.card, err = openCard(s.role, c, s.callback)
	s.started.Store(err == nil)
	return err
}

func (s *stream) callback(samples []int16) {
	if s.started.CompareAndSwap(true, false) {
		s.priority.raise()
	}
	if !s.flow.exchange(samples) {
		return
	}
	s.alive.Store(true)
	s.wake.Raise()
}

func (s *stream) run(ctx context.Context) {
	// The thread is never unlocked, so it ends with the goroutine and takes its priority along.
	runtime.LockOSThread()
	s.priority.raise()
	defer start(s.priority.guard).Close()
	// Listing devices takes longer than a block lasts, so the watchdog runs apart.
	defer start(s.watch).Close()
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.wake:
			s.flow.service()
		case notice := <-s.notices:
			s.warn(notice)
		}
	}
}

func (s *stream) watch(ctx context.Context) {
	defer func() { s.card.close() }()
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	grace, sinceSearch := startingGrace, 0
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if s.alive.Swap(false) {
			grace = runningGrace
			if !s.away {
				s.searchWait = leastSearchWait
			}
		} else {
			grace--
		}
		sinceSearch++

		var notice error
		switch {
		case s.away && sinceSearch >= s.searchWait:
			sinceSearch = 0
			if isPresent(s.role, &s.chosen) {
				notice = s.moveBack()
				grace = startingGrace
			}
		case grace <= 0:
			notice = s.moveToDefault()
			grace, sinceSearch = startingGrace, 0
		}
		if notice != nil {
			select {
			case s.notices <- notice:
			case <-ctx.Done():
			}
		}
	}
}

// moveToDefault leaves a device that has stopped. It returns what to tell the user, if anything.
func (s *stream) moveToDefault() (notice error) {
	wasOpen, lost, until := s.card != nil, "the "+s.role.noun, ""
	if s.chosen.spec != "" && !s.away {
		s.away = true
		lost, until = fmt.Sprintf("%s %q", lost, s.chosen.last.Name), " until it returns"
	}
	err := s.open(&choice{})
	switch {
	case err == nil && wasOpen:
		return fmt.Errorf("%s stopped working; now using the default one%s", lost, until)
	case err == nil:
		return Recovered(fmt.Sprintf("a %s is available again; now using it", s.role.noun))
	case wasOpen:
		return fmt.Errorf("%s stopped working and there is no other; plug one in and it will be used", lost)
	default:
		return nil
	}
}

// moveBack takes up the named device again. It returns what to tell the user, if anything.
func (s *stream) moveBack() (notice error) {
	s.searchWait = min(2*s.searchWait, mostSearchWait)
	s.away = s.open(&s.chosen) != nil
	if s.away {
		_ = s.open(&choice{}) // If this fails too, the watchdog tries again.
		return nil
	}
	return Recovered(fmt.Sprintf("the %s %q is back; now using it again", s.role.noun, s.chosen.last.Name))
}
