package camera

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"slices"

	"isc/internal/media/ffmpeg"
	"isc/internal/media/y4m"
)

// A clip plays a y4m stream in real time, over and over.
type clip struct {
	path   string
	in     io.ReadCloser
	frames *y4m.Reader
	pacer  pacer
	ctx    context.Context
	stop   context.CancelFunc
}

func openY4M(path string) (Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unplayable(path, err)
	}
	return newClip(path, file)
}

// movieFilter gives square pixels, at most 1280x720, in limited-range BT.601.
const movieFilter = "scale=w='min(1280,iw*sar)':h='ow/dar',setsar=1," +
	"scale=w=iw:h='min(720,ih)':force_original_aspect_ratio=decrease:out_color_matrix=bt601:out_range=tv"

func openMovie(path string) (Source, error) {
	process, err := ffmpeg.Start(slices.Concat(
		[]string{"-threads", "1", "-stream_loop", "-1"}, ffmpeg.Input(path),
		[]string{"-an", "-vf", movieFilter, "-pix_fmt", "yuv420p", "-f", "yuv4mpegpipe", "-"})...)
	if err != nil {
		return nil, fmt.Errorf("cannot play %s: %w", path, err)
	}
	return newClip(path, process)
}

func newClip(path string, in io.ReadCloser) (Source, error) {
	frames, err := y4m.NewReader(in)
	if err != nil {
		in.Close()
		return nil, unplayable(path, err)
	}
	ctx, stop := context.WithCancel(context.Background())
	return &clip{path: path, in: in, frames: frames, ctx: ctx, stop: stop}, nil
}

func unplayable(path string, err error) error {
	if ended(err) {
		err = errors.New("it holds no pictures")
	}
	return fmt.Errorf("cannot play %s: %w; check that it is a video you can read, or use --camera test", path, err)
}

func ended(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

func (c *clip) Next() (*image.YCbCr, error) {
	pic, err := c.frames.Next()
	if file, ok := c.in.(*os.File); ok && ended(err) { // ffmpeg loops by itself.
		pic, err = c.restart(file)
	}
	if c.ctx.Err() != nil {
		return nil, os.ErrClosed
	}
	if err != nil {
		return nil, unplayable(c.path, err)
	}
	return pic, c.pacer.wait(c.ctx.Done(), c.frames.Interval)
}

func (c *clip) restart(file *os.File) (*image.YCbCr, error) {
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	frames, err := y4m.NewReader(file)
	if err != nil {
		return nil, err
	}
	c.frames = frames
	return frames.Next()
}

func (c *clip) Close() error {
	c.stop()
	return c.in.Close()
}
