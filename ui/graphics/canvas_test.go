package graphics

import (
	"bytes"
	"image"
	"image/color"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/charmbracelet/colorprofile"
	"github.com/charmbracelet/x/vt"
	"pgregory.net/rapid"
)

// redAndBlue is red on the left and blue on the right, in limited range.
func redAndBlue(w, h int) *image.YCbCr {
	img := image.NewYCbCr(image.Rect(0, 0, w, h), image.YCbCrSubsampleRatio420)
	for y := range h {
		for x := range w {
			c := color.YCbCr{Y: 81, Cb: 90, Cr: 240}
			if x >= w/2 {
				c = color.YCbCr{Y: 41, Cb: 240, Cr: 110}
			}
			img.Y[img.YOffset(x, y)], img.Cb[img.COffset(x, y)], img.Cr[img.COffset(x, y)] = c.Y, c.Cb, c.Cr
		}
	}
	return img
}

func TestColoursAtEveryDepth(t *testing.T) {
	area := image.Rect(0, 0, 32, 9)
	for profile, slack := range map[colorprofile.Profile]uint32{colorprofile.TrueColor: 2, colorprofile.ANSI256: 2, colorprofile.ANSI: 128} {
		canvas := NewCanvas(Auto, Terminal{Size: area.Max, Profile: profile})
		screen := vt.NewEmulator(area.Dx(), area.Dy())
		expectRedAt := func(x int) {
			_, _ = screen.Write(canvas.AppendChanges(nil))
			if r, g, b, _ := screen.CellAt(x, 4).Style.Bg.RGBA(); r>>8 < 255-slack || g>>8 > slack || b>>8 > slack {
				t.Errorf("%v: column %d is %d,%d,%d, want red", profile, x, r>>8, g>>8, b>>8)
			}
		}
		canvas.Draw(redAndBlue(640, 360), area)
		expectRedAt(0)
		canvas.Place(redAndBlue(640, 360), Placement{Area: area, Mirror: true})
		expectRedAt(31)
	}
}

func TestNoColorGivesASCII(t *testing.T) {
	profile := colorprofile.Env([]string{"TERM=xterm-256color", "NO_COLOR=1"})
	canvas := NewCanvas(Blocks, Terminal{Size: image.Pt(32, 9), Profile: profile})
	canvas.Draw(redAndBlue(64, 36), image.Rect(0, 0, 32, 9))
	if out := string(canvas.AppendChanges(nil)); strings.Contains(out, "48;") || !strings.Contains(out, "::::") {
		t.Errorf("got %q, want characters and no colour", out)
	}
}

func TestOnlyChangesAreSent(t *testing.T) {
	area, img := image.Rect(0, 0, 32, 9), redAndBlue(32, 18)
	canvas := NewCanvas(Blocks, Terminal{Size: area.Max, Profile: colorprofile.TrueColor})
	var out []byte
	frame := func() {
		canvas.Draw(img, area)
		out = canvas.AppendChanges(out[:0])
	}
	frame()
	img.Y[0]++ // noise
	img.Y[img.YOffset(5, 5)] = 235
	if frame(); len(out) == 0 || bytes.Count(out, []byte("H")) > 3 {
		t.Errorf("one changed pixel gave %q", out)
	}
	if allocs := testing.AllocsPerRun(5, func() { canvas.Invalidate(); frame() }); allocs > 0 || len(out) < 32*9 {
		t.Errorf("a whole frame of %d bytes took %v allocations", len(out), allocs)
	}
}

func TestPicturesKeepTheirShapeAndPlace(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := func(lo, hi int) int { return rapid.IntRange(lo, hi).Draw(t, "n") }
		img := redAndBlue(number(1, 99), number(1, 99))
		area := image.Rect(number(-5, 45), number(-5, 25), number(-5, 45), number(-5, 25))
		size, fit := img.Rect.Size(), Terminal{}.Fit(img.Rect.Size(), area)
		if skew := fit.Dx()*size.Y - 2*fit.Dy()*size.X; !fit.In(area) || max(skew, -skew) > 2*max(size.X, size.Y) {
			t.Fatalf("%v in %v became %v", size, area, fit)
		}
		canvas := NewCanvas(Blocks, Terminal{Size: image.Pt(40, 20), Profile: colorprofile.TrueColor})
		canvas.Draw(img, area)
		screen := vt.NewEmulator(40, 20)
		_, _ = screen.WriteString(strings.Repeat("x", 40*20))
		_, _ = screen.Write(canvas.AppendChanges(nil))
		for i := range 40 * 20 {
			if at := image.Pt(i%40, i/40); at.In(area) == (screen.CellAt(at.X, at.Y).Content == "x") {
				t.Fatalf("drawing in %v: cell %v is wrong", area, at)
			}
		}
	})
}

func TestParseMode(t *testing.T) {
	if mode, err := ParseMode("ascii"); mode != ASCII || err != nil {
		t.Errorf("got %v, %v", mode, err)
	}
	if _, err := ParseMode("oil"); err == nil || !strings.Contains(err.Error(), "auto, blocks, ascii") {
		t.Errorf("got %v, want the choices", err)
	}
}

// BenchmarkFrame sends all of a 640x360 picture of noise, 80 columns wide.
func BenchmarkFrame(b *testing.B) {
	img := redAndBlue(640, 360)
	_, _ = rand.NewChaCha8([32]byte{}).Read(img.Y)
	for _, mode := range []Mode{Blocks, Kitty, Sixel, ITerm} {
		b.Run(modeNames[mode], func(b *testing.B) {
			canvas := NewCanvas(mode, Terminal{Size: image.Pt(200, 60), Cell: image.Pt(8, 15), Profile: colorprofile.TrueColor})
			var out []byte
			for b.Loop() {
				canvas.Invalidate()
				canvas.Draw(img, image.Rect(0, 0, 80, 24))
				out = canvas.AppendChanges(out[:0])
			}
		})
	}
}
