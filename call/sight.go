package call

import (
	"image"

	"isc/internal/media/picture"
	"isc/internal/media/y4m"
	"isc/transport"
)

var defaultVideoSize = image.Pt(640, 360)

var sightCommands = []Command{
	{"/camera SOURCE...", "change to another camera, screen, a file, test, default or none", (*Call).chooseCamera},
	{"/snapshot FILE...", "save the picture you are watching, as .png or .jpg", (*Call).snapshot},
}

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
	// A picture that arrives after word that the camera is off would stay up for good.
	v := c.view.Load()
	if m, _ := v.member(from); m.Camera && v.self.Services.Has(Video) {
		c.keepPicture(from, pic)
	}
}

func (c *Call) keepPicture(id transport.Participant, pic *image.YCbCr) {
	c.sight.pictures[id].Store(pic)
	c.recording.look()
	c.sight.fresh.raise()
}

func (c *Call) forgetPicture(id transport.Participant) {
	c.sight.pictures[id].Clear()
	c.recording.look()
	c.sight.fresh.raise()
}

// Pictures is signalled when any picture has changed.
func (c *Call) Pictures() <-chan struct{} { return c.sight.fresh }

// Picture lends view the newest picture of a participant, and reports whether there is one.
func (c *Call) Picture(id transport.Participant, view func(*image.YCbCr)) bool {
	return id < transport.Everyone && c.sight.pictures[id].View(view)
}

// SetVideoSize asks senders for pictures that fit a box, unless the user has chosen a size.
func (c *Call) SetVideoSize(box image.Point) { c.update(func() { c.askForPictures(box) }) }

// wantedVideoSize returns a box that satisfies everyone who is watching.
func (v *view) wantedVideoSize() (box image.Point) {
	for _, m := range v.others {
		if m.Services.Has(Video) {
			box = image.Pt(max(box.X, m.VideoSize.X), max(box.Y, m.VideoSize.Y))
		}
	}
	return box
}
