//go:build linux

package main

import (
	"context"
	"fmt"
	"image"
	"os"
	"time"

	"isc/bench/internal/wan"
	"isc/internal/media/y4m"
)

// film plays the camera: frame n is taken n intervals after began, however late
// isc reads it. It also returns what the sender put on the wire after the warm-up.
func film(ctx context.Context, path string, frames clip, count int, sender *wan.End) (began time.Time, kbit float64, err error) {
	pipe, err := y4m.OpenPipe(ctx, path, os.O_WRONLY)
	if err != nil {
		return began, 0, fmt.Errorf("isc did not open its camera: %w", err)
	}
	defer pipe.Close()
	defer context.AfterFunc(ctx, func() { pipe.Close() })()
	if _, err := fmt.Fprintf(pipe, "YUV4MPEG2 W%d H%d F%d:1 Ip A1:1 C420jpeg\n", width, height, fps); err != nil {
		return began, 0, err
	}
	const marker = "FRAME\n"
	record := append([]byte(marker), make([]byte, frameSize)...)
	meter := sender.Meter()
	began = time.Now()
	for number := range count {
		copy(record[len(marker):], frames.frame(number))
		stamp(record[len(marker):], number)
		time.Sleep(time.Until(takenAt(began, number)))
		if number == warmUp {
			meter = sender.Meter()
		}
		if _, err := pipe.Write(record); err != nil {
			return began, 0, fmt.Errorf("isc stopped reading its camera: %w", err)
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
	pipe, err := y4m.OpenPipe(ctx, path, os.O_RDONLY)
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
		s := sighting{at: time.Now()}
		if s.number, s.legible = readStamp(pic.Y); s.legible {
			s.psnr = frames.psnr(s.number, pic.Y)
		}
		shown = append(shown, s)
	}
}
