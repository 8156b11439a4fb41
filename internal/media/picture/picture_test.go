package picture

import (
	"bytes"
	"image"
	"testing"

	"golang.org/x/image/draw"
	"pgregory.net/rapid"
)

func sizes(most int) *rapid.Generator[image.Point] {
	return rapid.Custom(func(t *rapid.T) image.Point {
		return image.Pt(rapid.IntRange(1, most).Draw(t, "w"), rapid.IntRange(1, most).Draw(t, "h"))
	})
}

func fill(pic *image.YCbCr, v byte) *image.YCbCr {
	for _, plane := range [][]byte{pic.Y, pic.Cb, pic.Cr} {
		copy(plane, bytes.Repeat([]byte{v}, len(plane)))
	}
	return pic
}

func TestShrink(t *testing.T) {
	for _, c := range [][3]image.Point{
		{{1280, 720}, {640, 360}, {640, 360}},
		{{640, 480}, {640, 360}, {480, 360}},
		{{320, 180}, {640, 360}, {320, 180}},
		{{641, 361}, {999, 999}, {640, 360}},
		{{4000, 2}, {100, 100}, {100, 2}},
		{{640, 360}, {0, 360}, {}},
	} {
		if got := Shrink(c[0], c[1]); got != c[2] {
			t.Errorf("Shrink(%v, %v) = %v, want %v", c[0], c[1], got, c[2])
		}
	}
}

func TestScaleKeepsAFlatColour(t *testing.T) {
	var s Scaler
	rapid.Check(t, func(t *rapid.T) {
		ratio := image.YCbCrSubsampleRatio(rapid.IntRange(0, 5).Draw(t, "ratio"))
		v := rapid.Byte().Draw(t, "v")
		src := fill(image.NewYCbCr(image.Rectangle{Max: sizes(90).Draw(t, "from")}, ratio), v)
		dst := New(sizes(90).Draw(t, "to"))
		s.Scale(dst, src)
		for _, plane := range [][]byte{dst.Y, dst.Cb, dst.Cr} {
			if bytes.Count(plane, []byte{v}) != len(plane) {
				t.Fatalf("got %v, want all %d", plane, v)
			}
		}
		s.Letterbox(dst, src) // must cope with every shape
	})
}

func TestScaleKeepsARampInPlace(t *testing.T) {
	src := New(image.Pt(120, 120))
	for i := range src.Y {
		src.Y[i] = byte(i%120 + i/120)
	}
	for _, side := range []int{17, 40, 60, 77, 250} {
		dst := New(image.Pt(side, side))
		new(Scaler).Scale(dst, src)
		for i, got := range dst.Y {
			want := float64(i%side+i/side+1)*120/float64(side) - 1
			if d := float64(got) - want; d < -1.5 || d > 1.5 {
				t.Fatalf("side %d: sample %d is %d, want %.1f", side, i, got, want)
			}
		}
	}
}

func TestLetterbox(t *testing.T) {
	dst := fill(New(image.Pt(8, 4)), 99)
	new(Scaler).Letterbox(dst, fill(New(image.Pt(20, 20)), 200))
	if want := bytes.Repeat([]byte{16, 16, 200, 200, 200, 200, 16, 16}, 4); !bytes.Equal(dst.Y, want) {
		t.Errorf("luma %v", dst.Y)
	}
	if want := bytes.Repeat([]byte{128, 200, 200, 128}, 2); !bytes.Equal(dst.Cr, want) {
		t.Errorf("chroma %v", dst.Cr)
	}
}

func TestLatest(t *testing.T) {
	var l Latest
	var seen []byte
	see := func(pic *image.YCbCr) { seen = append(seen, pic.Y[0]) }
	pic := New(image.Pt(4, 4))
	l.View(see)
	l.Store(fill(pic, 1))
	l.View(func(shown *image.YCbCr) {
		l.Store(fill(pic, 2)) // neither waits for the viewer nor disturbs it
		see(shown)
	})
	fill(pic, 3)
	l.View(see)
	l.Take(see)
	l.View(see)
	l.Store(pic)
	l.Clear()
	if l.View(see) || !bytes.Equal(seen, []byte{1, 2, 2}) {
		t.Errorf("saw %v", seen)
	}
}

func BenchmarkScale(b *testing.B) {
	for _, c := range [][2]image.Point{{{1280, 720}, {640, 360}}, {{640, 480}, {480, 360}}, {{640, 360}, {160, 90}}} {
		b.Run(c[0].String()+c[1].String(), func(b *testing.B) {
			src, dst, s := New(c[0]), New(c[1]), new(Scaler)
			for b.Loop() {
				s.Scale(dst, src)
			}
		})
		// The library cannot write YCbCr, so its fast path to RGBA is the yardstick.
		b.Run(c[0].String()+c[1].String()+"/x-image", func(b *testing.B) {
			src, dst := New(c[0]), image.NewRGBA(image.Rectangle{Max: c[1]})
			for b.Loop() {
				draw.ApproxBiLinear.Scale(dst, dst.Rect, src, src.Rect, draw.Src, nil)
			}
		})
	}
}
