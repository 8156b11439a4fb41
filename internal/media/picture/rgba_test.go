package picture

import (
	"image"
	"image/color"
	"testing"
)

func TestRGBAExpandsLimitedRange(t *testing.T) {
	for in, want := range map[color.YCbCr]color.RGBA{
		{16, 128, 128}: {0, 0, 0, 255}, {235, 128, 128}: {255, 255, 255, 255}, {255, 128, 128}: {255, 255, 255, 255},
		{81, 90, 240}: {254, 0, 0, 255}, {145, 54, 34}: {0, 255, 1, 255}, {41, 240, 110}: {0, 0, 255, 255},
	} {
		pic := New(image.Pt(3, 3))
		pic.Y[8], pic.Cb[3], pic.Cr[3] = in.Y, in.Cb, in.Cr
		if got := RGBA(pic).RGBAAt(2, 2); got != want {
			t.Errorf("%v became %v, want %v", in, got, want)
		}
	}
}
