package y4m

import (
	"context"
	"errors"
	"fmt"
	"image"
	"log/slog"
	"os"
	"time"

	"isc/internal/chans"
	"isc/internal/errno"
	"isc/internal/fifo"
	"isc/internal/media/picture"
)

// lastWrite is how long Close lets a pipe's reader take over the last picture.
const lastWrite = 200 * time.Millisecond

// A Recorder writes pictures to a file or a pipe from a goroutine of its own.
// When the output is slower than the pictures, only the newest is kept. It is
// safe for concurrent use.
type Recorder struct {
	size   image.Point
	latest picture.Latest
	wake   chans.Signal
	stop   context.CancelFunc
	done   chan struct{}
	err    error // It is set before done is closed.
}

// Create starts a stream of pictures of the given size at path. It does not
// wait for a pipe's reader.
func Create(path string, size image.Point) (*Recorder, error) {
	if min(size.X, size.Y) < 2 || max(size.X, size.Y) > maxSide {
		return nil, fmt.Errorf("cannot write %dx%d video; each side must be 2 to %d pixels", size.X, size.Y, maxSide)
	}
	var file *os.File
	if !fifo.Is(path) {
		var err error
		file, err = os.Create(path)
		if err != nil {
			return nil, fmt.Errorf("cannot write video: %w; choose a path you can write to", err)
		}
	}
	ctx, stop := context.WithCancel(context.Background())
	r := &Recorder{size: size, wake: chans.NewSignal(), stop: stop, done: make(chan struct{})}
	go func() {
		defer close(r.done)
		if err := r.run(ctx, path, file); err != nil && !readerLeft(err) {
			r.err = fmt.Errorf("video output stopped: %w", err)
			slog.Error("video output stopped", "error", err)
		}
	}()
	return r, nil
}

// readerLeft tells the ordinary ends of a pipe from failures.
func readerLeft(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, errno.BrokenPipe)
}

// Write queues a copy of pic, to be scaled and letterboxed. It never waits for
// the output.
func (r *Recorder) Write(pic *image.YCbCr) {
	r.latest.Store(pic)
	r.wake.Raise()
}

// Close writes the last picture and ends the stream. It returns the error that
// stopped the output, if one did.
func (r *Recorder) Close() error {
	r.stop()
	<-r.done
	return r.err
}

func (r *Recorder) run(ctx context.Context, path string, file *os.File) (err error) {
	if file == nil {
		file, err = fifo.Open(ctx, path, os.O_WRONLY)
		if err != nil {
			return err
		}
	}
	// A regular file has no deadlines, and needs none.
	defer context.AfterFunc(ctx, func() { _ = file.SetWriteDeadline(time.Now().Add(lastWrite)) })()
	return errors.Join(r.stream(ctx, file), file.Close())
}

func (r *Recorder) stream(ctx context.Context, file *os.File) error {
	_, err := fmt.Fprintf(file, "%s W%d H%d F30:1 Ip A1:1 C420jpeg XCOLORRANGE=LIMITED\n", signature, r.size.X, r.size.Y)
	frame, pic := newFrame(r.size)
	var scaler picture.Scaler
	for ending := false; err == nil && !ending; {
		select {
		case <-r.wake:
		case <-ctx.Done():
			ending = true
		}
		if r.latest.Take(func(src *image.YCbCr) { scaler.Letterbox(pic, src) }) {
			_, err = file.Write(frame)
		}
	}
	return err
}

// newFrame returns the bytes of a frame and a picture whose planes lie in them.
func newFrame(size image.Point) ([]byte, *image.YCbCr) {
	const marker = "FRAME\n"
	pic := picture.New(size)
	luma, chroma := len(pic.Y), len(pic.Cb)
	frame := append([]byte(marker), make([]byte, luma+2*chroma)...)
	planes := frame[len(marker):]
	pic.Y, pic.Cb, pic.Cr = planes[:luma], planes[luma:][:chroma], planes[luma+chroma:]
	return frame, pic
}
