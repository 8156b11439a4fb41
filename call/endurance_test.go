package call

import (
	"errors"
	"flag"
	"image"
	"reflect"
	"runtime"
	"testing"
	"time"

	"isc/internal/testing/netsim"
	"isc/transport"
)

var long = flag.Bool("long", false, "run the long forms of the endurance tests")

// counter reaches a field of a service's RTP sender, which no caller has reason to set.
func counter[T any](service any, name string) *T {
	field := reflect.ValueOf(service).Elem().FieldByName("sender").Elem().FieldByName(name)
	return reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Interface().(*T)
}

// nearTheWraps leaves p about three seconds short of the end of all four RTP counters.
func (p *person) nearTheWraps() {
	const videoWrap = (1 << 32) * time.Second / 90_000
	*counter[uint16](p.audio.service, "sequence") = 1<<16 - 150
	*counter[uint32](p.audio.service, "timestamp") = 1<<32 - 3*48_000
	*counter[uint16](p.video.service, "sequence") = 1<<16 - 90
	*counter[time.Time](p.video.service, "epoch") = time.Now().Add(3*time.Second - videoWrap)
}

func TestHoursPastTheWrapsOfRTP(t *testing.T) {
	const rounds = 4
	talk, pause := 8*time.Second, 30*time.Minute
	if *long {
		talk, pause = 30*time.Minute, time.Second
	}
	simulate(t, netsim.Conditions{Delay: 10 * time.Millisecond, Loss: 0.01}, func(r *rig) {
		ada := r.host(lively("Ada"))
		ada.nearTheWraps()
		options := quiet("Bob")
		options.VideoSize = image.Pt(32, 18)
		bob := r.join(ada, options)
		var heap, goroutines int
		for round := range rounds {
			time.Sleep(time.Second)
			r.expectMedia(bob, talk)
			ada.forget()
			bob.forget()
			h, g := liveHeap(), runtime.NumGoroutine()
			if r.Logf("round %d: %d KiB, %d goroutines", round, h>>10, g); round == 0 {
				heap, goroutines = h, g
			} else if h > heap+1<<20 || g > goroutines+2 {
				r.Errorf("round %d: from %d bytes and %d goroutines to %d and %d", round, heap, goroutines, h, g)
			}
			r.check(errors.Join(ada.Do("/off voice"), ada.Do("/off video")))
			time.Sleep(pause)
			r.check(errors.Join(ada.Do("/on voice"), ada.Do("/on video")))
		}
	})
}

// expectMedia requires sound and pictures in every second.
func (r *rig) expectMedia(p *person, d time.Duration) {
	r.Helper()
	for at := time.Duration(0); at < d; at += time.Second {
		was := p.Status()
		time.Sleep(time.Second)
		now := p.Status()
		blocks, pictures := now.Voice.Received-was.Voice.Received, now.Video.Shown-was.Video.Shown
		if blocks < 15 || pictures < 15 || now.Voice.LossAfter > 0.1 || !now.Voice.Speaking[transport.Host] {
			r.Fatalf("at %v: %d blocks and %d pictures; %+v", at, blocks, pictures, now.Voice)
		}
	}
}
