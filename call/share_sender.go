package call

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"isc/call/internal/device"
	"isc/call/internal/roster"
	"isc/internal/media/desktop"
	"isc/internal/media/picture"
	"isc/internal/share"
)

// standInEvery is the time between pictures of a screen that stands in for the camera.
const standInEvery = time.Second / 10

// A Screen is an open monitor, window or region.
type Screen interface {
	// Next waits until the picture may have changed. The picture is opaque, and valid until the call after.
	Next(context.Context) (*image.RGBA, error)
	// Name says what is shown, for people to read.
	Name() string
	Close() error
}

// A screenSender keeps open what the user has chosen to share, and gives its pictures to the service.
type screenSender struct {
	*Share
	open   func(context.Context, string) (Screen, error)
	device *device.Device
	// opening is true from a choice until it has opened or failed.
	opening atomic.Bool
}

func startScreenSender(s *Share, open func(context.Context, string) (Screen, error)) *screenSender {
	if open == nil {
		open = func(ctx context.Context, spec string) (Screen, error) { return desktop.Open(ctx, spec) }
	}
	sender := &screenSender{Share: s, open: open}
	sender.device = device.New(device.None, device.Config{
		Wanted: func(spec string) bool { return spec != device.None }, Open: sender.begin, Failed: s.session.warn,
	})
	s.session.running.Go(func() { sender.device.Run(s.session.ctx) })
	return sender
}

func (s *screenSender) start(spec string) {
	s.opening.Store(true)
	s.device.Choose(cmp.Or(spec, "default"))
}

// stop reports whether there was anything to stop.
func (s *screenSender) stop() bool {
	self := s.session.roster.View().Self
	active := s.opening.Swap(false) || self.Sharing != "" && !self.SharingAsCamera
	s.device.Choose(device.None)
	return active
}

// begin starts a share. It calls takeOver, which ends the last one, once it has a picture in hand.
func (s *screenSender) begin(opening context.Context, spec string, takeOver func()) (io.Closer, error) {
	defer s.opening.Store(false)
	source, err := s.open(opening, spec)
	if err != nil {
		return nil, cmp.Or(opening.Err(), err)
	}
	first, err := source.Next(opening)
	if err = cmp.Or(opening.Err(), err); err != nil {
		source.Close()
		return nil, err
	}
	takeOver()
	s.service.Capture(first)
	s.video.screens.setShared(cmp.Or(source.Name(), "a screen"))
	s.changed.Raise()
	ctx, cancel := context.WithCancel(s.session.ctx)
	r := &runningShare{stop: cancel}
	r.done.Go(func() { s.run(ctx, source) })
	return r, nil
}

type runningShare struct {
	stop context.CancelFunc
	done sync.WaitGroup
}

func (r *runningShare) Close() error {
	r.stop()
	r.done.Wait()
	return nil
}

// run shares a source until ctx is done or the source fails.
func (s *screenSender) run(ctx context.Context, source Screen) {
	ctx, cancel := context.WithCancel(ctx)
	var standingIn sync.WaitGroup
	standingIn.Go(func() { s.standIn(ctx) })
	if err := s.capture(ctx, source); ctx.Err() == nil {
		s.session.warn(fmt.Errorf("sharing stopped: %w; /share starts it again", err))
	}
	cancel()
	standingIn.Wait()
	s.service.Stop()
	s.video.screens.setShared("")
	s.changed.Raise()
	source.Close()
}

func (s *screenSender) capture(ctx context.Context, source Screen) error {
	for ctx.Err() == nil {
		pic, err := source.Next(ctx)
		if err != nil {
			return err
		}
		if s.service.Capture(pic) {
			s.changed.Raise()
		}
	}
	return ctx.Err()
}

// standIn sends the screen in place of the camera, while somebody is there who can get it no other way.
func (s *screenSender) standIn(ctx context.Context) {
	defer s.video.screens.setStandingIn(false)
	tick := time.NewTicker(standInEvery)
	defer tick.Stop()
	var pic *image.YCbCr
	var version uint64
	for await(ctx, tick.C) {
		needed := needsStandIn(s.session.roster.View())
		s.video.screens.setStandingIn(needed)
		if !needed {
			continue
		}
		s.service.ViewOwn(func(f share.Frame) {
			if f.Version != version {
				pic, version = picture.FromRGBA(f.Image), f.Version
			}
		})
		if err := s.video.screens.sendStandIn(pic); err != nil {
			s.session.warn(fmt.Errorf("your screen cannot go in place of your camera: %w", err))
			return
		}
	}
}

func needsStandIn(v *roster.View) bool {
	for _, m := range v.Others {
		if lacksShare(v, m) && v.Shares(string(ServiceVideo), m.ID) {
			return true
		}
	}
	return false
}

// lacksShare reports whether this side shares a screen that a member's isc, or the host's, cannot carry.
func lacksShare(v *roster.View, m roster.Member) bool {
	return v.Self.Sharing != "" && !v.Self.SharingAsCamera && !v.Shares(string(serviceShare), m.ID)
}
