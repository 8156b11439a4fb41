package easel

import (
	"bytes"
	"image"
	"image/color"
	"slices"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"pgregory.net/rapid"

	"isc/sketch"
)

var plainFont = Font{Method: ansi.GraphemeWidth, Clean: strings.Clone}

func anyShape(t *rapid.T) sketch.Shape {
	point := func() image.Point {
		return image.Pt(rapid.IntRange(-200, 1800).Draw(t, "x"), rapid.IntRange(-200, 1100).Draw(t, "y"))
	}
	s := sketch.Shape{
		Kind: sketch.Kind(rapid.IntRange(1, 6).Draw(t, "kind")), Color: color.RGBA{R: rapid.Byte().Draw(t, "red"), A: 255},
		Width: rapid.IntRange(1, 20).Draw(t, "width"), Points: []image.Point{point(), point()},
	}
	if s.Kind == sketch.Label {
		s.Points, s.Text = s.Points[:1], rapid.StringOfN(rapid.RuneFrom([]rune("jW 日本é")), 1, 30, -1).Draw(t, "text")
	}
	return s
}

func TestBrailleShowsLinesAsDotsAndLabelsAsText(t *testing.T) {
	var b Braille
	label := sketch.Shape{Kind: sketch.Label, Width: 1, Points: []image.Point{{150, 300}}, Text: "db 日本"}
	line := sketch.Shape{Kind: sketch.Line, Width: 1, Points: []image.Point{{-30000, 10}, {30000, 10}}}
	port := boardPort(32, 9)
	b.Update(port, plainFont, []sketch.Shape{label, line}, 1)
	lines := b.Lines(Overlay{Pointers: []Pointer{{At: image.Pt(1590, 850), Name: "Peer"}}}, false)
	for row, want := range map[int]string{0: strings.Repeat("⠉", 32), 3: "db 日本", 8: "Peer↗"} {
		if got := strings.TrimSpace(ansi.Strip(lines[row])); got != want {
			t.Errorf("row %d is %q, want %q", row, got, want)
		}
	}
	if got := b.Snap(port.At(image.Pt(9, 3))); got != label.Points[0] {
		t.Errorf("the end of the label snaps to %v", got)
	}
}

func TestBrailleRowsAreAsWideAsThePane(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var b Braille
		port := boardPort(rapid.IntRange(1, 40).Draw(t, "columns"), rapid.IntRange(1, 4).Draw(t, "rows"))
		shapes := rapid.SliceOf(rapid.Custom(anyShape)).Draw(t, "shapes")
		b.Update(port, plainFont, shapes, 1)
		for _, line := range b.Lines(Overlay{Drafts: shapes}, true) {
			if ansi.StringWidth(line) != port.cells.X {
				t.Fatalf("%q is not %d wide", line, port.cells.X)
			}
		}
	})
}

func frameOf(p *Pixels, look Look, shapes []sketch.Shape, epoch int) (*image.RGBA, uint64) {
	p.Begin(look)
	p.SetShapes(shapes, epoch)
	return p.Frame()
}

func TestPixelsRepairedInPartEqualPixelsDrawnAfresh(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var p Pixels
		var shapes []sketch.Shape
		look, epoch := Look{Port: boardPort(30, 10)}, 0
		for range 8 {
			switch i := rapid.IntRange(0, len(shapes)).Draw(t, "where"); rapid.IntRange(0, 5).Draw(t, "action") {
			case 0:
				shapes, epoch = slices.Delete(shapes, i, min(i+1, len(shapes))), epoch+1
			case 1:
				shapes, epoch = slices.Insert(shapes, i, anyShape(t)), epoch+1
			case 2:
				look.Port.Zoom(1, image.Pt(i, i))
			case 3:
				look.Port.Pan(image.Pt(rapid.IntRange(-9, 9).Draw(t, "right"), rapid.IntRange(-4, 4).Draw(t, "down")))
			default:
				shapes = append(shapes, anyShape(t))
			}
			got, version := frameOf(&p, look, shapes, epoch)
			if want, _ := frameOf(&Pixels{}, look, shapes, epoch); !bytes.Equal(got.Pix, want.Pix) {
				t.Fatal("the pictures differ")
			}
			if _, again := frameOf(&p, look, shapes, epoch); again != version {
				t.Fatal("an unchanged frame has a new version")
			}
		}
	})
}

