package call

import (
	"context"
	"errors"
	"image"
	"image/color"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"isc/internal/media/camera"
	"isc/internal/media/picture"
	"isc/internal/testing/netsim"
)

const (
	frameTime    = time.Second / 30
	dark, bright = 16, 235
)

// A wall is a camera that sees one shade of grey.
type wall struct {
	shade func() (byte, error)
	wait  time.Duration // for the next picture
	pic   *image.YCbCr
	ctx   context.Context
	stop  func()
}

func newWall(warmUp time.Duration, shade func() (byte, error)) *wall {
	ctx, stop := context.WithCancel(context.Background())
	return &wall{shade, warmUp, picture.New(image.Pt(64, 48)), ctx, stop}
}

func (w *wall) Next() (*image.YCbCr, error) {
	select {
	case <-w.ctx.Done():
		return nil, os.ErrClosed
	case <-time.After(w.wait):
	}
	w.wait = frameTime
	shade, err := w.shade()
	for i := range w.pic.Y {
		w.pic.Y[i] = shade
	}
	return w.pic, err
}

func (w *wall) Close() error {
	w.stop()
	return nil
}

// studio starts on a dark camera, which has two names and opens only once at a time.
func studio(name string) Options {
	options := quiet(name)
	options.Camera = "dark"
	var held atomic.Pointer[wall]
	options.Hardware.Camera = func(spec string) (Camera, error) {
		switch spec {
		case "dark", "1":
			if w := held.Load(); w != nil && w.ctx.Err() == nil {
				return nil, camera.ErrBusy
			}
			held.Store(newWall(0, func() (byte, error) { return dark, nil }))
			return held.Load(), nil
		case "slow and bright":
			return newWall(time.Second, func() (byte, error) { return bright, nil }), nil
		case "silent":
			return newWall(time.Hour, nil), nil
		case "dud":
			return newWall(time.Second, func() (byte, error) { return 0, errors.New("a dud") }), nil
		}
		return nil, errors.New("absent")
	}
	return options
}

// sees names what p is shown of the other participant.
func (p *person) sees() string {
	seen := "nothing"
	p.Video().Picture(p.Status().Peers[0].ID, func(pic *image.YCbCr) {
		if seen = "dark"; pic.Y[0] > 128 {
			seen = "bright"
		}
	})
	return seen
}

// watch returns what p sees in the next two seconds, and the longest wait for a picture.
func (p *person) watch() (story string, freeze time.Duration) {
	var seen []string
	shown, since := p.video.service.Stats().Shown, time.Now()
	for range 200 {
		seen = append(seen, p.sees())
		time.Sleep(10 * time.Millisecond)
		freeze = max(freeze, time.Since(since))
		if now := p.video.service.Stats().Shown; now != shown {
			shown, since = now, time.Now()
		}
	}
	return strings.Join(slices.Compact(seen), " "), freeze
}

func TestSwitchingCameraLeavesNoGapAndAFailureKeepsTheOldOne(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		ada := r.host(studio("Ada"))
		bob := r.join(ada, quiet("Bob"))
		time.Sleep(time.Second)
		for _, step := range [][2]string{
			{"typo", "dark"}, {"dud", "dark"}, {"1", "dark"}, {"1", "dark"}, {"silent", "dark"},
			{"slow and bright", "dark bright"}, {"dark", "bright dark"},
		} {
			r.check(ada.Do("/camera " + step[0]))
			if story, freeze := bob.watch(); story != step[1] || freeze > 3*frameTime {
				r.Errorf("after /camera %s: saw %q with a freeze of %v, want %q", step[0], story, freeze, step[1])
			}
		}
		if got := eventsOf[Problem](ada); len(got) != 2 || got[0].Err.Error() != "absent" || got[1].Err.Error() != "a dud" {
			r.Errorf("the problems were %v", got)
		}
		r.check(ada.Do("/camera silent")) // must not hold up the end of the call
	})
}

func TestNoPictureOutlivesItsCamera(t *testing.T) {
	simulate(t, netsim.Conditions{Delay: 20 * time.Millisecond, Loss: 0.2}, func(r *rig) {
		ada := r.host(studio("Ada"))
		bob := r.join(ada, quiet("Bob"))
		for range 10 {
			time.Sleep(2 * time.Second)
			r.check(ada.Do("/camera none"))
			if story, _ := bob.watch(); story != "dark nothing" || ada.Video().Picture(0, func(*image.YCbCr) {}) {
				r.Errorf("saw %q, or the self view stayed", story)
			}
			r.check(ada.Do("/camera dark"))
		}
	})
}

func TestNothingIsEncodedForAHiddenPane(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		ada := r.host(studio("Ada"))
		bob := r.join(ada, quiet("Bob"))
		time.Sleep(time.Second)
		bob.Video().SetSize(image.Point{})
		time.Sleep(time.Second)
		before := ada.Status().Video
		r.check(ada.Do("/camera slow and bright"))
		time.Sleep(10 * time.Second)
		if after := ada.Status().Video; before.Sent == 0 || after.Sent != before.Sent {
			r.Errorf("%d pictures had been sent, and then %d", before.Sent, after.Sent)
		}
		bob.Video().SetSize(defaultVideoSize)
		time.Sleep(3 * frameTime)
		if story, freeze := bob.watch(); story != "bright" || freeze > 2*frameTime {
			r.Errorf("on return: saw %q with a freeze of %v", story, freeze)
		}
	})
}

func TestSnapshot(t *testing.T) {
	t.Chdir(t.TempDir())
	simulate(t, lan, func(r *rig) {
		ada := r.host(quiet("Ada"))
		refused := func(name, want string) {
			if err := ada.Do("/snapshot " + name); err == nil || !strings.Contains(err.Error(), want) {
				r.Errorf("%s: got %v, want %q", name, err, want)
			}
		}
		refused("a.png", "no picture")
		r.join(ada, studio("Bob"))
		time.Sleep(time.Second)
		refused("a.gif", ".png or .jpg")
		refused("absent/a.png", "folder exists")
		for _, name := range []string{"a.png", "a.png", "my b.JPG"} {
			r.check(ada.Do("/snapshot " + name))
		}
		expect(r, ada, Saved{"a.png"}, Saved{"a (2).png"}, Saved{"my b.JPG"})
		for name, want := range map[string]string{"a.png": "png", "my b.JPG": "jpeg"} {
			data, err := os.ReadFile(name)
			r.check(err)
			img, format, err := image.Decode(strings.NewReader(string(data)))
			r.check(err)
			if grey := color.GrayModel.Convert(img.At(9, 9)).(color.Gray); format != want || grey.Y > 3 || img.Bounds().Dx() != 64 {
				r.Errorf("%s is a %s of %v, in which black is %d", name, format, img.Bounds(), grey.Y)
			}
		}
	})
}
