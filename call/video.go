package call

import (
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"io"
	"path/filepath"
	"strings"
	"sync/atomic"

	"isc/call/internal/device"
	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/internal/chans"
	"isc/internal/media/picture"
	"isc/internal/media/record"
	"isc/internal/media/y4m"
	"isc/services/video"
	"isc/transport"
)

var defaultVideoSize = image.Pt(640, 360)

// Video joins the camera to the video service, and holds the newest picture of each participant.
type Video struct {
	session *session
	service *video.Service
	camera  *device.Device
	screens videoScreens

	pictures [transport.Everyone]picture.Latest
	changed  chans.Signal
	// out is nil without Options.VideoOut, and recorder unless recording.
	out      *y4m.Recorder
	recorder atomic.Pointer[record.Recorder]

	// fixedSize is true if the user chose the size to ask for. Otherwise that
	// follows paneSize, which changes only within an update of the roster.
	fixedSize bool
	paneSize  image.Point
}

func startVideo(c *Call, port forward.Port) (_ service, err error) {
	options := c.options
	v := &Video{
		session: c.session, changed: chans.NewSignal(), paneSize: c.roster.View().Self.VideoSize,
		fixedSize: options.VideoSize != image.Point{} || options.VideoOut != "",
	}
	if options.VideoOut != "" {
		v.out, err = y4m.Create(options.VideoOut, v.paneSize)
		if err != nil {
			return service{}, err
		}
	}
	v.service = video.New(forward.VideoPort{Port: port}, video.Config{Show: v.show, Sync: c.audio.service.Lag})
	v.screens.video = v
	v.startCamera(options.Camera, options.Hardware.Camera)
	c.video = v
	receiver := forward.Receiver{Packet: v.service.Receive, Batch: copying(v.service.ReceiveBatch)}
	return service{Receiver: receiver, rosterChanged: v.rosterChanged, close: v.close}, nil
}

// copying adapts a receiver of batches that keeps none of their packets.
func copying(receive func(transport.Participant, [][]byte)) func(transport.Participant, [][]byte, func()) {
	return func(from transport.Participant, packets [][]byte, release func()) {
		receive(from, packets)
		release()
	}
}

func (v *Video) close() {
	v.service.Close()
	if v.out != nil {
		v.session.warn(v.out.Close())
	}
}

func (v *Video) rosterChanged(change roster.Change) {
	for _, m := range change.Left() {
		v.service.Leave(m.ID)
	}
	for id := range transport.Everyone {
		if showing(change.Old, id) && !showing(change.Now, id) {
			v.pictures[id].Clear()
			v.pictureChanged()
		}
	}
	v.service.SetSize(wantedSize(change.Now))
	v.service.SetPeerFeatures(change.Now.Common(string(ServiceVideo)))
	v.camera.Refresh()
}

// wantedSize returns the box that satisfies everyone who is watching.
func wantedSize(view *roster.View) (box image.Point) {
	for _, m := range view.Others {
		if m.Services.Has(string(ServiceVideo)) {
			box = image.Pt(max(box.X, m.VideoSize.X), max(box.Y, m.VideoSize.Y))
		}
	}
	return box
}

// showing reports whether a participant's pictures are to be shown here.
func showing(view *roster.View, id transport.Participant) bool {
	return view.Member(id).Camera && (id == view.Self.ID || view.Self.Services.Has(string(ServiceVideo)))
}

func (v *Video) show(from transport.Participant, pic *image.YCbCr) {
	if v.out != nil {
		v.out.Write(pic)
	}
	// A picture that arrives after word that the camera is off would stay up for good.
	if showing(v.session.roster.View(), from) {
		v.pictures[from].Store(pic)
		v.pictureChanged()
	}
}

func (v *Video) pictureChanged() {
	if recorder := v.recorder.Load(); recorder != nil {
		recorder.Look()
	}
	v.changed.Raise()
}

// Changed is signalled, for one reader, when any picture has changed.
func (v *Video) Changed() <-chan struct{} { return v.changed }

// Picture lends view the newest picture of a participant, and reports whether there is one.
func (v *Video) Picture(id transport.Participant, view func(*image.YCbCr)) bool {
	return id < transport.Everyone && v.pictures[id].View(view)
}

// SetSize asks senders for pictures that fit a box, unless [Options] has chosen a size.
func (v *Video) SetSize(box image.Point) {
	v.session.roster.UpdateSelf(func(self *roster.Member) {
		v.paneSize = box
		v.requestSize(self)
	})
}

// requestSize sets the size wanted of senders. A recording needs pictures even while the pane is small or hidden.
func (v *Video) requestSize(self *roster.Member) {
	switch {
	case v.fixedSize:
	case self.Recording:
		self.VideoSize = image.Pt(max(v.paneSize.X, defaultVideoSize.X), max(v.paneSize.Y, defaultVideoSize.Y))
	default:
		self.VideoSize = v.paneSize
	}
}

// Still returns a copy of the picture of the first other participant who has one.
func (v *Video) Still() (*image.RGBA, error) {
	for _, m := range v.session.roster.View().Others {
		if still := v.stillOf(m.ID); still != nil {
			return still, nil
		}
	}
	return nil, errors.New("there is no picture yet; wait until somebody's video is showing")
}

// stillOf returns a copy of a participant's picture, or nil.
func (v *Video) stillOf(id transport.Participant) (still *image.RGBA) {
	v.Picture(id, func(pic *image.YCbCr) { still = picture.RGBA(pic) })
	return still
}

// Snapshot saves [Video.Still] as PNG or JPEG. The event [Saved] gives the name that it got.
func (v *Video) Snapshot(path string) error {
	var encode func(io.Writer, image.Image) error
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		encode = (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode // The screen may be waiting.
	case ".jpg", ".jpeg":
		encode = func(w io.Writer, img image.Image) error { return jpeg.Encode(w, img, &jpeg.Options{Quality: 92}) }
	default:
		return fmt.Errorf("cannot tell the format of %q; end the name with .png or .jpg", path)
	}
	still, err := v.Still()
	if err != nil {
		return err
	}
	return v.session.save(path, 0o666, func(w io.Writer) error { return encode(w, still) })
}
