package codec

import (
	"bytes"
	"encoding/binary"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"isc/internal/media/picture"
	"isc/internal/testing/memcap"
)

var testSize, testRate = image.Pt(320, 176), Rate{Bits: 400_000, Frames: 30}

// Drawing is slow under the race detector, so a few pictures are played there and back.
var loop = sync.OnceValue(func() (pictures []*image.YCbCr) {
	for n := range 8 {
		pictures = append(pictures, draw(n))
	}
	for n := 6; n > 0; n-- {
		pictures = append(pictures, pictures[n])
	}
	return pictures
})

func scene(n int) *image.YCbCr { return loop()[n%len(loop())] }

// draw returns picture n of grainy waves that move on the left and rest on the right.
func draw(n int) *image.YCbCr {
	pic, random := picture.New(testSize), rand.New(rand.NewPCG(1, uint64(n)))
	for x := range testSize.X {
		at, grain := float64(x), 1
		if x < 240 {
			at, grain = at+1.3*float64(n), 16
		}
		for y := range testSize.Y {
			pic.Y[y*pic.YStride+x] = byte(120 + int(60*wave(at/9)*wave(float64(y)/7+at/31)) + random.IntN(grain))
		}
	}
	return pic
}

// wave is a triangle between -1 and 1, which is much quicker than a sine.
func wave(t float64) float64 { return math.Abs(t-4*math.Floor(t/4)-2) - 1 }

func open(t testing.TB, c Codec, screen bool) (Encoder, Decoder) {
	t.Helper()
	encoder, err := c.NewEncoder(testSize, testRate, screen)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(encoder.Close)
	decoder, err := c.NewDecoder()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(decoder.Close)
	return encoder, decoder
}

func encode(t testing.TB, e Encoder, pic *image.YCbCr, rate Rate, o Options) []byte {
	t.Helper()
	if err := e.SetRate(rate); err != nil {
		t.Fatal(err)
	}
	frame, err := e.Encode(pic, o)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Clone(frame)
}

func decode(t testing.TB, d Decoder, frame []byte) []byte {
	t.Helper()
	pic, err := d.Decode(frame)
	if err != nil {
		t.Fatal(err)
	}
	var rows [][]byte
	for y := range pic.Rect.Dy() {
		width, chroma := pic.Rect.Dx(), pic.COffset(0, y)
		rows = append(rows, pic.Y[y*pic.YStride:][:width], pic.Cb[chroma:][:width/2], pic.Cr[chroma:][:width/2])
	}
	return slices.Concat(rows...)
}

func TestReferringToASlotUndoesAnyLoss(t *testing.T) {
	for _, screen := range []bool{false, true} {
		encoder, whole := open(t, VP8, screen)
		_, lossy := open(t, VP8, screen)
		random := rand.New(rand.NewPCG(2, 2))
		// The test always keeps one slot that arrived, and risks the other.
		safe, missing, recoveries := Slot(1), false, 0
		for n := range 200 {
			o := Options{Key: n == 150}
			if missing {
				o.Refer = safe
			}
			if random.IntN(4) == 0 {
				o.Keep = 3 - safe
			}
			rate := Rate{Bits: 30_000 + random.IntN(900_000), Frames: 30}
			frame := encode(t, encoder, scene(n), rate, o)
			want := decode(t, whole, frame)
			missing = n > 0 && !o.Key && random.IntN(3) == 0
			if missing {
				continue
			}
			if !bytes.Equal(decode(t, lossy, frame), want) {
				t.Fatalf("frame %d with %+v differs after a loss", n, o)
			}
			if o.Keep != 0 {
				safe = o.Keep
			}
			if o.Refer != 0 {
				recoveries++
			}
		}
		if recoveries < 30 {
			t.Errorf("only %d recoveries were tried", recoveries)
		}
	}
}

