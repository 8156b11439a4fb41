package mosaic

import (
	"image"
	"image/color"
	"math/rand/v2"
	"slices"
	"testing"
)

var one = image.Pt(1, 1)

// drawn returns a picture in red on blue, from rows of '#' and '.'.
func drawn(rows ...string) image.Image {
	img := image.NewRGBA(image.Rect(0, 0, 48, 48))
	for i := range 48 * 48 {
		c := color.RGBA{B: 255, A: 255}
		if rows[i/48*len(rows)/48][i%48*len(rows[0])/48] == '#' {
			c = color.RGBA{R: 255, A: 255}
		}
		img.SetRGBA(i%48, i/48, c)
	}
	return img
}

func TestBlocksAreReproducedExactly(t *testing.T) {
	for glyph, rows := range map[rune][]string{
		'▄': {".", "#"}, '▂': {".", ".", ".", "#"}, '▇': {".", "#", "#", "#", "#", "#", "#", "#"},
		'▏': {"#......."}, '▌': {"#."}, '▉': {"#######."},
		'▘': {"#.", ".."}, '▝': {".#", ".."}, '▖': {"..", "#."}, '▗': {"..", ".#"}, '▚': {"#.", ".#"},
	} {
		want := Cell{glyph, direct | 0xff0000, direct | 0xff}
		if got := New(TrueColor, Blocks).Render(drawn(rows...), one, false)[0]; got != want {
			t.Errorf("%q gave %c in %x on %x, want %c", rows, got.Rune, got.Fg, got.Bg, glyph)
		}
	}
}

func TestSextantsAreUsedOnlyIfAllowed(t *testing.T) {
	for glyph, rows := range map[rune][]string{
		0x1fb00: {"#.", "..", ".."}, 0x1fb0b: {"..", "##", ".."}, 0x1fb17: {"#.", ".#", "#."}, 0x1fb1d: {"##", "##", "#."},
	} {
		if got := New(TrueColor, Sextants).Render(drawn(rows...), one, false)[0].Rune; got != glyph {
			t.Errorf("%q gave %U, want %U", rows, got, glyph)
		}
		if got := New(TrueColor, Blocks).Render(drawn(rows...), one, false)[0].Rune; got > '▟' {
			t.Errorf("%q gave %U without sextants", rows, got)
		}
	}
}

func TestOutputAtEachDepth(t *testing.T) {
	for depth, want := range map[Depth]string{
		TrueColor:  "\x1b[m\x1b[38;2;255;0;0;48;2;0;0;255m▄▄ \x1b[49m ",
		Colors256:  "\x1b[m\x1b[38;5;196;48;5;21m▄▄ \x1b[49m ",
		Colors16:   "\x1b[m\x1b[91;44m▄▄ \x1b[49m ",
		ASCIIDark:  "\x1b[m::  ",
		ASCIILight: "\x1b[m##  ",
	} {
		c := New(depth, Blocks).Render(drawn(".", "#"), one, false)[0]
		var pen Pen
		var out []byte
		for _, c := range []Cell{c, c, {Rune: ' ', Bg: c.Bg}, {Rune: ' '}} {
			out = pen.Append(out, c)
		}
		if string(out) != want {
			t.Errorf("depth %d gave %q, want %q", depth, out, want)
		}
	}
}

func TestNoiseRepaintsLittleAndNothingIsAllocated(t *testing.T) {
	random, size := rand.New(rand.NewPCG(1, 2)), image.Pt(20, 10)
	img := image.NewYCbCr(image.Rect(0, 0, 160, 160), image.YCbCrSubsampleRatio420)
	r := New(TrueColor, Sextants)
	render := func() []Cell {
		for i := range img.Y {
			img.Y[i] = uint8(40 + i%160*2/3 + i/160/3 + random.IntN(7))
		}
		return r.Render(img, size, true)
	}
	before, changed := slices.Clone(render()), 0
	for i, c := range render() {
		if !c.Near(before[i]) {
			changed++
		}
	}
	if changed > len(before)/20 {
		t.Errorf("noise changed %d of %d cells", changed, len(before))
	}
	if n := testing.AllocsPerRun(5, func() { render() }); n != 0 {
		t.Errorf("%v allocations a frame", n)
	}
}
