package pixels

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func filled(size image.Point, c color.Color) *image.RGBA {
	img := blank(size)
	draw.Draw(img, img.Rect, image.NewUniform(c), image.Point{}, draw.Src)
	return img
}

func TestOrientationsFollowEXIF(t *testing.T) {
	src := blank(image.Pt(3, 2))
	for i, c := range []byte("abcdef") {
		src.Pix[4*i] = c
	}
	for i, want := range []string{"abcdef", "cbafed", "fedcba", "defabc", "adbecf", "daebfc", "fcebda", "cfbead"} {
		var got []byte
		for p := range slices.Chunk(Orient(src, Orientation(i+1)).Pix, 4) {
			got = append(got, p[0])
		}
		if string(got) != want {
			t.Errorf("orientation %d gives %s, want %s", i+1, got, want)
		}
	}
}

func TestResizingKeepsAFlatColour(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		side, c := rapid.IntRange(1, 150), color.RGBA{255, 1, 128, 255}
		from, to := image.Pt(side.Draw(t, "w"), side.Draw(t, "h")), image.Pt(side.Draw(t, "new w"), side.Draw(t, "new h"))
		if !bytes.Equal(Resize(filled(from, c), to).Pix, filled(to, c).Pix) {
			t.Fatal("the colour changed")
		}
	})
}

func TestResizingAStripMakesNoHugeIntermediate(t *testing.T) {
	wide, tall := image.Pt(MaxSide, 1), image.Pt(1, MaxSide)
	if got := Resize(Resize(filled(wide, color.White), tall), wide); !bytes.Equal(got.Pix, filled(wide, color.White).Pix) {
		t.Error("the colour changed")
	}
}

func TestBlurSmoothsOnlyItsArea(t *testing.T) {
	stripes, area := filled(image.Pt(60, 60), color.Black), image.Rect(10, 10, 50, 50)
	for x := 0; x < 60; x += 2 {
		draw.Draw(stripes, image.Rect(x, 0, x+1, 60), image.White, image.Point{}, draw.Src)
	}
	got := Blur(stripes, area)
	for x := range 60 {
		c := got.RGBAAt(x, 30)
		if inside := image.Pt(x, 30).In(area); inside && (c.R < 120 || c.R > 135) || !inside && c != stripes.RGBAAt(x, 30) {
			t.Errorf("column %d is %v", x, c)
		}
	}
}

func TestTonesRespectTransparency(t *testing.T) {
	src := filled(image.Pt(1, 1), color.RGBA{100, 50, 0, 128})
	for name, c := range map[string]struct {
		got  *image.RGBA
		want color.RGBA
	}{
		"white": {Brighten(src, 100), color.RGBA{128, 128, 128, 128}},
		"same":  {Brighten(src, 0), color.RGBA{100, 50, 0, 128}},
		"flat":  {Contrast(src, -100), color.RGBA{64, 64, 64, 128}},
		"grey":  {Grey(src), color.RGBA{59, 59, 59, 128}},
		"paper": {Flatten(src), color.RGBA{227, 177, 127, 255}},
	} {
		if got := c.got.RGBAAt(0, 0); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func BenchmarkTwelveMegapixels(b *testing.B) {
	src := filled(image.Pt(4000, 3000), color.White)
	for name, edit := range map[string]func(){
		"rotate":   func() { Orient(src, Clockwise) },
		"halve":    func() { Resize(src, image.Pt(2000, 1500)) },
		"brighten": func() { Brighten(src, 10) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				edit()
			}
		})
	}
}

func TestShrinkAveragesOverWhiteAndKeepsToItsArea(t *testing.T) {
	large := &image.RGBA{Rect: image.Rect(0, 0, 5, 1), Stride: 20, Pix: []byte{
		9, 9, 9, 255, 9, 9, 9, 255, // These are outside the area.
		10, 20, 31, 255, 0, 0, 0, 0,
		1, 2, 3, 255, // This square is cut short by the edge.
	}}
	small := image.NewRGBA(image.Rect(0, 0, 3, 1))
	Shrink(small, large, image.Rect(1, 0, 3, 1), 2)
	if want := []byte{0, 0, 0, 0, 133, 138, 143, 255, 1, 2, 3, 255}; !slices.Equal(small.Pix, want) {
		t.Errorf("got %v, want %v", small.Pix, want)
	}
}
