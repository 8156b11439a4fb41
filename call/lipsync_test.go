package call

import (
	"io"
	"math"
	"slices"
	"testing"
	"time"

	"isc/internal/media/audio"
	"isc/internal/testing/netsim"
	"isc/jitter"
)

// A clapper flashes and beeps at the start of every second.
const (
	clapLength = 200 * time.Millisecond
	claps      = 12
	settling   = 3 // claps that are not judged
)

func intoSecond() time.Duration { return time.Duration(time.Now().Nanosecond()) }

func clapper(name string) Options {
	options := quiet(name)
	options.Mic, options.Camera = "beep", "flash"
	options.Hardware.Mic = func(_ string, deliver func([]int16), warn func(error)) (io.Closer, error) {
		return audio.OpenSpeaker(none, func(block []int16) {
			level := 1000.0 // a hum between beeps keeps voice flowing
			if intoSecond() < clapLength {
				level = 16000
			}
			for i := range block {
				block[i] = int16(level * math.Sin(2*math.Pi*3*float64(i)/float64(len(block))))
			}
			deliver(block)
		}, warn)
	}
	options.Hardware.Camera = func(string) (Camera, error) {
		// Pictures fall just after each second begins, so that flash and beep start together.
		return newWall(time.Second-intoSecond()+time.Millisecond, func() (byte, error) {
			if intoSecond() < clapLength {
				return bright, nil
			}
			return dark, nil
		}), nil
	}
	return options
}

// clap returns how long after each clap it was heard and seen; zero is never.
func clap(t *testing.T, network netsim.Conditions, buffer jitter.Thresholds, source string) (heard, seen []time.Duration) {
	heard, seen = make([]time.Duration, claps), make([]time.Duration, claps)
	simulate(t, network, func(r *rig) {
		start := time.Now()
		note := func(delays []time.Duration, happening bool) {
			if i := int(time.Since(start) / time.Second); happening && i < claps && delays[i] == 0 {
				delays[i] = intoSecond()
			}
		}
		sender, listener := clapper("Ada"), quiet("Bob")
		sender.Camera, listener.Voice.Thresholds = source, buffer
		listener.Hardware.Speaker = func(_ string, render func([]int16), warn func(error)) (io.Closer, error) {
			return audio.OpenSpeaker(none, func(block []int16) {
				render(block)
				note(heard, slices.Max(block) > 6000)
			}, warn)
		}
		bob := r.join(r.host(sender), listener)
		for end := time.After(claps * time.Second); ; {
			select {
			case <-bob.Video().Changed():
				note(seen, bob.sees() == "bright")
			case <-end:
				return
			}
		}
	})
	return heard[settling:], seen[settling:]
}

func mean(delays []time.Duration) (m time.Duration) {
	for _, d := range delays {
		m += d / time.Duration(len(delays))
	}
	return m
}

func TestPictureKeepsStepWithVoiceWithoutDelayingIt(t *testing.T) {
	const ms = time.Millisecond
	network := netsim.Conditions{Delay: 30 * ms, Jitter: 15 * ms}
	for name, buffer := range map[string]jitter.Thresholds{
		"adaptive buffer": {},
		"pinned buffer":   {Initial: 200 * ms, High1: 220 * ms, High2: 260 * ms},
	} {
		t.Run(name, func(t *testing.T) {
			heard, seen := clap(t, network, buffer, "flash")
			alone, _ := clap(t, network, buffer, none)
			t.Logf("heard %v\nseen %v\nheard without video %v", heard, seen, alone)
			for i := range heard {
				if heard[i] == 0 || seen[i] == 0 || (heard[i]-seen[i]).Abs() > 60*ms {
					t.Errorf("a clap was heard after %v and seen after %v", heard[i], seen[i])
				}
			}
			// The two calls draw different jitter, which moves the buffer a little either way.
			if mean(heard) > mean(alone)+20*ms {
				t.Errorf("voice takes %v with video and %v without", mean(heard), mean(alone))
			}
		})
	}
}
