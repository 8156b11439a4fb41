package serve

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"isc/internal/media/camera"
	"isc/internal/stream/rtsp"
)

// A frame is one access unit, or parameter sets alone. It is valid during the call it is passed to.
type frame struct {
	nals      [][]byte
	stamp     uint32 // It is shown at this time, at clockRate from any origin.
	afterLoss bool
}

// A Feed delivers frames in real time, one at a time, until it fails or ctx ends.
type Feed func(ctx context.Context, deliver func(frame)) error

// NewFeed checks what spec names: an RTSP URL, a file, "camera", or anything
// that camera.Open takes. Its errors never quote a URL, which may hold a password.
func NewFeed(spec string) (Feed, error) {
	if scheme, _, _ := strings.Cut(spec, ":"); strings.EqualFold(scheme, "rtsp") || strings.Contains(spec, "://") {
		if rtsp.Check(spec) != nil {
			return nil, errors.New("that is no RTSP address; write rtsp://USER:PASSWORD@HOST:PORT/PATH, with odd characters in the password %-escaped")
		}
		return pull(spec), nil
	}
	switch spec {
	case "camera":
		return encodeCamera(""), nil
	case "test", camera.Screen:
		return encodeCamera(spec), nil
	}
	info, err := os.Stat(spec)
	if err == nil && info.Mode().IsRegular() {
		return play(spec), nil
	}
	if err != nil || info.IsDir() { // Only opening it tells a camera's label from a typing mistake.
		cam, err := camera.Open(spec)
		if err != nil {
			return nil, fmt.Errorf("neither a video file nor a camera: %w", err)
		}
		cam.Close()
	}
	return encodeCamera(spec), nil
}
