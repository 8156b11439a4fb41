package call

import (
	"errors"
	"fmt"
	"image"
	"io"
	"sync/atomic"
	"time"

	"isc/internal/camera"
	"isc/internal/picture"
	"isc/internal/y4m"
	"isc/transport"
)

var defaultVideoSize = image.Pt(640, 360)

// sight holds the newest picture of each participant for whoever shows them.
type sight struct {
	pictures [transport.Everyone]picture.Latest
	fresh    signal
	out      *y4m.Recorder // may be nil
}

func (s *sight) open(path string, size image.Point) (err error) {
	s.fresh = newSignal()
	if path != "" {
		s.out, err = y4m.Create(path, size)
	}
	return err
}

func (s *sight) close() error {
	if s.out == nil {
		return nil
	}
	return s.out.Close()
}

func (c *Call) show(from transport.Participant, pic *image.YCbCr) {
	if c.sight.out != nil {
		c.sight.out.Write(pic)
	}
	c.keepPicture(from, pic)
}

func (c *Call) keepPicture(id transport.Participant, pic *image.YCbCr) {
	c.sight.pictures[id].Store(pic)
	c.sight.fresh.raise()
}

func (c *Call) forgetPicture(id transport.Participant) {
	c.sight.pictures[id].Clear()
	c.sight.fresh.raise()
}

// Pictures is signalled when any picture has changed.
func (c *Call) Pictures() <-chan struct{} { return c.sight.fresh }

// Picture lends view the newest picture of a participant, and reports whether there is one.
func (c *Call) Picture(id transport.Participant, view func(*image.YCbCr)) bool {
	return id < transport.Everyone && c.sight.pictures[id].View(view)
}

// SetVideoSize asks senders for pictures that fit a box, unless the user has chosen a size.
func (c *Call) SetVideoSize(box image.Point) {
	if c.options.VideoSize == (image.Point{}) && c.options.VideoOut == "" {
		c.update(func() { c.self.VideoSize = box })
	}
}

// wantedVideoSize returns a box that satisfies everyone who is watching.
func (v *view) wantedVideoSize() (box image.Point) {
	for _, m := range v.others {
		if m.Services.Has(Video) {
			box = image.Pt(max(box.X, m.VideoSize.X), max(box.Y, m.VideoSize.Y))
		}
	}
	return box
}

// filming is a camera being read.
type filming struct {
	source  camera.Source
	stopped atomic.Bool
	done    chan struct{}
}

func (f *filming) Close() error {
	f.stopped.Store(true)
	err := f.source.Close()
	<-f.done
	return err
}

// film opens a camera and feeds the self view and the video service from it.
func (c *Call) film(open func(string) (camera.Source, error), spec string) (io.Closer, error) {
	source, err := open(spec)
	if err != nil {
		return nil, err
	}
	f, self := &filming{source: source, done: make(chan struct{})}, c.view.Load().self.ID
	go func() {
		defer close(f.done)
		defer c.forgetPicture(self)
		err := c.pump(source, self)
		if f.stopped.Load() {
			return
		}
		if errors.Is(err, io.EOF) {
			err = errors.New("it has no more pictures")
		}
		c.warn(fmt.Errorf("the camera stopped: %w; /off video and /on video try it again", err))
		c.update(func() { c.self.Camera = false })
	}()
	return f, nil
}

func (c *Call) pump(source camera.Source, self transport.Participant) error {
	for {
		pic, err := source.Next()
		if err != nil {
			return err
		}
		if err := c.video.Capture(pic, time.Now()); err != nil {
			return err
		}
		c.keepPicture(self, pic)
	}
}
