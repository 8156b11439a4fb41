package call

import (
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/internal/chans"
	"isc/internal/share"
	"isc/transport"
)

// fetchPatience is how long Save waits for every pixel of a screen that keeps changing.
const fetchPatience = 10 * time.Second

// A Share sends this side's screen, and holds the newest frame of each screen that is shared.
type Share struct {
	session *session
	service *share.Service
	sender  *screenSender
	video   *Video
	image   *SharedImage
	changed chans.Signal
	// out is nil without Options.ShareOut.
	out *share.Output
}

func startShare(c *Call, port forward.Port) (_ service, err error) {
	s := &Share{session: c.session, video: c.video, image: c.image, changed: chans.NewSignal()}
	s.service = share.New(share.Config{
		Send: port.SendMessage, Stream: forward.BulkPort{Port: port}.SendMessage,
		Changed: s.received, Pointed: s.changed.Raise, Failed: s.unreadable,
		Freeze: func() { c.warn(s.Freeze(c.roster.View().Self.ID)) },
	})
	if c.options.ShareOut != "" {
		s.out, err = share.CreateOutput(c.options.ShareOut)
		if err != nil {
			return service{}, err
		}
		c.running.Go(func() { c.warn(s.out.Run(c.ctx, s.service)) })
	}
	s.sender = startScreenSender(s, c.options.Hardware.Screen)
	var pointers int
	c.every(share.RepeatEvery, func() {
		s.service.Repeat()
		if now := len(s.Pointers()); now != pointers { // One may have faded.
			pointers = now
			s.changed.Raise()
		}
	})
	c.share = s
	return service{Receiver: forward.Receiver{Message: byID(s.service.Receive)}, rosterChanged: s.rosterChanged}, nil
}

func (s *Share) rosterChanged(change roster.Change) {
	// A script that has switched video off has no use for pictures.
	s.service.SetEager(s.out != nil || change.Now.Self.Services.Has(string(ServiceVideo)))
	for _, m := range change.Left() {
		s.service.Leave(m.ID)
	}
	for id := range transport.Everyone {
		if is := viewable(change.Now, id); is != viewable(change.Old, id) {
			s.service.Watch(id, is)
		}
	}
}

// viewable reports whether another participant's screen can be received here.
func viewable(v *roster.View, id transport.Participant) bool {
	m := v.Member(id)
	return v.Shares(string(serviceShare), id) && m.Sharing != "" && !m.SharingAsCamera
}

func (s *Share) received(who transport.Participant) {
	if s.out != nil {
		s.out.Changed(who)
	}
	s.changed.Raise()
}

func (s *Share) unreadable(who transport.Participant, err error) {
	s.session.warn(fmt.Errorf("cannot show the screen of %s: %w; ask them to share it again", s.session.roster.View().Name(who), err))
}

// Start shares a monitor, a window or a region, in place of what was shared before. An empty
// spec is the main monitor. It does not wait: the event [Sharing] or a [Problem] follows.
func (s *Share) Start(spec string) error {
	if !s.session.roster.View().Self.Features.Has(string(serviceShare)) {
		return errors.New("a screen can be shared like this only in a call; in a cast, use /camera screen")
	}
	s.sender.start(spec)
	return nil
}

// Stop ends this side's share, also one that goes out as the camera.
func (s *Share) Stop() error {
	stopped := s.sender.stop()
	if s.video.screens.stopCamera() || stopped {
		return nil
	}
	return errors.New("you are not sharing your screen; /share starts to")
}

// Changed is signalled, for one reader, when any frame or pointer has changed.
func (s *Share) Changed() <-chan struct{} { return s.changed }

// View lends see the newest frame of a sharer, who may be this side, and reports whether there is one.
func (s *Share) View(who transport.Participant, see func(share.Frame)) bool {
	if who == s.session.roster.View().Self.ID {
		return s.service.ViewOwn(see)
	}
	return s.service.View(who, see)
}

// Want says which part of a sharer's screen is shown here, in the screen's own pixels, and on how
// many pixels. The part is cut to the screen, so a huge one means all of it. If either is empty,
// nothing is sent. Until Want is called, and always with [Options.ShareOut], the whole screen
// comes at its own size. It is cheap to repeat.
func (s *Share) Want(who transport.Participant, part image.Rectangle, pixels image.Point) {
	if s.out == nil {
		s.service.Want(who, part, pixels)
	}
}

// Point shows a sharer a place on their screen, in its own pixels, for a few seconds.
func (s *Share) Point(who transport.Participant, at image.Point) {
	_ = s.service.Point(who, at) // The sharer may just have left.
}

// Pointers returns where the viewers now point on this side's screen.
func (s *Share) Pointers() []share.Pointer { return s.service.Pointers() }

// Freeze makes a sharer's frame, at its full size, the shared image. The event [Image] follows.
func (s *Share) Freeze(who transport.Participant) error {
	if err := s.session.require(ServiceImage); err != nil {
		return err
	}
	v := s.session.roster.View()
	if viewable(v, who) {
		if !v.Shares(string(ServiceImage), who) {
			return fmt.Errorf("%s has the shared image off; ask them to type /on image", v.Name(who))
		}
		return s.service.Freeze(who)
	}
	still, err := s.still(s.session.ctx, who)
	if err != nil {
		return err
	}
	return s.image.Share(still)
}

// Save saves a sharer's frame as PNG, at its full size. It does not wait: the event [Saved] or a [Problem] follows.
func (s *Share) Save(who transport.Participant, path string) error {
	if !strings.EqualFold(filepath.Ext(path), ".png") {
		return fmt.Errorf("a screen is saved as PNG, and %q is not named so; end the name with .png", path)
	}
	s.session.running.Go(func() {
		ctx, cancel := context.WithTimeout(s.session.ctx, fetchPatience)
		defer cancel()
		still, err := s.still(ctx, who)
		if err == nil {
			err = s.session.save(path, 0o666, func(w io.Writer) error { return png.Encode(w, still) })
		}
		s.session.warn(err)
	})
	return nil
}

// still returns a copy of a sharer's screen. It waits only for one that is viewable.
func (s *Share) still(ctx context.Context, who transport.Participant) (still *image.RGBA, err error) {
	keep := func(f share.Frame) {
		still = &image.RGBA{Pix: slices.Clone(f.Image.Pix), Stride: f.Image.Stride, Rect: f.Image.Rect}
	}
	switch v := s.session.roster.View(); {
	case viewable(v, who):
		s.service.Fetch(ctx, who, keep)
	case v.Member(who).SharingAsCamera:
		still = s.video.stillOf(who)
	default:
		s.View(who, keep)
	}
	if still == nil {
		return nil, errors.New("there is no picture of that screen; wait until it is showing")
	}
	return still, nil
}
