package sketch

import (
	"encoding/xml"
	"image"
	"image/color"
	"reflect"
	"testing"

	"pgregory.net/rapid"
)

var red = color.RGBA{255, 0, 0, 255}

func TestInkLiesWhereAShapeIsHit(t *testing.T) {
	point := rapid.Custom(func(t *rapid.T) image.Point {
		return image.Pt(rapid.IntRange(-10, 50).Draw(t, "x"), rapid.IntRange(-10, 50).Draw(t, "y"))
	})
	rapid.Check(t, func(t *rapid.T) {
		s := Shape{
			Kind: Kind(rapid.IntRange(int(Pen), int(Ellipse)).Draw(t, "kind")), Color: red,
			Width: rapid.IntRange(2, 9).Draw(t, "width"), Points: rapid.SliceOfN(point, 2, 2).Draw(t, "points"),
		}
		img := image.NewRGBA(image.Rect(0, 0, 24, 24))
		Draw(img, s, View{Origin: image.Pt(8, 8)})
		for i := range 24 * 24 {
			p, ink := image.Pt(8+i%24, 8+i/24), img.Pix[4*i]
			if s.Hit(p, 0) && ink < 120 || ink > 0 && (!s.Hit(p, 1) || !p.In(s.Bounds().Inset(-1))) {
				t.Fatalf("ink %d at %v", ink, p)
			}
		}
	})
}

func TestALabelIsDrawnInItsBoundsAndStaysText(t *testing.T) {
	s := Shape{Kind: Label, Color: red, Width: 3, Points: []image.Point{{10, 10}}, Text: `</text><script>&"é`}
	img, inked := image.NewRGBA(image.Rect(0, 0, 400, 80)), 0
	Draw(img, s, View{})
	for i, bounds := 0, s.Bounds().Inset(-1); i < 400*80; i++ {
		if p := image.Pt(i%400, i/400); img.Pix[4*i] > 0 {
			if inked++; !p.In(bounds) {
				t.Fatalf("ink at %v, outside %v", p, bounds)
			}
		}
	}
	var text string
	if err := xml.Unmarshal([]byte(s.SVG()), &text); err != nil || text != s.Text || inked < 500 {
		t.Errorf("%d pixels; the SVG reads as %q, %v", inked, text, err)
	}
}

func TestATinyLabelStaysInItsBounds(t *testing.T) {
	s := Shape{Kind: Label, Color: red, Width: 1, Points: []image.Point{{}}, Text: "WWWWWWWWWWWWWWWWWWWW"}
	img := image.NewRGBA(image.Rect(0, 0, 100, 10))
	Draw(img, s, View{Scale: 0.1})
	if beyond := img.SubImage(image.Rect(s.Bounds().Max.X/10+2, 0, 100, 10)).(*image.RGBA); inked(beyond) || !inked(img) {
		t.Errorf("ink at all: %v; beyond its bounds: %v", inked(img), inked(beyond))
	}
}

func inked(img *image.RGBA) bool {
	for y := img.Rect.Min.Y; y < img.Rect.Max.Y; y++ {
		for x := img.Rect.Min.X; x < img.Rect.Max.X; x++ {
			if img.RGBAAt(x, y).A > 0 {
				return true
			}
		}
	}
	return false
}

func FuzzShape(f *testing.F) {
	f.Add([]byte{1, 3, 0, 0, 0, 0, 2, 4, 4, 9, 9})
	f.Add([]byte{6, 3, 0, 0, 0, 0, 1, 4, 4, 'h', 'i'})
	f.Fuzz(func(t *testing.T, b []byte) {
		var s, again Shape
		if s.UnmarshalBinary(b) != nil {
			return
		}
		encoded, err := s.AppendBinary(nil)
		if err != nil || again.UnmarshalBinary(encoded) != nil || !reflect.DeepEqual(s, again) {
			t.Fatalf("%+v came back as %+v, %v", s, again, err)
		}
		Draw(image.NewRGBA(image.Rect(0, 0, 32, 32)), s, View{Scale: 0.5})
	})
}
