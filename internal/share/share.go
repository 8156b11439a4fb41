// Package share is the service that shares a screen. docs/internals/share-protocol.md describes it.
//
//	Capture → canvas → a feed for each viewer → tiles.Encoder → Link
//	Receive → viewer → tiles.Decoder → canvas → View
//
// Each feed has a goroutine. The lock of the Service, of a feed or of a viewer
// may be taken while a canvas is locked, and never the other way round.
package share

import (
	"context"
	"image"
	"image/draw"
	"sync"
	"sync/atomic"
	"time"

	"isc/internal/chans"
	"isc/internal/share/tiles"
	"isc/transport"
)

// Config joins the service to a call.
type Config struct {
	// Send queues a short message without waiting, and Stream waits for room. Both are reliable and ordered.
	Send   func(to transport.Participant, message []byte) error
	Stream func(ctx context.Context, to transport.Participant, message []byte) error
	// Changed is told when a participant's frame has changed, and Pointed when a pointer has.
	Changed func(who transport.Participant)
	Pointed func()
	// Freeze is told when a viewer asks for this side's frame to become the shared image.
	Freeze func()
	// Failed is told when a sharer's updates cannot be read. That viewing has then ended.
	Failed func(who transport.Participant, err error)
}

// A Service sends this side's screen, and receives those of the others. It is safe for concurrent use.
type Service struct {
	config Config
	own    canvas

	viewers [transport.Everyone]viewer
	streams atomic.Uint32
	// eager is true if screens are wanted whole until Want says otherwise.
	eager atomic.Bool

	running  sync.WaitGroup
	mu       sync.Mutex
	sharing  bool
	feeds    [transport.Everyone]*feed
	pointers [transport.Everyone]pointer
	frozenAt time.Time
}

// New returns a service that shares nothing and watches nobody.
func New(config Config) *Service { return &Service{config: config} }

// Capture takes the newest picture of this side's screen, and reports whether it differs from the last.
func (s *Service) Capture(pic *image.RGBA) bool {
	moved := *pic
	moved.Rect = pic.Rect.Sub(pic.Rect.Min)
	changed := s.own.edit(func(f *Frame) image.Rectangle {
		area := moved.Rect
		if f.Image == nil || f.Size != area.Max {
			f.Image, f.Size = image.NewRGBA(area), area.Max
		} else {
			area = tiles.Difference(f.Image, &moved, area)
		}
		draw.Draw(f.Image, area, &moved, area.Min, draw.Src)
		return area
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sharing = true
	for _, f := range s.feeds {
		if f != nil && changed {
			f.wake.Raise()
		}
	}
	return changed
}

// Stop forgets this side's screen, and waits until no more of it is sent. It may not run beside Capture.
func (s *Service) Stop() {
	s.mu.Lock()
	s.sharing = false
	for id := range transport.Everyone {
		s.forget(id)
	}
	s.mu.Unlock()
	s.running.Wait()
	s.own.clear()
}

// forget ends what a viewer has going here. The caller holds mu.
func (s *Service) forget(who transport.Participant) {
	if f := s.feeds[who]; f != nil {
		f.stop()
	}
	s.feeds[who], s.pointers[who] = nil, pointer{}
}

// Leave forgets a participant.
func (s *Service) Leave(who transport.Participant) {
	s.mu.Lock()
	s.forget(who)
	s.mu.Unlock()
	s.change(who, func(v *viewer) { v.shown = nil })
}

// ViewOwn lends see this side's screen, and reports whether there is one.
func (s *Service) ViewOwn(see func(Frame)) bool { return s.own.view(see) }

// Receive takes a message. Unknown kinds and short messages are ignored.
func (s *Service) Receive(from transport.Participant, message []byte) {
	if len(message) == 0 || from >= transport.Everyone {
		return
	}
	switch message[0] {
	case kindWant:
		if w, _, ok := decode[want](message); ok {
			s.serve(from, w)
		}
	case kindUpdate:
		if u, body, ok := decode[update](message); ok {
			s.receiveUpdate(from, u, body)
		}
	case kindPoint:
		if at, _, ok := decode[pair](message); ok {
			s.receivePoint(from, at.point())
		}
	case kindFreeze:
		s.receiveFreeze()
	}
}

// serve gives a want to its feed, which it starts if need be. No want starts a share.
func (s *Service) serve(who transport.Participant, w want) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.sharing {
		return
	}
	if f := s.feeds[who]; f == nil || f.stream != w.Stream {
		s.forget(who)
		s.feeds[who] = s.startFeed(who, w.Stream)
	}
	s.feeds[who].hear(w)
}

func (s *Service) startFeed(who transport.Participant, stream uint32) *feed {
	ctx, stop := context.WithCancel(context.Background())
	f := &feed{stream: stream, wake: chans.NewSignal(), stop: stop}
	s.running.Go(func() {
		f.run(ctx, &s.own, func(message []byte) error { return s.config.Stream(ctx, who, message) })
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.feeds[who] == f { // An update was lost, so the viewer's next want must start afresh.
			s.forget(who)
		}
	})
	return f
}
