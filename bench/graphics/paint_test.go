//go:build linux

package main

import (
	"image"
	"image/color"
	"testing"
)

func TestOutputIsPaintedAsATerminalWould(t *testing.T) {
	const colours = "\x1b[38;2;255;0;0;48;2;0;0;255m"
	for _, c := range []struct {
		format
		output string
		red    image.Point
	}{
		{blocks, colours + "▗", image.Pt(4, 8)},
		{blocks, colours + "\x1b[7m▇", image.Pt(0, 1)},
		{sixels, "\x1bPq\"1;1;8;8#1;2;100;0;0!5?@\x1b\\", image.Pt(5, 0)},
		{kitty, "\x1b_Gf=24,s=2,v=1,m=1;AAD/\x1b\\\x1b_Gm=0;/wAA\x1b\\", image.Pt(1, 0)},
	} {
		img, err := c.paint([]byte(c.output), trial{c.format, image.Pt(1, 1)})
		if err != nil {
			t.Fatalf("%q: %v", c.output, err)
		}
		if got := color.RGBAModel.Convert(img.At(c.red.X, c.red.Y)); got != (color.RGBA{R: 255, A: 255}) {
			t.Errorf("%q has %v at %v, want red", c.output, got, c.red)
		}
	}
}
