package sketch

import (
	"image"
	"image/color"
	"math"
)

// A View maps a shape's coordinates to pixels. The zero value maps each to itself.
type View struct {
	Origin image.Point // the point that falls on pixel (0, 0)
	Scale  float64     // pixels to a unit; zero means one
}

func (v View) pixel(p image.Point) vec { return vecOf(p.Sub(v.Origin)).scale(v.Scale) }

// Draw paints s onto dst with smooth edges. Lines are never thinner than a pixel.
func Draw(dst *image.RGBA, s Shape, v View) {
	if v.Scale <= 0 {
		v.Scale = 1
	}
	s.Color.A = 255
	if s.Kind == Label && len(s.Points) > 0 {
		drawText(dst, s.Text, s.Color, v.pixel(s.Points[0]).round(), int(float64(s.TextHeight())*v.Scale))
	}
	radius := max(float64(float64(s.Width)*v.Scale), 1.2) / 2
	for a, b := range s.Segments() {
		drawSegment(dst, v.pixel(a), v.pixel(b), radius, s.Color)
	}
}

// drawSegment covers each pixel by its distance from the segment. In each row
// it visits only the pixels that can be in reach.
func drawSegment(dst *image.RGBA, a, b vec, radius float64, ink color.RGBA) {
	if a.y > b.y {
		a, b = b, a
	}
	reach := radius + 0.5
	xAt := func(y, otherwise float64) float64 {
		if y <= a.y || y >= b.y {
			return otherwise
		}
		return a.x + float64((b.x-a.x)*(y-a.y))/(b.y-a.y)
	}
	top, bottom := max(int(math.Ceil(a.y-reach)), dst.Rect.Min.Y), min(int(math.Floor(b.y+reach)), dst.Rect.Max.Y-1)
	for y := top; y <= bottom; y++ {
		from, to := xAt(float64(y)-reach, a.x), xAt(float64(y)+reach, b.x)
		left := max(int(math.Ceil(min(from, to)-reach)), dst.Rect.Min.X)
		right := min(int(math.Floor(max(from, to)+reach)), dst.Rect.Max.X-1)
		for x := left; x <= right; x++ {
			if cover := reach - distance(vec{float64(x), float64(y)}, a, b); cover > 0 {
				blend(dst.Pix[dst.PixOffset(x, y):][:4], ink, int(min(cover, 1)*256))
			}
		}
	}
}

// blend moves a pixel towards ink by cover/256.
func blend(pixel []uint8, ink color.RGBA, cover int) {
	for i, c := range [4]uint8{ink.R, ink.G, ink.B, ink.A} {
		pixel[i] = uint8((int(c)*cover + int(pixel[i])*(256-cover)) >> 8)
	}
}
