package sixel

import (
	"bytes"
	"image"
	imagecolor "image/color"
	"math/rand/v2"
	"regexp"
	"testing"

	reference "github.com/charmbracelet/x/ansi/sixel"
	"pgregory.net/rapid"
)

var (
	definition = regexp.MustCompile(`#\d+;2;\d+;\d+;\d+`)
	// The reference loses the sixels after a repeat, unless a space parts them.
	repeat = regexp.MustCompile(`!\d+.`)
)

func paletteOf(out []byte) [][]byte { return definition.FindAll(out, -1) }

// meanError decodes out, and returns its mean squared error in each channel.
func meanError(t rapid.TB, out []byte, want *image.RGBA) float64 {
	body, opened := bytes.CutPrefix(out, []byte("\x1bP0;1;0q"))
	body, closed := bytes.CutSuffix(body, []byte("\x1b\\"))
	got, err := new(reference.Decoder).Decode(bytes.NewReader(repeat.ReplaceAll(body, []byte("$0 "))))
	if !opened || !closed || err != nil || got.Bounds().Size() != want.Rect.Size() {
		t.Fatalf("%q does not decode to a picture of %v: %v", out, want.Rect.Size(), err)
	}
	w, h, total := want.Rect.Dx(), want.Rect.Dy(), 0
	for i := range w * h {
		r, g, b, a := got.At(i%w, i/w).RGBA()
		if a == 0 {
			t.Fatalf("pixel %d is not painted", i)
		}
		total += color{uint8(r >> 8), uint8(g >> 8), uint8(b >> 8)}.distance(color(want.Pix[i/w*want.Stride+i%w*4:]))
	}
	return float64(total) / float64(3*w*h)
}

func TestFewColoursSurviveExactly(t *testing.T) {
	var e Encoder
	rapid.Check(t, func(t *rapid.T) {
		w, h := rapid.SampledFrom([]int{1, 3, 60, 61, 64, 130, 1300}).Draw(t, "w"), rapid.IntRange(1, 13).Draw(t, "h")
		random, run := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), rapid.IntRange(1, 1500).Draw(t, "run")
		img := image.NewRGBA(image.Rect(0, 0, w+2, h+1)).SubImage(image.Rect(2, 1, w+2, h+1)).(*image.RGBA)
		level := func() uint8 { return uint8(51 * random.IntN(6)) }
		var c imagecolor.RGBA
		for i := range min(w*h, maxSamples) {
			if random.IntN(run) == 0 {
				c = imagecolor.RGBA{level(), level(), level(), 255}
			}
			img.SetRGBA(2+i%w, 1+i/w, c)
		}
		img.Rect.Max.Y = 1 + min(h, maxSamples/w)
		e.palette = palette{}
		if err := meanError(t, e.Append(nil, img), img); err != 0 {
			t.Fatalf("mean squared error %v", err)
		}
	})
}

func shaded(seed uint64, blue int) *image.RGBA {
	img, random := image.NewRGBA(image.Rect(0, 0, 160, 100)), rand.New(rand.NewPCG(seed, 0))
	for i := range 160 * 100 {
		img.SetRGBA(i%160, i/160, imagecolor.RGBA{uint8(i%160 + random.IntN(4)), uint8(i / 160), uint8(blue), 255})
	}
	return img
}

func TestPaletteOutlastsNoiseButNotACut(t *testing.T) {
	var e Encoder
	first, second := e.Append(nil, shaded(1, 0)), e.Append(nil, shaded(2, 0))
	if !bytes.Equal(bytes.Join(paletteOf(first), nil), bytes.Join(paletteOf(second), nil)) {
		t.Error("noise changed the palette")
	}
	cut := shaded(3, 200)
	if err := meanError(t, e.Append(nil, cut), cut); err > 6 {
		t.Errorf("mean squared error %v after a cut", err)
	}
}

func TestEveryRegisterIsUsedAndNoMore(t *testing.T) {
	if got := len(paletteOf(new(Encoder).Append(nil, shaded(1, 0)))); got != maxRegisters {
		t.Errorf("%d colours", got)
	}
}

func TestNothingIsAllocatedEvenForANewPalette(t *testing.T) {
	var e Encoder
	var out []byte
	a, b := shaded(1, 0), shaded(1, 200)
	if n := testing.AllocsPerRun(3, func() { out = e.Append(e.Append(out[:0], a), b) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
