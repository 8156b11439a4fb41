package record

import (
	"bytes"
	"errors"
	"image"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"isc/internal/media/picture"
	"isc/internal/testing/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const block = sampleRate / 100

func flat(size image.Point, luma byte) *image.YCbCr {
	pic := picture.New(size)
	copy(pic.Y, bytes.Repeat([]byte{luma}, len(pic.Y)))
	return pic
}

func tone(level float64) []int16 {
	b := make([]int16, block)
	for i := range b {
		b[i] = int16(level * math.Sin(2*math.Pi*5*float64(i)/block))
	}
	return b
}

// onsets has ffmpeg decode a track to one byte for each 10 ms, and returns when it goes high.
func onsets(t *testing.T, path string, args ...string) (at []int, length int) {
	t.Helper()
	var complaints strings.Builder
	cmd := exec.Command("ffmpeg", append(append([]string{"-v", "error", "-i", path}, args...), "-")...)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatal(err, complaints.String())
	}
	for i := 1; i < len(out); i++ {
		if out[i] > 150 && out[i-1] <= 150 {
			at = append(at, 10*i)
		}
	}
	return at, 10 * len(out)
}

func flashes(t *testing.T, path string) ([]int, int) {
	return onsets(t, path, "-vf", "crop=2:2,scale=1:1,fps=100", "-pix_fmt", "gray", "-f", "rawvideo")
}

func beeps(t *testing.T, path string) ([]int, int) {
	return onsets(t, path, "-af", "aeval=abs(val(0)),aresample=100", "-f", "u8")
}

// clap flashes and beeps half-way through each second. The picture has another size each
// time and is still in between, and no sound comes at all in the third second.
func clap(r *Recorder, source *picture.Latest, seconds int) {
	for i := range 100 * seconds {
		size := []image.Point{{320, 180}, {64, 48}, {90, 160}}[i/100%3]
		if luma, ok := map[int]byte{0: 16, 50: 235, 70: 16}[i%100]; ok {
			source.Store(flat(size, luma))
			r.Look()
		}
		level := 0.0
		if i%100 >= 50 && i%100 < 70 {
			level = 20000
		}
		if i/100 != 2 || i%100 >= 40 {
			r.Hear(Source(i/100%2), tone(level))
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func TestSoundAndPictureStayInStep(t *testing.T) {
	testenv.Programs(t, "ffmpeg")
	path := filepath.Join(t.TempDir(), "claps.mp4")
	synctest.Test(t, func(t *testing.T) {
		var source picture.Latest
		r, err := Create(path, []*picture.Latest{new(picture.Latest), &source})
		if err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Minute) // waiting for a guest is not recorded
		clap(r, &source, 5)
		if err := r.Close(); err != nil {
			t.Fatal(err)
		}
	})
	seen, videoLength := flashes(t, path)
	heard, soundLength := beeps(t, path)
	t.Logf("seen at %v of %d ms, heard at %v of %d ms", seen, videoLength, heard, soundLength)
	if len(seen) != 5 || len(heard) != 5 || math.Abs(float64(soundLength-5000)) > 50 {
		t.FailNow()
	}
	for i := range seen {
		if want := 1000*i + 500; max(seen[i], heard[i], want)-min(seen[i], heard[i], want) > 40 {
			t.Errorf("clap %d is out of step", i)
		}
	}
}

// A smallDisk takes part of the write that fills it.
type smallDisk struct {
	*os.File
	writes int
}

func (d *smallDisk) Write(p []byte) (int, error) {
	d.writes--
	if d.writes < 0 {
		n, _ := d.File.Write(p[:len(p)/2])
		return n, &os.PathError{Op: "write", Path: d.Name(), Err: syscall.ENOSPC}
	}
	return d.File.Write(p)
}

func TestAFullDiskKeepsWhatCameBefore(t *testing.T) {
	testenv.Programs(t, "ffmpeg")
	file, err := os.Create(filepath.Join(t.TempDir(), "full.mp4"))
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		var source picture.Latest
		r, err := newRecorder(&smallDisk{file, 4}, []*picture.Latest{&source})
		if err != nil {
			t.Fatal(err)
		}
		clap(r, &source, 3)
		<-r.Failed()
		if err := r.Close(); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("got %v", err)
		}
	})
	seen, _ := flashes(t, file.Name())
	if heard, _ := beeps(t, file.Name()); len(seen) == 0 || len(heard) == 0 {
		t.Errorf("seen at %v, heard at %v", seen, heard)
	}
}

func TestASourceFollowsTheClockThroughDriftAndBursts(t *testing.T) {
	for _, ppm := range []int64{-500, 0, 500} {
		s, sound := new(soundBuffer), make([]int16, block)
		for i := range int64(60_000) { // ten minutes
			due := i*block + i*block*ppm/1e6
			now, before := due, s.next
			if held := i % 300; held >= 290 { // 100 ms arrive at once
				now += (299 - held) * block
			}
			s.add(now, sound)
			if step, stray := s.next-before-block, s.next-block-due; max(step, -step) > 1 || max(stray, -stray) > 2*slack {
				t.Fatalf("at %d ppm block %d jumped by %d samples and is %d off", ppm, i, step, stray)
			}
		}
	}
}

func TestTilesFitAndDoNotOverlap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var places []image.Rectangle
		count, side := rapid.IntRange(1, 16).Draw(t, "count"), rapid.IntRange(1, 4096)
		for i := range count {
			p := place(i, count, image.Pt(side.Draw(t, "width"), side.Draw(t, "height")))
			if p.Empty() || !p.In(image.Rectangle{Max: canvasSize}) || (p.Min.X|p.Min.Y)&1 != 0 {
				t.Fatal(p)
			}
			for _, other := range places {
				if p.Overlaps(other) {
					t.Fatal(p, other)
				}
			}
			places = append(places, p)
		}
	})
}

func TestTheFirstFragmentWaitsForAPicture(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "slow.mp4"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	m := &mp4{file: file}
	m.addSound([]byte{0})
	if err := m.flush(false); err != nil || m.size > 0 {
		t.Fatalf("wrote %d bytes of sound alone, %v", m.size, err)
	}
	m.addPicture(frame{number: 1})
	if err := m.flush(false); err != nil || m.size == 0 || endOf(m.sound) != packetSamples {
		t.Errorf("wrote %d bytes and %d samples, %v", m.size, endOf(m.sound), err)
	}
}
