package serve

import (
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gortsplib/v5/pkg/base"

	"isc/internal/camera"
	"isc/internal/h264"
	"isc/internal/picture"
)

// A frame is one access unit, or parameter sets alone. It is valid during the call it is passed to.
type frame struct {
	nals      [][]byte
	stamp     uint32 // when it is shown, at clockRate from any origin
	afterLoss bool
}

// A Feed delivers frames in real time, one at a time, until it fails or ctx ends.
type Feed func(ctx context.Context, deliver func(frame)) error

// NewFeed checks what spec names: an RTSP URL, a file, "camera", or anything
// that camera.Open takes. Its errors never quote a URL, which may hold a password.
func NewFeed(spec string) (Feed, error) {
	if scheme, _, _ := strings.Cut(spec, ":"); strings.EqualFold(scheme, "rtsp") || strings.Contains(spec, "://") {
		if _, err := base.ParseURL(spec); err != nil {
			return nil, errors.New("that is no RTSP address; write rtsp://USER:PASSWORD@HOST:PORT/PATH, with odd characters in the password %-escaped")
		}
		return pull(spec), nil
	}
	switch spec {
	case "camera":
		return film(""), nil
	case "test", camera.Screen:
		return film(spec), nil
	}
	info, err := os.Stat(spec)
	if err == nil && info.Mode().IsRegular() {
		return play(spec), nil
	}
	if err != nil || info.IsDir() { // only opening tells a camera's label from a slip
		cam, err := camera.Open(spec)
		if err != nil {
			return nil, fmt.Errorf("neither a video file nor a camera: %w", err)
		}
		cam.Close()
	}
	return film(spec), nil
}

const keyInterval = 2 * time.Second

// film encodes a camera's pictures.
func film(spec string) Feed {
	return func(ctx context.Context, deliver func(frame)) error {
		cam, err := camera.Open(spec)
		if err != nil {
			return err
		}
		ctx, cancel := context.WithCancel(ctx)
		closed := make(chan struct{})
		context.AfterFunc(ctx, func() { cam.Close(); close(closed) })
		var c coder
		defer func() { cancel(); <-closed; c.close() }()
		for began, keyed := time.Now(), time.Now(); ; {
			pic, err := cam.Next()
			if err != nil {
				return err
			}
			now := time.Now()
			key := now.Sub(keyed) >= keyInterval
			if key {
				keyed = now
			}
			stream, err := c.encode(pic, key)
			if err != nil {
				return err
			}
			deliver(frame{nals: slices.Collect(h264.Units(stream)), stamp: ticks(now.Sub(began))})
		}
	}
}

// A coder encodes pictures of any size, shrunk to fit 1920x1080.
type coder struct {
	encoder *h264.Encoder
	scaler  picture.Scaler
	scaled  *image.YCbCr
}

func (c *coder) encode(pic *image.YCbCr, key bool) (_ []byte, err error) {
	const bitsPerPixel = 3 // a second: 2.8 Mbit/s at 1280x720
	size := picture.Shrink(pic.Rect.Size(), image.Pt(1920, 1080))
	if size != pic.Rect.Size() {
		c.scaled = picture.Reuse(c.scaled, size)
		c.scaler.Scale(c.scaled, pic)
		pic = c.scaled
	}
	if c.encoder == nil || c.encoder.Size() != size {
		c.close()
		if c.encoder, err = h264.NewEncoder(size, h264.Rate{Bits: max(bitsPerPixel*size.X*size.Y, 200_000), Frames: 30}); err != nil {
			return nil, err
		}
	}
	return c.encoder.Encode(pic, key)
}

func (c *coder) close() {
	if c.encoder != nil {
		c.encoder.Close()
	}
}
