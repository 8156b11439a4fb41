// Package camera supplies pictures in real time from a device, an IP camera,
// the screen, a video file, a photo, a y4m file or pipe, or a test card.
package camera

import (
	"errors"
	"fmt"
	"image"
	"os"
	"strings"
	"time"

	"isc/internal/fifo"
	"isc/internal/stream/rtsp"
)

// A Source is an open camera.
type Source interface {
	// Next waits for the next picture, which is valid until the call after.
	Next() (*image.YCbCr, error)
	// Close may be called from any goroutine. It makes Next fail.
	Close() error
}

// A Device is a camera attached to this machine.
type Device struct {
	Name  string // Name is what Open accepts.
	Label string // Label is the maker's description.
}

// ErrBusy means that a camera is open already, here or in another program.
var ErrBusy = errors.New("busy")

// ErrNoCamera means that the machine has no camera at all.
var ErrNoCamera = errors.New("no camera was found; plug one in, or use --camera test or a video file")

// Open opens the source that spec names: "" for the first camera, "test",
// Screen, an RTSP address, a file, or a device by its name, its label or its
// place in Devices, counted from 1. It does not wait for an IP camera, the
// screen or the writer of a pipe: Next does, and Close ends that wait.
func Open(spec string) (Source, error) {
	if spec == "test" {
		return newCard(), nil
	}
	if spec == Screen {
		return openScreen()
	}
	if rtsp.IsURL(spec) {
		return openRemote(spec)
	}
	if strings.Contains(spec, "://") {
		return nil, fmt.Errorf("camera %q is not an address that isc can open; use one that starts with rtsp://", rtsp.Redact(spec))
	}
	if fifo.Is(spec) {
		return newPipe(spec), nil
	}
	info, err := os.Stat(spec)
	switch {
	case err != nil || info.Mode()&os.ModeDevice != 0:
		return openDevice(spec)
	case info.IsDir():
		return nil, fmt.Errorf("camera %q is a folder; name a video file in it", spec)
	default:
		return openFile(spec)
	}
}

// maxCatchUp is the longest stall that a pacer makes up for by hurrying.
const maxCatchUp = 100 * time.Millisecond

// A pacer releases pictures at a steady rate.
type pacer struct{ due time.Time }

// wait returns when a picture is due, or with os.ErrClosed once closed is.
func (p *pacer) wait(closed <-chan struct{}, interval time.Duration) error {
	if now := time.Now(); now.Sub(p.due) > maxCatchUp {
		p.due = now
	}
	select {
	case <-closed:
	case <-time.After(time.Until(p.due)):
		p.due = p.due.Add(interval)
	}
	select {
	case <-closed:
		return os.ErrClosed
	default:
		return nil
	}
}