func TestEveryPictureGivesAFrameAndKeysComeOnlyOnRequest(t *testing.T) {
	for _, c := range All() {
		for _, screen := range []bool{false, true} {
			encoder, decoder := open(t, c, screen)
			for n := range 140 {
				pic := scene(n)
				if n/20%2 == 1 { // This is a cut that the rate cannot afford.
					cut := *pic
					cut.Y = slices.Concat(pic.Y[n*101:], pic.Y[:n*101])
					pic = &cut
				}
				frame := encode(t, encoder, pic, Rate{Bits: 20_000, Frames: 30}, Options{Key: n == 5})
				if c.IsKey(frame) != (n == 0 || n == 5) {
					t.Fatalf("%v: frame %d: key is %v", c, n, c.IsKey(frame))
				}
				decode(t, decoder, frame)
			}
		}
	}
}

func TestTheNextFrameFollowsTheRate(t *testing.T) {
	for _, c := range All() {
		encoder, _ := open(t, c, false)
		var sizes []int
		for n := range 106 {
			rate := Rate{Bits: 800_000 + 2000*(n%2), Frames: 30}
			if n >= 60 && n < 105 {
				rate.Bits /= 4
			}
			sizes = append(sizes, len(encode(t, encoder, scene(n), rate, Options{})))
		}
		if sizes[60] > sizes[59]*2/3 || sizes[105] < sizes[104]*4/3 {
			t.Errorf("%v: a fourfold cut gave %d bytes, and a fourfold rise %d", c, sizes[59:61], sizes[104:106])
		}
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	for _, c := range All() {
		encoder, decoder := open(t, c, false)
		_, oddSize := c.NewEncoder(image.Pt(33, 32), testRate, false)
		_, noSlot := encoder.Encode(scene(0), Options{Refer: Slot(c.Slots() + 1)})
		_, otherSize := encoder.Encode(picture.New(image.Pt(32, 32)), Options{})
		_, empty := decoder.Decode(nil)
		for i, err := range []error{oddSize, noSlot, otherSize, empty, encoder.SetRate(Rate{})} {
			if err == nil {
				t.Errorf("%v: request %d passed", c, i)
			}
		}
	}
}

func TestVP8SizesAreBounded(t *testing.T) {
	memcap.Run(t, 64, func(t *testing.T) {
		encoder, decoder := open(t, VP8, false)
		key := encode(t, encoder, scene(0), testRate, Options{})
		for _, size := range [][2]uint16{{16383, 16383}, {4096, 4096}, {16383, 16}, {1920, 1104}, {0, 0}, {1, 1}} {
			if _, err := decoder.Decode(resized(key, size)); err == nil {
				t.Errorf("%v was decoded", size)
			}
		}
		for i := range uint16(8) {
			_, _ = decoder.Decode(resized(key, [2]uint16{1920 - i, 1088})) // Only the memory matters.
		}
		decode(t, decoder, key)
	})
}

func resized(key []byte, size [2]uint16) []byte {
	key = slices.Clone(key)
	binary.LittleEndian.PutUint16(key[6:], size[0])
	binary.LittleEndian.PutUint16(key[8:], size[1])
	return key
}

func FuzzDecodeVP8(f *testing.F) {
	encoder, _ := open(f, VP8, false)
	key := encode(f, encoder, scene(0), testRate, Options{})
	f.Add(key, encode(f, encoder, scene(1), testRate, Options{}))
	f.Add(resized(key, [2]uint16{33, 17}), key[:20])
	f.Fuzz(func(t *testing.T, first, second []byte) {
		decoder, err := VP8.NewDecoder()
		if err != nil {
			t.Fatal(err)
		}
		defer decoder.Close()
		for _, frame := range [][]byte{first, second, second} {
			pic, err := decoder.Decode(frame)
			if err != nil {
				continue
			}
			if size := picture.Copy(nil, pic).Rect.Size(); size.X*size.Y > 1920*1088 || size.X*size.Y == 0 {
				t.Fatalf("a picture of %v", size)
			}
		}
	})
}
