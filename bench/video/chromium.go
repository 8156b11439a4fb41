//go:build linux

package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/binary"
	"fmt"
	"image"
	"net/http"
	"time"

	"github.com/coder/websocket"

	"isc/bench/internal/browser"
	"isc/bench/internal/wan"
	"isc/internal/media/picture"
)

//go:embed call.html
var page []byte

// measureChromium makes a WebRTC call with Chromium's defaults. Frames go in and come out over
// WebSockets on loopback. They are timed as they leave the decoder, before any smoothing or painting.
func measureChromium(ctx context.Context, path string, link *wan.Link, frames clip) (result, error) {
	count := warmUp + *seconds*fps
	ctx, stop := context.WithTimeout(ctx, time.Duration(count)*interval+time.Minute)
	defer stop()
	board := browser.NewSwitchboard(page)
	cameras, sightings := make(chan *websocket.Conn, 1), make(chan []sighting, 1)
	board.HandleFunc("GET /camera", func(w http.ResponseWriter, r *http.Request) {
		if conn, err := websocket.Accept(w, r, nil); err == nil {
			cameras <- conn
		}
	})
	board.HandleFunc("GET /screen", func(w http.ResponseWriter, r *http.Request) {
		var shown []sighting
		if conn, err := websocket.Accept(w, r, nil); err == nil {
			shown = watchPage(ctx, conn, frames)
		}
		sightings <- shown
	})
	hangUp, err := browser.Call(ctx, link, path, board)
	if err != nil {
		return result{}, err
	}
	defer hangUp()

	var camera *websocket.Conn
	select {
	case camera = <-cameras:
	case <-ctx.Done():
		return result{}, fmt.Errorf("the page did not open its camera: %w", ctx.Err())
	}
	defer func() { _ = camera.CloseNow() }()
	began, kbit, err := play(frames, count, &link.A, func(frame []byte) error {
		return camera.Write(ctx, websocket.MessageBinary, frame)
	})
	if err != nil {
		return result{}, err
	}
	stop()
	var shown []sighting
	select {
	case shown = <-sightings:
	case <-time.After(5 * time.Second): // The page never opened its screen, which score reports.
	}
	r, err := score(began, count, shown)
	r.kbit = kbit
	r.age, r.ageP95 = ages(began, count, shown)
	return r, err
}

// watchPage plays the screen until ctx ends. Frames that Chromium sent smaller are scaled back up.
func watchPage(ctx context.Context, conn *websocket.Conn, frames clip) (shown []sighting) {
	defer func() { _ = conn.CloseNow() }()
	conn.SetReadLimit(2 * frameSize)
	var scaler picture.Scaler
	full := image.NewYCbCr(image.Rect(0, 0, width, height), image.YCbCrSubsampleRatio420)
	for {
		_, message, err := conn.Read(ctx)
		if err != nil {
			return shown
		}
		var header struct{ Width, Height, UnixMilli float64 }
		body := bytes.NewBuffer(message)
		if binary.Read(body, binary.NativeEndian, &header) != nil {
			return shown
		}
		pic := image.NewYCbCr(image.Rect(0, 0, int(header.Width), int(header.Height)), image.YCbCrSubsampleRatio420)
		copy(pic.Y, body.Bytes()) // Only luma is scored.
		if pic.Rect != full.Rect {
			scaler.Scale(full, pic)
			pic = full
		}
		shown = append(shown, frames.sight(time.UnixMilli(int64(header.UnixMilli)), pic.Y))
	}
}