// Frames are interrupted by changes, and what is left in the end must still be right.
func TestPixelsDrawnOverManyFramesEqualPixelsDrawnAtOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		again := false
		p := Pixels{Again: func() { again = true }}
		look, shapes := Look{Port: boardPort(16, 5)}, []sketch.Shape{}
		costly := func() sketch.Shape { // nearly all of it is off the pane, so it is quick all the same
			s := sketch.Shape{Kind: sketch.Pen, Color: color.RGBA{B: rapid.Byte().Draw(t, "blue")}, Width: 60}
			at := image.Pt(rapid.IntRange(0, 1600).Draw(t, "x"), rapid.IntRange(0, 900).Draw(t, "y"))
			s.Points = append([]image.Point{at}, slices.Repeat([]image.Point{{-30000, -30000}, {30000, -30000}}, 12)...)
			return s
		}
		const steps = 8
		for epoch := range steps {
			switch i := rapid.IntRange(0, len(shapes)).Draw(t, "where"); rapid.IntRange(0, 4).Draw(t, "action") {
			case 0:
				shapes = slices.Delete(shapes, i, min(i+2, len(shapes)))
			case 1:
				look.Port.Zoom(rapid.IntRange(-1, 2).Draw(t, "zoom"), image.Pt(i, 2))
			case 2:
				look.Port.Pan(image.Pt(i-4, 1))
			default:
				shapes = slices.Insert(shapes, i, costly(), costly(), anyShape(t), costly())
			}
			frameOf(&p, look, shapes, epoch)
		}
		got, _ := frameOf(&p, look, shapes, steps)
		for again {
			again = false
			got, _ = frameOf(&p, look, shapes, steps)
		}
		if want, _ := frameOf(&Pixels{}, look, shapes, steps); !bytes.Equal(got.Pix, want.Pix) {
			t.Fatal("the pictures differ")
		}
	})
}

func TestAZoomOfACrowdedBoardShowsTheTopShapeAtOnce(t *testing.T) {
	dot := sketch.Shape{Kind: sketch.Pen, Color: red, Width: 60, Points: []image.Point{{600, 400}}}
	shapes, look, again := append(crowdedBoard(), dot), Look{Port: boardPort(40, 12)}, false
	var p Pixels
	frameOf(&p, look, shapes, 0)
	p.Again = func() { again = true }
	look.Port.Zoom(1, image.Pt(20, 6))
	frame, _ := frameOf(&p, look, shapes, 0)
	at := look.Port.pixelOf(dot.Points[0]).Sub(look.Port.window().Min)
	if got := frame.RGBAAt(at.X, at.Y); !again || got != red {
		t.Errorf("another frame asked for: %v; the dot is %v", again, got)
	}
}

func TestPhotoFollowsTheViewport(t *testing.T) {
	img := image.NewRGBA(image.Rect(0, 0, 2, 1)) // a preview: red, then transparent
	img.SetRGBA(0, 0, red)
	var p Pixels
	look := Look{Port: boardPort(32, 9)}
	for _, wantRed := range []bool{false, true} {
		p.Begin(look)
		p.SetPhoto(img, 1)
		frame, _ := p.Frame()
		if got := frame.RGBAAt(250, 70); (got == red) != wantRed || got.A != 0xff {
			t.Errorf("at %d%% the right edge is %v", look.Port.Percent(), got)
		}
		look.Port.Zoom(4, image.Point{})
	}
}
