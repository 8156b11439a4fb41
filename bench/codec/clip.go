//go:build linux

package main

import (
	"fmt"
	"image"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"isc/bench/internal/rig"
	"isc/internal/media/picture"
)

const (
	fps = 30
	// fixedCamera shows people who cross a still scene. `scripts/deps bench` installs it.
	fixedCamera = "/usr/share/doc/opencv-doc/examples/data/vtest.avi"
	screen      = "screen"
)

type clip struct {
	name     string
	size     image.Point
	pictures []*image.YCbCr
}

func load(source string, frames int) (clip, error) {
	if source == screen {
		return drawScreen(frames)
	}
	c := clip{name: strings.TrimSuffix(filepath.Base(source), filepath.Ext(source)), size: image.Pt(640, 360)}
	raw, err := rig.Decode(source, "-frames:v", fmt.Sprint(frames), "-s", c.dimensions(), "-pix_fmt", "yuv420p", "-f", "rawvideo")
	c.pictures = c.cut(raw)
	return c, err
}

func (c clip) dimensions() string { return fmt.Sprint(c.size.X, "x", c.size.Y) }

// cut divides raw 4:2:0 video into pictures of the clip's size.
func (c clip) cut(raw []byte) []*image.YCbCr {
	var pictures []*image.YCbCr
	luma := c.size.X * c.size.Y
	for frame := range slices.Chunk(raw[:len(raw)-len(raw)%(luma*3/2)], luma*3/2) {
		pictures = append(pictures, &image.YCbCr{
			Y: frame[:luma], Cb: frame[luma : luma*5/4], Cr: frame[luma*5/4:],
			YStride: c.size.X, CStride: c.size.X / 2,
			SubsampleRatio: image.YCbCrSubsampleRatio420, Rect: image.Rectangle{Max: c.size},
		})
	}
	return pictures
}

// drawScreen shows a page of text that, every three seconds, rests for two and scrolls for one.
func drawScreen(frames int) (clip, error) {
	const lineHeight, step, paper, ink = 20, 4, 235, 16 // pixels, pixels a frame, and brightness
	c := clip{name: screen, size: image.Pt(1280, 720)}
	typeface, err := opentype.Parse(gomono.TTF)
	if err != nil {
		return c, err
	}
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: 15, DPI: 72})
	if err != nil {
		return c, err
	}
	page := image.NewAlpha(image.Rect(0, 0, c.size.X, c.size.Y+step*frames))
	pen := font.Drawer{Dst: page, Src: image.Opaque, Face: face}
	words := strings.Fields("func return if err != nil { } for range := frame picture size.X len(packets) 0 1 // the link rate")
	random := rand.New(rand.NewPCG(1, 1))
	for y := lineHeight; y < page.Rect.Dy(); y += lineHeight {
		pen.Dot = fixed.P(20+36*random.IntN(4), y)
		for range random.IntN(14) {
			pen.DrawString(words[random.IntN(len(words))] + " ")
		}
	}
	top := 0
	for n := range frames {
		if n/fps%3 == 2 {
			top += step
		}
		pic := picture.New(c.size)
		for i := range pic.Y {
			pic.Y[i] = byte(paper - (paper-ink)*int(page.Pix[top*page.Stride+i])/255)
		}
		c.pictures = append(c.pictures, pic)
	}
	return c, nil
}
