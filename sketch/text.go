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

var goFont = sync.OnceValue(func() *opentype.Font {
	f, err := opentype.Parse(goregular.TTF)
	if err != nil {
		panic(err) // The font is part of the program.
	}
	return f
})

// A typesetter sets text in the Go font, at one size. A character that the font
// lacks takes a square, so a label's bounds do not depend on what is installed.
type typesetter struct {
	size       int
	face       font.Face
	systemFont bool
}

func newTypesetter(size int, systemFont bool) typesetter {
	size = min(size, maxFontSize)
	return typesetter{size, newFace(goFont(), size), systemFont}
}

func newFace(f *opentype.Font, size int) font.Face {
	face, _ := opentype.NewFace(f, &opentype.FaceOptions{Size: float64(size), DPI: 72}) // It has no way to fail.
	return face
}

// advance also reports whether the Go font has r.
func (t typesetter) advance(r rune) (fixed.Int26_6, bool) {
	if advance, ok := t.face.GlyphAdvance(r); ok {
		return advance, true
	}
	return fixed.I(t.size), false
}

func (t typesetter) measure(text string) image.Point {
	var width fixed.Int26_6
	for _, r := range text {
		advance, _ := t.advance(r)
		width += advance
	}
	return image.Pt(width.Ceil(), t.size*5/4)
}

func (t typesetter) draw(dst *image.RGBA, text string, ink color.RGBA, corner image.Point) {
	if t.size <= 0 || corner.Y >= dst.Rect.Max.Y+t.size || corner.Y+2*t.size < dst.Rect.Min.Y {
		return
	}
	src, dot := image.NewUniform(ink), fixed.P(corner.X, corner.Y+t.size)
	for _, r := range text {
		advance, known := t.advance(r)
		// A glyph may overhang its place, though by less than its size.
		if x := dot.X.Floor(); x < dst.Rect.Max.X+t.size && x+3*t.size > dst.Rect.Min.X {
			d := font.Drawer{Dst: dst, Src: src, Face: t.face, Dot: dot}
			if !known && t.systemFont {
				if f := systemFontWith(r); f != nil {
					d.Face = newFace(f, t.size)
				}
			}
			d.DrawString(string(r))
		}
		dot.X += advance
	}
}
