//go:build linux

package main

import (
	"fmt"
	"image"
	"image/color"
	"slices"

	"isc/bench/internal/rig"
)

const (
	width, height = 640, 360
	lumaSize      = width * height
	frameSize     = lumaSize * 3 / 2
)

func loadClip(path string, frames int) ([]*image.YCbCr, error) {
	raw, err := rig.Decode(path, "-frames:v", fmt.Sprint(frames), "-s", fmt.Sprint(width, "x", height), "-pix_fmt", "yuv420p", "-f", "rawvideo")
	if err != nil {
		return nil, err
	}
	if len(raw) == 0 || len(raw)%frameSize != 0 {
		return nil, fmt.Errorf("%s holds no whole frames; name a video with -clip", path)
	}
	var clip []*image.YCbCr
	for planes := range slices.Chunk(raw, frameSize) {
		frame := image.NewYCbCr(image.Rect(0, 0, width, height), image.YCbCrSubsampleRatio420)
		frame.Y, frame.Cb, frame.Cr = planes[:lumaSize], planes[lumaSize:lumaSize*5/4], planes[lumaSize*5/4:]
		clip = append(clip, frame)
	}
	return clip, nil
}

// toRGB converts limited-range BT.601, independently of the code under test.
func toRGB(frame *image.YCbCr) *image.RGBA {
	level := func(v float64) uint8 { return uint8(min(max(v+0.5, 0), 255)) }
	img := image.NewRGBA(frame.Rect)
	for i := range lumaSize {
		c := frame.YCbCrAt(i%width, i/width)
		y, cb, cr := (float64(c.Y)-16)*255/219, (float64(c.Cb)-128)*255/224, (float64(c.Cr)-128)*255/224
		img.SetRGBA(i%width, i/width, color.RGBA{level(y + 1.402*cr), level(y - 0.344136*cb - 0.714136*cr), level(y + 1.772*cb), 255})
	}
	return img
}
