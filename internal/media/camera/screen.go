package camera

import (
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"runtime"
	"slices"
	"time"

	"isc/internal/media/ffmpeg"
	"isc/internal/media/y4m"
)

// Screen is the source that shows this machine's display.
const Screen = "screen"

const (
	// screenRate is pictures a second. Text gains more from sharp ones than from many.
	screenRate = "15"
	// screenFilter renumbers the pictures, or ffmpeg would make up for a stall
	// with copies of an old one. Lanczos keeps small text legible.
	screenFilter = "setpts=N/(" + screenRate + "*TB),scale=w='min(1280,iw)':h='min(720,ih)':" +
		"force_original_aspect_ratio=decrease:flags=lanczos:out_color_matrix=bt601:out_range=tv"
	// screenTimeout bounds the wait for a display that never answers.
	screenTimeout = 8 * time.Second
)

// A grabber is one system's way to capture its display.
type grabber struct {
	input  []string // These are ffmpeg's arguments.
	remedy string   // It is shown when the grab fails.
}

func chooseGrabber(system string, getenv func(string) string) (grabber, error) {
	switch display := getenv("DISPLAY"); {
	case system == "darwin":
		return grabber{
			[]string{"-f", "avfoundation", "-capture_cursor", "1", "-i", "Capture screen 0:none"},
			"allow your terminal under System Settings, Privacy & Security, Screen Recording",
		}, nil
	case system == "windows":
		return grabber{[]string{"-f", "gdigrab", "-i", "desktop"}, "run isc on an unlocked desktop"}, nil
	case getenv("XDG_SESSION_TYPE") == "wayland" || getenv("WAYLAND_DISPLAY") != "":
		// Xwayland would open, and show black.
		return grabber{}, errors.New("ffmpeg cannot capture a Wayland desktop; log in to an X11 session, " +
			"or have a screen recorder write y4m to a named pipe and use that as the camera")
	case display == "":
		return grabber{}, errors.New("there is no display; run isc on a desktop, or set DISPLAY to one")
	default:
		return grabber{[]string{"-f", "x11grab", "-i", display}, "check that DISPLAY names an X server that you may use"}, nil
	}
}

// A screen gives the display's pictures as ffmpeg takes them.
type screen struct {
	io.ReadCloser             // ffmpeg
	frames        *y4m.Reader // It is nil until the first Next.
	remedy        string
}

func openScreen() (Source, error) {
	grab, err := chooseGrabber(runtime.GOOS, os.Getenv)
	if err != nil {
		return nil, fmt.Errorf("cannot share the screen: %w", err)
	}
	process, err := ffmpeg.Start(slices.Concat(
		[]string{"-probesize", "32", "-framerate", screenRate}, grab.input, // Probing would queue old pictures.
		[]string{"-vf", screenFilter, "-r", screenRate, "-pix_fmt", "yuv420p", "-flush_packets", "1", "-f", "yuv4mpegpipe", "-"})...)
	if err != nil {
		return nil, fmt.Errorf("cannot share the screen: %w", err)
	}
	return &screen{ReadCloser: process, remedy: grab.remedy}, nil
}

// start waits for the stream's header.
func (s *screen) start() (err error) {
	giveUp := time.AfterFunc(screenTimeout, func() { s.Close() })
	s.frames, err = y4m.NewReader(s)
	if !giveUp.Stop() {
		return errors.New("the display does not answer")
	}
	return err
}

func (s *screen) Next() (*image.YCbCr, error) {
	if s.frames == nil {
		if err := s.start(); err != nil {
			return nil, s.explain(err)
		}
	}
	pic, err := s.frames.Next()
	if err != nil {
		return nil, s.explain(err)
	}
	return pic, nil
}

func (s *screen) explain(err error) error {
	return fmt.Errorf("cannot share the screen: %w; %s", err, s.remedy)
}
