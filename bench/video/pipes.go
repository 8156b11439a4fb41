//go:build linux

package main

import (
	"context"
	"fmt"
	"image"
	"os"
	"time"

	"isc/bench/internal/wan"
	"isc/internal/fifo"
	"isc/internal/media/y4m"
)

// film plays the camera: frame n is taken n intervals after began, however late
// isc reads it. It also returns what the sender put on the wire after the warm-up.
func film(ctx context.Context, path string, frames clip, count int, sender *wan.End) (began time.Time, kbit float64, err error) {
	pipe, err := fifo.Open(ctx, path, os.O_WRONLY)
	if err != nil {
		return began, 0, fmt.Errorf("isc did not open its camera: %w", err)
	}
	defer pipe.Close()
	defer context.AfterFunc(ctx, func() { pipe.Close() })()
	if _, err := fmt.Fprintf(pipe, "YUV4MPEG2 W%d H%d F%d:1 Ip A1:1 C420jpeg\n", width, height, fps); err != nil {
		return began, 0, err
	}
	return play(frames, count, sender, func(frame []byte) error {
		_, err := pipe.Write(append([]byte("FRAME\n"), frame...))
		return err
	})
}

// play hands each stamped frame to write when it is due.
func play(frames clip, count int, sender *wan.End, write func([]byte) error) (began time.Time, kbit float64, err error) {
	frame := make([]byte, frameSize)
	meter := sender.Meter()
	began = time.Now()
	for number := range count {
		copy(frame, frames.frame(number))
		stamp(frame, number)
		time.Sleep(time.Until(takenAt(began, number)))
		if number == warmUp {
			meter = sender.Meter()
		}
		if err := write(frame); err != nil {
			return began, 0, fmt.Errorf("the program stopped reading its camera: %w", err)
		}
	}
	time.Sleep(time.Until(takenAt(began, count)))
	kbit = meter()
	time.Sleep(lastWait)
	return began, kbit, nil
}

func takenAt(began time.Time, number int) time.Time {
	return began.Add(time.Duration(number) * interval)
}

// watch plays the screen, until ctx ends.
func watch(ctx context.Context, path string, frames clip) ([]sighting, error) {
	pipe, err := fifo.Open(ctx, path, os.O_RDONLY)
	if err != nil {
		return nil, fmt.Errorf("isc did not open its video output: %w", err)
	}
	defer pipe.Close()
	defer context.AfterFunc(ctx, func() { pipe.Close() })()
	screen, err := y4m.NewReader(pipe)
	if err != nil {
		return nil, fmt.Errorf("isc showed no picture: %w", err)
	}
	var shown []sighting
	for {
		pic, err := screen.Next()
		switch {
		case ctx.Err() != nil:
			return shown, nil
		case err != nil:
			return nil, fmt.Errorf("isc's video output broke off: %w", err)
		case pic.Rect.Size() != image.Pt(width, height):
			return nil, fmt.Errorf("isc showed a picture of %v, not %dx%d", pic.Rect.Size(), width, height)
		}
		shown = append(shown, frames.sight(time.Now(), pic.Y))
	}
}
