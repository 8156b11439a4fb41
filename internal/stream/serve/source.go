package serve

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/bluenviron/gortsplib/v5/pkg/format"

	"isc/internal/chans"
	"isc/internal/stream/gop"
	"isc/internal/stream/rtsp"
)

const (
	linger     = 2 * time.Second // A source outlives its last user by this, which spans DESCRIBE and SETUP.
	openTime   = rtsp.AnswerTimeout + 15*time.Second
	steady     = 10 * time.Second       // A feed that lasted this long is retried as if it had never failed.
	firstRetry = 250 * time.Millisecond // The wait doubles up to lastRetry.
	lastRetry  = 4 * time.Second

	cachePictures = 1024
	cacheBytes    = 16 << 20
)

// A source runs a feed for as long as somebody holds it.
type source struct {
	name       string
	feed       Feed
	config     *Config
	udp        *udpSocket
	publisher  *rtsp.Publisher
	packer     *packer
	soundClock streamClock
	wanted     chans.Signal // Each hold signals it.

	mu       sync.Mutex
	holds    int
	idle     *time.Timer
	stopFeed context.CancelFunc // It ends the feed.
	opening  *opening
	cache    gop.Cache
	offer    offer
	newest   item // It is the latest picture.
	viewers  map[*viewer]struct{}

	sending sync.Mutex // It is held, after mu, while the feed itself sends to viewers.
	direct  []delivery
}

// An item is a picture or a packet of sound on its way to viewers.
type item struct {
	unit  *gop.Unit
	sound format.Format // It is nil for a picture.
	at    time.Time     // This is the moment that its timestamp stands for.
}

func newSource(name string, feed Feed, config *Config, udp *udpSocket) *source {
	s := &source{
		name: name, feed: feed, config: config, udp: udp, packer: newPacker(),
		wanted:   chans.NewSignal(),
		viewers:  map[*viewer]struct{}{},
		stopFeed: func() {},
	}
	s.reset()
	return s
}

func (s *source) currentOffer() offer {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.offer
}

// reset forgets the feed that ended: its last picture must not pass for live.
func (s *source) reset() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.opening = &opening{settled: make(chan struct{})}
	s.cache = gop.Cache{MaxUnits: cachePictures, MaxBytes: cacheBytes}
}

func (s *source) hold() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.holds++
	s.wanted.Raise()
}

func (s *source) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.holds--
	if s.holds > 0 {
		return
	}
	if s.idle != nil {
		s.idle.Stop()
	}
	s.idle = time.AfterFunc(linger, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.holds == 0 {
			s.stopFeed()
		}
	})
}

// awaitOpen reports whether the feed came to have a description.
func (s *source) awaitOpen() bool {
	s.mu.Lock()
	o := s.opening
	s.mu.Unlock()
	select {
	case <-o.settled:
		return o.ok
	case <-time.After(openTime):
		return false
	}
}

func (s *source) run(ctx context.Context) {
	defer func() { s.opening.settle(false) }()
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.wanted:
		}
		watched, stopFeed := context.WithCancel(ctx)
		s.mu.Lock()
		s.stopFeed = stopFeed
		held := s.holds > 0
		s.mu.Unlock()
		if held {
			s.keepOpen(watched)
		}
		stopFeed()
	}
}

// keepOpen runs the feed, again whenever it drops, until ctx ends.
func (s *source) keepOpen(ctx context.Context) {
	s.config.Log.Info("opening source", "source", s.name)
	defer s.config.Log.Info("closed source", "source", s.name)
	for wait := firstRetry; ctx.Err() == nil; wait = min(2*wait, lastRetry) {
		began, o := time.Now(), s.opening
		s.packer.restart()
		s.soundClock.placed = false
		err := s.feed(ctx, s.take)
		s.reset()
		o.settle(false)
		if ctx.Err() != nil {
			return
		}
		s.config.Problem(fmt.Errorf("source %s: %w", s.name, err))
		if time.Since(began) > steady {
			wait = firstRetry
		}
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		}
	}
}

// take hands one frame to everybody.
func (s *source) take(f frame) {
	now := time.Now()
	f.at = cmp.Or(f.at, now)
	if f.sound != nil {
		s.takeSound(f, now)
	} else {
		s.takePicture(f, now)
	}
	s.opening.settleIfKnown(now)
}

func (s *source) takeSound(f frame, now time.Time) {
	s.opening.awaitsSound = f.sound.payload == nil
	if s.opening.awaitsSound {
		return
	}
	s.opening.heard = true
	stamp := s.soundClock.place(f.stamp, f.sound.format.ClockRate(), now)
	s.distribute(item{unit: f.sound.unit(stamp), sound: f.sound.format, at: f.at})
}

func (s *source) takePicture(f frame, now time.Time) {
	unit, described := s.packer.pack(f, now)
	if described {
		s.opening.described = true
		s.mu.Lock()
		s.offer.sps, s.offer.pps = s.packer.sets.first()
		if !s.opening.heard { // An earlier opening's sound may be gone.
			s.offer.sound = nil
		}
		s.mu.Unlock()
	}
	if unit == nil {
		return
	}
	s.opening.firstPicture = cmp.Or(s.opening.firstPicture, now)
	s.distribute(item{unit: unit, at: f.at})
	if s.publisher != nil {
		for _, p := range unit.Packets {
			s.publisher.Video(p)
		}
	}
}

// distribute sends to the UDP viewers who have caught up, all in one go, and queues for the others.
func (s *source) distribute(it item) {
	s.mu.Lock()
	s.sending.Lock()
	defer s.sending.Unlock()
	if it.sound != nil {
		s.offer.sound = it.sound
	} else if !s.config.NoCache {
		s.cache.Add(it.unit)
		s.newest = it
	}
	s.direct = s.direct[:0]
	for v := range s.viewers {
		t := v.trackFor(it)
		switch {
		case t == nil:
		case t.udp != nil && v.backlog.Load() == 0:
			if stamp, ok := v.admit(t, it); ok {
				s.direct = append(s.direct, delivery{t, stamp})
			}
		case !v.enqueue(it):
			delete(s.viewers, v)
			v.session.Close()
			s.config.Log.Warn("dropping a stalled viewer", "source", s.name, "viewer", v.address)
		}
	}
	s.mu.Unlock()
	s.udp.fanOut(it.unit.Packets, s.direct)
}

// join returns the current group and its last picture, and hands v everything later.
func (s *source) join(v *viewer) ([]*gop.Unit, item) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.viewers[v] = struct{}{}
	return s.cache.Group(), s.newest
}

// leave returns once the feed no longer uses v.
func (s *source) leave(v *viewer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sending.Lock()
	defer s.sending.Unlock()
	delete(s.viewers, v)
}
