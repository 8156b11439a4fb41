//go:build linux

package main

import (
	"context"
	"image"
	"math"
	"sync"
	"time"

	"isc/internal/chans"
)

// A frame is a picture that the far end has decoded.
type frame struct {
	at   time.Time
	size image.Point
	// luma gives the brightness of a pixel, counted row by row, from 0 to 255.
	luma func(pixel int) float64
}

// brightness is BT.601's luma, of a pixel that starts with red, green and blue.
func brightness(rgb []byte) float64 {
	return 0.299*float64(rgb[0]) + 0.587*float64(rgb[1]) + 0.114*float64(rgb[2])
}

// near reports whether the mean squared error in an area is at most limit.
func (f frame) near(truth *image.RGBA, area image.Rectangle, limit float64) bool {
	return f.meanError(truth, area, limit) <= limit
}

// meanError returns the mean squared error of luma in an area. To spare the
// machine, it stops counting once that is sure to be above limit.
func (f frame) meanError(truth *image.RGBA, area image.Rectangle, limit float64) (mean float64) {
	if f.size != truth.Rect.Size() {
		return math.Inf(1)
	}
	pixels := float64(area.Dx() * area.Dy())
	for y := area.Min.Y; y < area.Max.Y && mean <= limit; y++ {
		for pixel := y*f.size.X + area.Min.X; pixel < y*f.size.X+area.Max.X; pixel++ {
			difference := f.luma(pixel) - brightness(truth.Pix[4*pixel:])
			mean += difference * difference / pixels
		}
	}
	return mean
}

func decibels(meanError float64) float64 { return 10 * math.Log10(255*255/meanError) }

func errorAt(decibels float64) float64 { return 255 * 255 / math.Pow(10, decibels/10) }

// A viewer holds the newest frame of the far end.
type viewer struct {
	mu      sync.Mutex
	newest  frame
	changed chans.Signal
}

func newViewer() *viewer { return &viewer{changed: chans.NewSignal()} }

// show replaces the frame, after which the one before is no longer read.
func (v *viewer) show(f frame) {
	v.mu.Lock()
	v.newest = f
	v.mu.Unlock()
	v.changed.Raise()
}

// await returns the milliseconds from now until a frame that is good was
// decoded. They are infinite if none came within patience.
func (v *viewer) await(ctx context.Context, patience time.Duration, good func(frame) bool) float64 {
	began, timeout := time.Now(), time.After(patience)
	for {
		v.mu.Lock()
		found, at := good(v.newest), v.newest.at
		v.mu.Unlock()
		if found {
			return max(at.Sub(began).Seconds()*1000, 0)
		}
		select {
		case <-v.changed:
		case <-timeout:
			return math.Inf(1)
		case <-ctx.Done():
			return math.Inf(1)
		}
	}
}

// psnr scores the newest frame, in dB.
func (v *viewer) psnr(truth *image.RGBA) float64 {
	v.mu.Lock()
	defer v.mu.Unlock()
	return decibels(v.newest.meanError(truth, truth.Rect, math.Inf(1)))
}
