package h264

import (
	"bytes"
	"image"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"isc/internal/media/picture"
	"isc/internal/testing/testenv"
)

// scene returns frame n of a noisy moving pattern.
func scene(size image.Point, n int) *image.YCbCr {
	pic, noise := picture.New(size), rand.New(rand.NewPCG(uint64(n), 1))
	for i := range pic.Y {
		pic.Y[i] = byte(32 + (i%size.X+2*n+i/size.X)%128 + noise.IntN(24))
	}
	return pic
}

func codecs(tb testing.TB, size image.Point) (*Encoder, *Decoder) {
	e, err := NewEncoder(size, Rate{Bits: 300_000, Frames: 30})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(e.Close)
	d, err := NewDecoder()
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(d.Close)
	return e, d
}

func encode(tb testing.TB, e *Encoder, n int, key bool) []byte {
	stream, err := e.Encode(scene(e.Size(), n), key)
	if err != nil {
		tb.Fatal(err)
	}
	return stream
}

func ffmpeg(t *testing.T, in []byte, args string) []byte {
	testenv.Programs(t, "ffmpeg")
	cmd := exec.Command("ffmpeg", strings.Fields("-v error "+args+" -")...)
	cmd.Stdin = bytes.NewReader(in)
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestEachPictureComesBackAtOnceAsFFmpegDecodesIt(t *testing.T) {
	e, d := codecs(t, image.Pt(162, 90))
	var all, got []byte
	for n := range 10 {
		stream := encode(t, e, n, n == 6)
		if IsKey(stream) != (n%6 == 0) {
			t.Errorf("frame %d: key is %v", n, IsKey(stream))
		}
		pic, err := d.Decode(stream)
		if err != nil {
			t.Fatal(err)
		}
		pic = picture.Copy(nil, pic)
		all, got = append(all, stream...), slices.Concat(got, pic.Y, pic.Cb, pic.Cr)
	}
	if !bytes.Equal(got, ffmpeg(t, all, "-f h264 -i - -f rawvideo")) {
		t.Error("ffmpeg decodes other pictures")
	}
}

func TestRateIsFollowed(t *testing.T) {
	e, _ := codecs(t, image.Pt(320, 180))
	if err := e.SetRate(Rate{10_000, 30}); err != nil {
		t.Fatal(err)
	}
	for n := range 60 { // a rate too low to meet must leave no debt
		encode(t, e, n, n%2 == 0)
	}
	for _, rate := range []Rate{{1_000_000, 30}, {200_000, 30}, {500_000, 15}} {
		if err := e.SetRate(rate); err != nil {
			t.Fatal(err)
		}
		bits := 0
		for n := range 3 * rate.Frames {
			if size := len(encode(t, e, n, false)); n >= rate.Frames {
				bits += 8 * size / 2
			}
		}
		if bits < rate.Bits*8/10 || bits > rate.Bits*12/10 {
			t.Errorf("%+v gave %d bit/s", rate, bits)
		}
	}
}

func TestHugePictureIsRefused(t *testing.T) {
	huge := ffmpeg(t, nil, "-f lavfi -i color=s=2560x1440 -frames 1 -preset ultrafast -f h264")
	cropped := ffmpeg(t, huge, "-f h264 -i - -c copy -bsf h264_metadata=crop_right=2400 -f h264")
	e, d := codecs(t, image.Pt(32, 32))
	for _, stream := range [][]byte{huge, cropped} {
		if _, err := d.Decode(stream); err == nil || !strings.Contains(err.Error(), "too large") {
			t.Errorf("got %v", err)
		}
	}
	if _, err := d.Decode(encode(t, e, 0, true)); err != nil {
		t.Error(err)
	}
}

func FuzzDecode(f *testing.F) {
	e, _ := codecs(f, image.Pt(32, 32))
	key := bytes.Clone(encode(f, e, 0, true))
	f.Add(key)
	f.Add(key[:len(key)/2])
	f.Add(encode(f, e, 1, false))
	f.Fuzz(func(t *testing.T, stream []byte) {
		_, d := codecs(t, e.Size())
		if pic, err := d.Decode(stream); err == nil && len(picture.Copy(nil, pic).Y) > 256*maxMacroblocks {
			t.Errorf("decoded %v", pic.Rect)
		}
	})
}
