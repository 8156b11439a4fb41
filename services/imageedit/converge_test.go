package imageedit

import (
	"image"
	"image/color"
	"reflect"
	"testing"
	"time"

	"pgregory.net/rapid"

	"isc/sketch"
)

var (
	anyPoint = rapid.Custom(func(t *rapid.T) image.Point {
		return image.Pt(rapid.IntRange(-5, 90).Draw(t, "x"), rapid.IntRange(-5, 90).Draw(t, "y"))
	})
	anyEdit = rapid.Custom(func(t *rapid.T) Edit {
		a, b, n := anyPoint.Draw(t, "a"), anyPoint.Draw(t, "b"), rapid.IntRange(-100, 100).Draw(t, "n")
		area := image.Rectangle{Min: a, Max: b}.Canon()
		return rapid.SampledFrom([]Edit{
			Crop(area), Rotate(90 * n), FlipHorizontal(), FlipVertical(), Resize(b), Brightness(n), Contrast(n), Grey(), Blur(area),
		}).Draw(t, "edit")
	})
	anyShape = rapid.Custom(func(t *rapid.T) sketch.Shape {
		s := sketch.Shape{
			Kind: sketch.Kind(rapid.IntRange(int(sketch.Pen), int(sketch.Label)).Draw(t, "kind")), Width: 2,
			Color: color.RGBA{R: rapid.Byte().Draw(t, "red")}, Points: rapid.SliceOfN(anyPoint, 2, 2).Draw(t, "points"),
		}
		if s.Kind == sketch.Label {
			s.Points, s.Text = s.Points[:1], "hi"
		}
		return s
	})
)

// act does one random thing. Many are rightly refused, such as an undo of nothing.
func act(t *rapid.T, s *member) {
	switch rapid.IntRange(0, 11).Draw(t, "action") {
	case 0, 1, 2, 3:
		_ = s.Apply(anyEdit.Draw(t, "edit"))
	case 4, 5:
		_ = s.Add(anyShape.Draw(t, "shape"))
	case 6:
		_ = s.Erase(anyPoint.Draw(t, "at"), 30)
	case 7:
		_ = s.Move(anyPoint.Draw(t, "at"), 30, anyPoint.Draw(t, "by"))
	case 8:
		_ = s.Undo()
	case 9:
		_ = s.Redo()
	case 10:
		_ = s.Share(noise(80, 64, rapid.Byte().Draw(t, "picture")))
	case 11:
		s.setAway(!s.away)
	}
}

func TestConcurrentEditsConverge(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			r := newRoom(rapid.IntRange(2, 4).Draw(t, "people"), rapid.Uint64().Draw(t, "seed"))
			defer r.close()
			if err := r.members[0].Share(noise(80, 64, 0)); err != nil {
				t.Fatal(err)
			}
			for range rapid.IntRange(5, 40).Draw(t, "steps") {
				time.Sleep(rapid.SampledFrom([]time.Duration{0, 30 * time.Millisecond, time.Second}).Draw(t, "pause"))
				act(t, r.members[rapid.IntRange(0, len(r.members)-1).Draw(t, "who")])
			}
			for _, s := range r.members {
				if s.away {
					s.setAway(false)
				}
			}
			settle()
			want := r.members[0].scene()
			for _, s := range r.members {
				got := s.scene()
				if got.Image != nil && (got.Progress != 1 || got.Image.Rect.Size() != got.Size) || !reflect.DeepEqual(got.Image, want.Image) {
					t.Fatalf("participant %d has %v at %v, unlike the first with %v", s.id, got.Size, got.Progress, want.Size)
				}
			}
		})
	})
}
