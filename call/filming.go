package call

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io"
	"sync/atomic"
	"time"

	"isc/internal/media/camera"
	"isc/internal/stream/rtsp"
)

// slowStart is how long a first picture may take before the user is told of the wait.
const slowStart = 3 * time.Second

func (c *Call) chooseCamera(args []string) error {
	c.camera.choose(pathOf(args))
	if !c.view.Load().live(Video) {
		c.notice("The camera will change once video is on at both ends.")
	}
	return nil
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
// It calls takeOver once it has a picture in hand, and before it uses it.
func (c *Call) film(open func(string) (camera.Source, error), spec string, takeOver func()) (io.Closer, error) {
	source, err := open(spec)
	if err != nil {
		return nil, err
	}
	first, err := c.firstPicture(source, spec)
	if err != nil {
		source.Close()
		return nil, err
	}
	takeOver()
	c.video.SetScreen(spec == camera.Screen)
	c.update(func() { c.self.Camera = true })
	f := &filming{source: source, done: make(chan struct{})}
	go func() {
		defer close(f.done)
		err := c.pump(source, first)
		if f.stopped.Load() {
			return
		}
		if errors.Is(err, io.EOF) {
			err = errors.New("it has no more pictures")
		}
		c.warn(fmt.Errorf("the camera stopped: %w; /camera chooses it again, or another", err))
		c.update(func() { c.self.Camera = false })
	}()
	return f, nil
}

// firstPicture waits for as long as the source is wanted: a pipe may have no writer yet.
func (c *Call) firstPicture(source camera.Source, spec string) (*image.YCbCr, error) {
	var pic *image.YCbCr
	result, slow := make(chan error, 1), time.After(slowStart)
	c.running.Go(func() {
		var err error
		pic, err = source.Next()
		result <- err
	})
	defer c.camera.changed.raise() // for keep, whose signals are taken here
	for *c.camera.choice.Load() == spec && c.camera.wanted(c.view.Load(), spec) {
		select {
		case err := <-result:
			return pic, err
		case <-slow:
			c.notice("Waiting for the first picture from %s.", cmp.Or(rtsp.Redact(spec), "the camera"))
		case <-c.camera.changed:
		case <-c.ctx.Done():
			return nil, errUnwanted
		}
	}
	return nil, errUnwanted
}

func (c *Call) pump(source camera.Source, pic *image.YCbCr) (err error) {
	for ; err == nil; pic, err = source.Next() {
		if err := c.video.Capture(pic, time.Now()); err != nil {
			return err
		}
		c.keepPicture(c.view.Load().self.ID, pic)
	}
	return err
}
