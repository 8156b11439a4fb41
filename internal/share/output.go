package share

import (
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"sync/atomic"
	"time"

	"isc/internal/chans"
	"isc/internal/errno"
	"isc/internal/fifo"
	"isc/transport"
)

// An Output writes the frames received to a file or a pipe, as one PPM picture after
// another. When it is slower than the frames, only the newest is written.
type Output struct {
	path string
	// file is nil until a pipe has a reader.
	file   *os.File
	newest atomic.Uint32
	wake   chans.Signal
}

// CreateOutput does not wait for a pipe's reader.
func CreateOutput(path string) (_ *Output, err error) {
	o := &Output{path: path, wake: chans.NewSignal()}
	if !fifo.Is(path) {
		o.file, err = os.Create(path)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write shared screens: %w; choose a path you can write to", err)
	}
	return o, nil
}

// Changed says whose frame to write next.
func (o *Output) Changed(who transport.Participant) {
	o.newest.Store(uint32(who))
	o.wake.Raise()
}

// Run writes until ctx is done or a pipe's reader leaves.
func (o *Output) Run(ctx context.Context, s *Service) (err error) {
	if o.file == nil {
		o.file, err = fifo.Open(ctx, o.path, os.O_WRONLY)
	}
	if err == nil {
		// A regular file has no deadlines, and needs none.
		defer context.AfterFunc(ctx, func() { _ = o.file.SetWriteDeadline(time.Now()) })()
		err = errors.Join(o.stream(ctx, s), o.file.Close())
	}
	if err == nil || ctx.Err() != nil || errors.Is(err, errno.BrokenPipe) {
		return nil
	}
	return fmt.Errorf("the output of shared screens stopped: %w", err)
}

func (o *Output) stream(ctx context.Context, s *Service) error {
	var last ppm
	for {
		select {
		case <-o.wake:
		case <-ctx.Done():
			return nil
		}
		if s.View(transport.Participant(o.newest.Load()), last.follow) {
			if _, err := o.file.Write(last.data); err != nil {
				return err
			}
		}
	}
}

// A ppm is the bytes of a PPM picture, and the image and version that they show.
type ppm struct {
	data    []byte
	image   *image.RGBA
	version uint64
}

// follow converts what has changed.
func (p *ppm) follow(f Frame) {
	size := f.Image.Rect.Size()
	if p.image != f.Image {
		header := fmt.Appendf(nil, "P6\n%d %d\n255\n", size.X, size.Y)
		*p = ppm{data: append(header, make([]byte, 3*size.X*size.Y)...), image: f.Image}
	}
	area, pixels := f.ChangedSince(p.version), p.data[len(p.data)-3*size.X*size.Y:]
	p.version = f.Version
	for y := area.Min.Y; y < area.Max.Y; y++ {
		from, to := f.Image.Pix[f.Image.PixOffset(area.Min.X, y):], pixels[3*(y*size.X+area.Min.X):]
		for x := range area.Dx() {
			*(*[3]byte)(to[3*x:]) = [3]byte(from[4*x:])
		}
	}
}
