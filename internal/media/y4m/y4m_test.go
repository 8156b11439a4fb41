package y4m

import (
	"bytes"
	"errors"
	"image"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"isc/internal/fifo"
	"isc/internal/media/picture"
	"isc/internal/testing/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func ffmpeg(t *testing.T, in []byte, args string) []byte {
	t.Helper()
	testenv.Programs(t, "ffmpeg")
	cmd := exec.Command("ffmpeg", strings.Fields("-v error "+args+" -")...)
	cmd.Stdin = bytes.NewReader(in)
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestReaderAgreesWithFFmpeg(t *testing.T) {
	for format, tolerance := range map[string]float64{"yuv420p": 0, "yuvj420p": 0.5, "yuv422p": 2, "yuv444p": 2} {
		stream := ffmpeg(t, nil, "-f lavfi -i testsrc=161x121:r=25 -frames 3 -pix_fmt "+format+" -f yuv4mpegpipe")
		want := ffmpeg(t, stream, "-i - -vf scale=out_range=tv:flags=area -pix_fmt yuv420p -f rawvideo")
		r, err := NewReader(bytes.NewReader(stream))
		if err != nil {
			t.Fatal(err)
		}
		var got []byte
		pic, err := r.Next()
		for ; err == nil; pic, err = r.Next() {
			got = slices.Concat(got, pic.Y, pic.Cb, pic.Cr)
		}
		if !errors.Is(err, io.EOF) || len(got) != len(want) || r.Interval != 40*time.Millisecond {
			t.Fatalf("%s: %v after %d of %d bytes, interval %v", format, err, len(got), len(want), r.Interval)
		}
		var off float64
		for i := range got {
			off += float64(max(got[i], want[i]) - min(got[i], want[i]))
		}
		off /= float64(len(got))
		if off > tolerance {
			t.Errorf("%s: samples are off by %.2f", format, off)
		}
	}
}

func TestBadHeaders(t *testing.T) {
	for _, fields := range []string{"", "W2", "W-2 H2", "W99999 H2", "W2 H2 F30:0", "W2 H2 C420p10"} {
		if _, err := NewReader(strings.NewReader("YUV4MPEG2 " + fields + "\n")); err == nil {
			t.Errorf("%q was accepted", fields)
		}
	}
}

func TestAStreamCutAnywhereHasEndedAndIsNotMalformed(t *testing.T) {
	const stream = "YUV4MPEG2 W2 H2\nFRAME\n123456FRAME Ip\n123456"
	for n := range len(stream) {
		r, err := NewReader(strings.NewReader(stream[:n]))
		for err == nil {
			_, err = r.Next()
		}
		if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%q: %v", stream[:n], err)
		}
	}
}

func TestPixelsOfANonsensicalShapeAreTakenForSquare(t *testing.T) {
	for aspect, width := range map[string]int{"2:1": 8, "1:2": 2, "4:1": 16, "0:0": 4, "20:1": 4, "1:20": 4} {
		r, err := NewReader(strings.NewReader("YUV4MPEG2 W4 H2 A" + aspect + "\nFRAME\n123456789012"))
		if err != nil {
			t.Fatal(err)
		}
		pic, err := r.Next()
		if err != nil {
			t.Fatal(err)
		}
		if pic.Rect.Dx() != width {
			t.Errorf("with pixels of %s the picture is %d wide, want %d", aspect, pic.Rect.Dx(), width)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add([]byte("YUV4MPEG2 W2 H2 F30:1\nFRAME\n123456FRAME\n12"))
	f.Add([]byte("YUV4MPEG2 W1 H1 C444 XCOLORRANGE=FULL\nFRAME Ip\n123"))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := NewReader(bytes.NewReader(data))
		for err == nil {
			var pic *image.YCbCr
			pic, err = r.Next()
			if err == nil && (pic.Rect.Empty() || len(pic.Y) > maxAspect*len(data) || r.Interval <= 0) {
				t.Fatalf("a %v picture every %v from %d bytes", pic.Rect, r.Interval, len(data))
			}
		}
	})
}

func TestFFmpegReadsARecording(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.y4m")
	r, err := Create(path, image.Pt(5, 3))
	if err != nil {
		t.Fatal(err)
	}
	pic := picture.New(image.Pt(5, 3))
	copy(pic.Y, "fifteen samples")
	r.Write(pic)
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	stream, _ := os.ReadFile(path)
	if got := ffmpeg(t, stream, "-i - -f rawvideo"); !bytes.Equal(got, slices.Concat(pic.Y, pic.Cb, pic.Cr)) {
		t.Errorf("ffmpeg read %q", got)
	}
}

func TestRecorderNeverWaitsForAPipe(t *testing.T) {
	testenv.Programs(t, "mkfifo")
	for _, read := range []bool{false, true} {
		path := filepath.Join(t.TempDir(), "out.y4m")
		if err := exec.Command("mkfifo", path).Run(); err != nil {
			t.Fatal(err)
		}
		r, err := Create(path, image.Pt(640, 360))
		if err != nil {
			t.Fatal(err)
		}
		pic := picture.New(image.Pt(640, 360))
		for i := range byte(10) {
			pic.Y[0] = i
			r.Write(pic)
		}
		if read {
			if got := readOne(t, path); got.Y[0] != 9 {
				t.Errorf("read picture %d, want the newest", got.Y[0])
			}
			r.Write(pic) // fills the pipe, which is read no further
		}
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	}
}

func readOne(t *testing.T, path string) *image.YCbCr {
	file, err := fifo.Open(t.Context(), path, os.O_RDONLY)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	frames, err := NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	pic, err := frames.Next()
	if err != nil {
		t.Fatal(err)
	}
	return pic
}
