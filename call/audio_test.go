package call

import (
	"errors"
	"io"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"isc/internal/media/audio"
)

// An ear is a speaker that notes its loudest sample and which device it is.
type ear struct {
	peak atomic.Int32
	spec atomic.Pointer[string]
}

func (e *ear) open(spec string, render func([]int16), warn func(error)) (io.Closer, error) {
	if spec == "broken" {
		return nil, errors.New("it is broken")
	}
	e.spec.Store(&spec)
	return audio.OpenSpeaker(none, func(block []int16) {
		render(block)
		e.peak.Store(max(e.peak.Load(), int32(slices.Max(block))))
	}, warn)
}

// loudness lets things settle, then listens for a moment.
func (e *ear) loudness() int32 {
	time.Sleep(time.Second)
	e.peak.Store(0)
	time.Sleep(200 * time.Millisecond)
	return e.peak.Load()
}

func TestVolumeMuteAndAChangeOfSpeaker(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		var e ear
		options := quiet("Ada")
		options.Hardware.Speaker = e.open
		ada := r.host(options)
		bob := r.join(ada, lively("Bob"))
		full := e.loudness()
		r.check(ada.Do("/volume 50%"))
		if half := e.loudness(); full < 7000 || half < full*45/100 || half > full*55/100 {
			r.Errorf("the peak was %d at full volume and %d at half", full, half)
		}
		for _, line := range []string{"/speaker USB Headset", "/speaker broken"} {
			r.check(ada.Do(line))
			if e.loudness() == 0 || *e.spec.Load() != "USB Headset" {
				r.Errorf("after %s, %q is playing at %d", line, *e.spec.Load(), e.peak.Load())
			}
		}
		r.check(bob.Do("/mute"))
		if e.loudness() != 0 || !ada.Status().Peers[0].Muted {
			r.Error("a muted peer is heard, or not shown as muted")
		}
	})
}

func TestTonesAreHeardAsAGuestComesAndGoes(t *testing.T) {
	for _, tones := range []bool{true, false} {
		simulate(t, lan, func(r *rig) {
			var e ear
			ada := r.host(Options{Tones: tones, Hardware: Hardware{Speaker: e.open}})
			bob := r.join(ada, quiet("Bob"))
			time.Sleep(2 * time.Second)
			joined := e.peak.Swap(0)
			bob.Close()
			time.Sleep(2 * time.Second)
			if left := e.peak.Load(); (joined > 1000) != tones || (left > 1000) != tones {
				r.Errorf("with tones %v, the peaks were %d and %d", tones, joined, left)
			}
		})
	}
}
