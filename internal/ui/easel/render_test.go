package easel

import (
	"bytes"
	"image"
	"image/color"
	"math/rand/v2"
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

// crowdedBoard is 10,000 strokes of 20 points.
func crowdedBoard() []sketch.Shape {
	random := rand.New(rand.NewPCG(1, 2))
	shapes := make([]sketch.Shape, 10_000)
	for i := range shapes {
		at := image.Pt(random.IntN(1600), random.IntN(900))
		shapes[i] = sketch.Shape{Kind: sketch.Pen, Color: color.RGBA{uint8(i % 3 * 100), 0x60, 0x90, 0xff}, Width: 4}
		for range 20 {
			at = at.Add(image.Pt(random.IntN(21)-10, random.IntN(21)-10))
			shapes[i].Points = append(shapes[i].Points, at)
		}
	}
	return shapes
}

// BenchmarkFrame times one frame of a crowded board in 200x55 cells. At 30 fps there are 33 ms.
func BenchmarkFrame(b *testing.B) {
	all := crowdedBoard()
	actions := map[string]func(i int, look *Look) (shapes []sketch.Shape, epoch int){
		"draw": func(i int, look *Look) ([]sketch.Shape, int) {
			look.Drafts = all[i%2:][:1]
			return all, 0
		},
		"undo": func(i int, _ *Look) ([]sketch.Shape, int) { return all[:len(all)-i%2], i },
		"zoom": func(i int, look *Look) ([]sketch.Shape, int) {
			look.Port.Zoom(i%2, image.Pt(100, 27))
			return all, 0
		},
		"pan": func(i int, look *Look) ([]sketch.Shape, int) {
			look.Port.Zoom(2, image.Pt(100+i%2*6, 27))
			return all, 0
		},
	}
	for name, act := range actions {
		var pixels Pixels
		var braille Braille
		for renderer, frame := range map[string]func(Look, []sketch.Shape, int){
			"pixels": func(look Look, shapes []sketch.Shape, epoch int) { frameOf(&pixels, look, shapes, epoch) },
			"braille": func(look Look, shapes []sketch.Shape, epoch int) {
				braille.Update(look.Port, plainFont, shapes, epoch)
				braille.Lines(look.Overlay, false)
			},
		} {
			b.Run(name+"/"+renderer, func(b *testing.B) {
				first := Look{Port: boardPort(200, 55)}
				act(0, &first)
				frame(first, all, 0)
				for i := 1; b.Loop(); i++ {
					look := Look{Port: boardPort(200, 55)}
					shapes, epoch := act(i, &look)
					frame(look, shapes, epoch)
				}
			})
		}
	}
}
