package serve

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/description"
	"github.com/bluenviron/gortsplib/v5/pkg/format"

	"isc/internal/stream/gop"
	"isc/internal/stream/rtsp"
)

const (
	linger     = 2 * time.Second // A source outlives its last user by this, which spans DESCRIBE and SETUP.
	openTime   = 10 * time.Second
	firstRetry = 250 * time.Millisecond // The wait doubles up to lastRetry.
	lastRetry  = 4 * time.Second

	cachePictures = 1024
	cacheBytes    = 16 << 20
)

// A source runs a feed for as long as somebody holds it.
type source struct {
	name      string
	feed      Feed
	config    *Config
	format    *format.H264
	stream    *gortsplib.ServerStream // It serves only DESCRIBE, since each viewer has its own timeline.
	publisher *rtsp.Publisher
	packer    *packer
	wanted    chan struct{} // Each hold signals it.

	mu       sync.Mutex
	holds    int
	idle     *time.Timer
	stopFeed context.CancelFunc // It ends the feed.
	opening  *opening
	cache    gop.Cache
	viewers  map[*viewer]struct{}
}

// An opening is one attempt to open the feed.
type opening struct {
	settled chan struct{} // It is closed once ok is final.
	once    sync.Once
	ok      bool
}

func (o *opening) settle(ok bool) {
	o.once.Do(func() {
		o.ok = ok
		close(o.settled)
	})
}

func newSource(name string, feed Feed, config *Config, server *gortsplib.Server) (*source, error) {
	s := &source{
		name: name, feed: feed, config: config, packer: newPacker(),
		format:   newFormat(),
		wanted:   make(chan struct{}, 1),
		viewers:  map[*viewer]struct{}{},
		stopFeed: func() {},
	}
	s.reset()
	var err error
	s.stream, err = newStream(server, name, s.format)
	return s, err
}

func newFormat() *format.H264 { return &format.H264{PayloadTyp: payloadType, PacketizationMode: 1} }

func newStream(server *gortsplib.Server, title string, f *format.H264) (*gortsplib.ServerStream, error) {
	media := &description.Media{Type: description.MediaTypeVideo, Formats: []format.Format{f}}
	stream := &gortsplib.ServerStream{Server: server, Desc: &description.Session{Title: title, Medias: []*description.Media{media}}}
	return stream, stream.Initialize()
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
	select {
	case s.wanted <- struct{}{}:
	default:
	}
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
		err := s.feed(ctx, s.take)
		s.reset()
		o.settle(false)
		if ctx.Err() != nil {
			return
		}
		s.config.Problem(fmt.Errorf("source %s: %w", s.name, err))
		if time.Since(began) > openTime {
			wait = firstRetry
		}
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		}
	}
}

// take hands one picture to everybody.
func (s *source) take(f frame) {
	unit, described := s.packer.pack(f, time.Now())
	if described {
		s.format.SPS, s.format.PPS = s.packer.sets.first()
		s.stream.ReloadDesc()
		s.opening.settle(true)
	}
	if unit == nil {
		return
	}
	s.mu.Lock()
	if !s.config.NoCache {
		s.cache.Add(unit)
	}
	for v := range s.viewers {
		select {
		case v.queue <- unit:
		default:
			delete(s.viewers, v)
			v.session.Close()
			s.config.Log.Warn("dropping a stalled viewer", "source", s.name, "viewer", v.address)
		}
	}
	s.mu.Unlock()
	if s.publisher != nil {
		for _, p := range unit.Packets {
			s.publisher.Video(p)
		}
	}
}

// join returns the current group, and queues every later picture for v.
func (s *source) join(v *viewer) []*gop.Unit {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.viewers[v] = struct{}{}
	return s.cache.Group()
}

func (s *source) leave(v *viewer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.viewers, v)
}
