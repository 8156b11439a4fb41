package desktop

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"sync"
	"time"

	"isc/internal/chans"
)

// A stream is a Source whose pictures another program writes. It keeps only the
// newest, and drops those that repeat the one before.
type stream struct {
	name    string
	program io.Closer
	arrived chans.Signal  // It has a value after a new picture.
	ended   chan struct{} // It is closed once err is set.
	err     error

	mu     sync.Mutex
	newest *image.RGBA
	closed bool

	shown *image.RGBA // It belongs to Next.
}

// A decoder reads one picture, into reuse if that has the right size.
type decoder func(r *bufio.Reader, reuse *image.RGBA) (*image.RGBA, error)

// openStream reads a program's pictures, and waits for the first. The remedy is
// shown if the program fails.
func openStream(ctx context.Context, name string, want request, program io.ReadCloser, decode decoder, remedy string) (Source, error) {
	s := &stream{name: name, program: program, arrived: chans.NewSignal(), ended: make(chan struct{})}
	if want.kind == region {
		s.name = regionName(want.area)
	}
	go func() {
		defer close(s.ended)
		s.err = s.receive(bufio.NewReader(program), decode, want, remedy)
	}()
	var err error
	select {
	case <-s.arrived:
		s.arrived.Raise()
		return s, nil
	case <-s.ended:
		err = s.err
	case <-time.After(answerTimeout):
		err = fmt.Errorf("no picture came in %v; %s", answerTimeout, remedy)
	case <-ctx.Done():
		err = ctx.Err()
	}
	s.Close()
	return nil, err
}

func (s *stream) receive(r *bufio.Reader, decode decoder, want request, remedy string) (err error) {
	var whole *image.RGBA
	for {
		whole, err = decode(r, whole)
		if errors.Is(err, io.EOF) || errors.Is(err, errStopped) {
			return errStopped
		}
		if err != nil {
			return fmt.Errorf("%w; %s", err, remedy)
		}
		area := whole.Rect
		if want.kind == region {
			if area, err = clip(want.area, whole.Rect.Size()); err != nil {
				return err
			}
		}
		s.store(whole.SubImage(area).(*image.RGBA))
	}
}

var errStopped = errors.New("the desktop stopped the capture")

func (s *stream) store(pic *image.RGBA) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var changed bool
	if s.newest, changed = update(s.newest, pic); changed {
		s.arrived.Raise()
	}
}

// update makes dst a copy of src at the origin, and reports whether it differed.
func update(dst, src *image.RGBA) (_ *image.RGBA, changed bool) {
	size := src.Rect.Size()
	if dst == nil || dst.Rect.Size() != size {
		dst, changed = image.NewRGBA(image.Rectangle{Max: size}), true
	}
	for y := range size.Y {
		to, from := dst.Pix[y*dst.Stride:][:4*size.X], src.Pix[y*src.Stride:][:4*size.X]
		if !bytes.Equal(to, from) {
			copy(to, from)
			changed = true
		}
	}
	return dst, changed
}

func (s *stream) Name() string { return s.name }

func (s *stream) Next(ctx context.Context) (*image.RGBA, error) {
	var err error
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-s.ended:
		err = s.err
	case <-s.arrived:
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, os.ErrClosed
	}
	if err != nil {
		return nil, err
	}
	s.shown, _ = update(s.shown, s.newest)
	return s.shown, nil
}

func (s *stream) Close() error {
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	err := s.program.Close()
	<-s.ended
	return err
}

// maxSide bounds a picture's width and height, in pixels.
const maxSide = 16384

// sized returns reuse if it has the given size, and otherwise a new picture.
func sized(reuse *image.RGBA, size image.Point) (*image.RGBA, error) {
	if min(size.X, size.Y) < 1 || max(size.X, size.Y) > maxSide {
		return nil, fmt.Errorf("a picture of %dx%d cannot be shared", size.X, size.Y)
	}
	if reuse != nil && reuse.Rect.Size() == size {
		return reuse, nil
	}
	return image.NewRGBA(image.Rectangle{Max: size}), nil
}
