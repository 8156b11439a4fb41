package sketch

import (
	"image"
	"image/color"
	"sync"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// maxFontSize, in pixels, bounds a glyph's mask. Above it, too, x/image changes
// from integer to floating-point rasterising, which differs between processors.
const maxFontSize = 400

var goFont = sync.OnceValues(func() (*opentype.Font, error) { return opentype.Parse(goregular.TTF) })

func newFace(size int) font.Face {
	f, err := goFont()
	if err != nil {
		panic(err) // the font is part of the program
	}
	face, err := opentype.NewFace(f, &opentype.FaceOptions{Size: float64(min(max(size, 4), maxFontSize)), DPI: 72})
	if err != nil {
		panic(err)
	}
	return face
}

func textSize(text string, size int) image.Point {
	return image.Pt(font.MeasureString(newFace(size), text).Ceil(), size*5/4)
}

func drawText(dst *image.RGBA, text string, ink color.RGBA, corner image.Point, size int) {
	if corner.X >= dst.Rect.Max.X || corner.Y >= dst.Rect.Max.Y || corner.Y+2*size < dst.Rect.Min.Y {
		return
	}
	d := font.Drawer{Dst: dst, Src: image.NewUniform(ink), Face: newFace(size), Dot: fixed.P(corner.X, corner.Y+min(size, maxFontSize))}
	for _, r := range text {
		if d.DrawString(string(r)); d.Dot.X.Floor() > dst.Rect.Max.X {
			return
		}
	}
}
