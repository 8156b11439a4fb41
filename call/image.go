package call

import (
	"errors"
	"image"
	"sync/atomic"
	"time"

	"isc/call/internal/forward"
	"isc/internal/chans"
	"isc/services/imageedit"
	"isc/sketch"
)

// imagePatience is how long a caller waits for work on the image. Work that takes
// longer goes on in the background, so that the screen does not freeze.
const imagePatience = 30 * time.Millisecond

// A SharedImage is the image that everyone edits together. Open, Share, Apply,
// Undo, Redo and Save run in the order of their calls. One that takes long
// returns nil at once, and its error comes as a [Problem].
type SharedImage struct {
	session *session
	service *imageedit.Service
	changed chans.Signal
	// reported is the version of the last Image event.
	reported atomic.Int64
}

func startImage(c *Call, port forward.Port) (service, error) {
	i := &SharedImage{session: c.session, changed: chans.NewSignal()}
	i.service = imageedit.New(port, imageedit.Config{Failed: c.warn, Changed: i.report, Labelled: c.fonts.check})
	c.image = i
	return service{
		Receiver:      forward.Receiver{Batch: copying(i.service.ReceiveBatch), Message: byID(i.service.ReceiveMessage)},
		rosterChanged: keepInTouch(ServiceImage, i.service), flush: i.service.Close,
	}, nil
}

func (i *SharedImage) report() {
	i.changed.Raise()
	i.View(func(s imageedit.Scene) {
		if version := int64(s.Version); s.Progress == 1 && i.reported.Swap(version) != version {
			i.session.events.add(Image{s.Size.X, s.Size.Y})
		}
	})
}

// Changed is signalled, for one reader, when the image or its progress has changed.
func (i *SharedImage) Changed() <-chan struct{} { return i.changed }

// View lends see the image as it is now.
func (i *SharedImage) View(see func(imageedit.Scene)) { i.service.View(see) }

// Add draws a shape on the image.
func (i *SharedImage) Add(shape sketch.Shape) error { return i.service.Add(shape) }

// Erase removes the shape near a point.
func (i *SharedImage) Erase(at image.Point, radius int) error { return i.service.Erase(at, radius) }

// Move shifts the shape near a point.
func (i *SharedImage) Move(at image.Point, radius int, by image.Point) error {
	return i.service.Move(at, radius, by)
}

// Open shares the image in a file.
func (i *SharedImage) Open(path string) error {
	return i.edit(func() error { return i.service.Open(path) })
}

// Share shares an image, which must not change afterwards.
func (i *SharedImage) Share(img image.Image) error {
	return i.edit(func() error { return i.service.Share(img) })
}

// Apply crops, turns or otherwise edits the image.
func (i *SharedImage) Apply(e imageedit.Edit) error {
	return i.edit(func() error { return i.service.Apply(e) })
}

// Undo takes back this side's last action.
func (i *SharedImage) Undo() error { return i.edit(i.service.Undo) }

// Redo does it again.
func (i *SharedImage) Redo() error { return i.edit(i.service.Redo) }

// Save saves the image, and the event [Saved] gives the name that it got. It works
// with the service off too, so that switching it off loses nothing.
func (i *SharedImage) Save(path string) error {
	return i.queue(func() error {
		saved, err := i.service.Save(i.session.ctx, path)
		if err == nil {
			i.session.events.add(Saved{saved})
		}
		return err
	})
}

func (i *SharedImage) edit(change func() error) error {
	if err := i.session.require(ServiceImage); err != nil {
		return err
	}
	return i.queue(change)
}

func (i *SharedImage) queue(job func() error) error {
	result, gone := make(chan error), make(chan struct{})
	defer close(gone)
	err := i.service.Queue(func() {
		err := job()
		if errors.Is(err, imageedit.ErrNoImage) {
			err = errors.New("no image is being shared; type /image open FILE first")
		}
		select {
		case result <- err:
		case <-gone:
			i.session.warn(err)
		}
	})
	if err != nil {
		return err
	}
	select {
	case err := <-result:
		return err
	case <-time.After(imagePatience):
		return nil
	}
}
