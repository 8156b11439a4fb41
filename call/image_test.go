package call

import (
	"bytes"
	"image"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// photo writes a 300x200 PNG of noise, which takes many batches.
func (r *rig) photo() string {
	img := image.NewGray(image.Rect(0, 0, 300, 200))
	_, _ = rand.NewChaCha8([32]byte{}).Read(img.Pix)
	var data bytes.Buffer
	r.check(png.Encode(&data, img))
	path := filepath.Join(r.TempDir(), "a photo.png")
	r.check(os.WriteFile(path, data.Bytes(), 0o600))
	return path
}

func (r *rig) savedImage(p *person) []byte {
	r.Helper()
	path := filepath.Join(r.TempDir(), "out.png")
	r.check(p.Do("/image save " + path))
	time.Sleep(3 * time.Second)
	data, err := os.ReadFile(path)
	r.check(err)
	return data
}

func (r *rig) expectImage(p *person, want Image) {
	r.Helper()
	time.Sleep(3 * time.Second)
	if all := eventsOf[Image](p); len(all) == 0 || all[len(all)-1] != want {
		r.Fatalf("%s had %v, want %v last; problems: %v", p.Status().Self.Name, all, want, eventsOf[Problem](p))
	}
}

func TestBothSidesEditAnImageAndSaveTheSameFile(t *testing.T) {
	lossy := dsl
	lossy.Loss = 0.1
	simulate(t, lossy, func(r *rig) {
		ada := r.host(quiet("Ada"))
		r.check(ada.Do("/image open " + r.photo()))
		r.check(ada.Do("/image rotate 90"))
		bob := r.join(ada, quiet("Bob"))
		r.expectImage(bob, Image{200, 300})
		for _, edit := range []string{
			"crop 10 20 100 500", "flip", "flip v", "brightness 10", "contrast -20", "grey", "blur 0 0 50 50", "resize 50", "rotate -90", "undo", "undo", "redo",
		} {
			r.check(bob.Do("/image " + edit))
		}
		r.expectImage(ada, Image{50, 140})
		if !bytes.Equal(r.savedImage(ada), r.savedImage(bob)) {
			r.Error("the saved files differ")
		}
	})
}

func TestAnImageSavedJustBeforeQuittingIsWritten(t *testing.T) {
	simulate(t, dsl, func(r *rig) {
		ada, path := r.host(quiet("Ada")), r.photo()
		r.check(ada.image.service.Queue(func() { time.Sleep(time.Second) }))
		for _, line := range []string{"/image open " + path, "/image rotate 90", "/image save " + path, "/quit"} {
			r.check(ada.Do(line))
		}
		ada.Close()
		expect(r, ada, Saved{strings.TrimSuffix(path, ".png") + " (2).png"})
	})
}

func TestAnImageWaitsWhileTheServiceIsOff(t *testing.T) {
	simulate(t, dsl, func(r *rig) {
		ada := r.host(quiet("Ada"))
		bob := r.join(ada, quiet("Bob"))
		r.check(bob.Do("/off image"))
		r.check(ada.Do("/image open " + r.photo()))
		expect[Image](r, bob)
		r.check(bob.Do("/on image"))
		expect(r, bob, Image{300, 200})
	})
}

func TestTheVideoFrameCanBeShared(t *testing.T) {
	simulate(t, dsl, func(r *rig) {
		ada := r.host(lively("Ada"))
		bob := r.join(ada, lively("Bob"))
		time.Sleep(time.Second)
		r.check(bob.Do("/image frame"))
		r.expectImage(ada, Image{160, 90})
	})
}

func TestWrongImageCommandsSayWhy(t *testing.T) {
	simulate(t, dsl, func(r *rig) {
		ada := r.host(quiet("Ada"))
		refused := func(lines map[string]string) {
			for line, want := range lines {
				if err := ada.Do("/image " + line); err == nil || !strings.Contains(err.Error(), want) {
					r.Errorf("%s: got %v, want %q", line, err, want)
				}
			}
		}
		refused(map[string]string{
			"grey": "/image open", "save x.png": "/image open", "frame": "no picture", "undo": "nothing",
			"open nowhere.png": "check the name", "open .": "not a file", "open " + r.file("zeros.png", 99): "not a PNG",
		})
		r.check(ada.Do("/image open " + r.photo()))
		refused(map[string]string{
			"rotate 45": "quarters", "rotate left": "whole number", "crop 300 0 9 9": "300x200", "blur 9 9 -5 5": "300x200",
			"resize 20000": "megapixels", "resize 0": "empty", "brightness 101": "-100 to 100", "flip over": "horizontal",
			"save x.pdf": ".png", "save " + filepath.Join(r.TempDir(), "no", "x.png"): "folder",
		})
	})
}
