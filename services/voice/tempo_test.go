package voice

import (
	"testing"
	"time"

	"isc/jitter"
)

// A tone has no pause, so only pitch periods can change its delay.
func TestCatchingUpKeepsThePitch(t *testing.T) {
	pair(t, func(t *testing.T, r *room, _, listener *member) {
		r.run(time.Second)
		r.stalled = true
		r.run(380 * ms)
		r.stalled = false
		r.run(500 * ms)
		behind, start := listener.Stats().Buffer, len(listener.heard)
		r.run(3 * time.Second)
		if stats := listener.Stats(); stats.Buffer > behind-80*ms || stats.Skipped > 0 {
			t.Errorf("from %v behind: %+v", behind, stats)
		}
		if got := strength(listener.heard, 233); got < 0.9 {
			t.Errorf("the pitch is at %.2f", got)
		}
		checkNoClick(t, listener.heard[start:])
	})
}

func TestStretchingKeepsThePitch(t *testing.T) {
	var p player
	said, tempo := 0, tempo{surplus: -time.Second}
	fill := func(samples int) {
		for ; len(p.ready) < samples; said++ {
			p.ready = append(p.ready, int16(tone(233)(said)))
		}
	}
	var heard []int16
	for p.sounding = true; len(heard) < SampleRate; p.ready = p.ready[BlockSamples:] {
		fill(BlockSamples)
		tempo.adjust(&p, fill)
		tempo.played(p.ready[:BlockSamples])
		heard = append(heard, p.ready[:BlockSamples]...)
	}
	if got := strength(heard, 233); said > SampleRate*9/10 || got < 0.9 {
		t.Errorf("%d samples made a second, with the pitch at %.2f", said, got)
	}
	checkNoClick(t, heard)
}

func TestRepeatedStallsAreCoveredAndThenForgiven(t *testing.T) {
	pair(t, func(t *testing.T, r *room, talker, listener *member) {
		talker.say, r.route.delay = phrases, 4*ms
		stall := func(times int) {
			for range times {
				r.run(2850 * ms)
				r.stalled = true
				r.run(150 * ms)
				r.stalled = false
			}
			r.run(100 * ms)
		}
		stall(5)
		before := listener.Stats()
		stall(3)
		if after := listener.Stats(); before.Replays == 0 || after.Replays > before.Replays {
			t.Errorf("%d replays, then %+v", before.Replays, after)
		}
		if r.run(14 * time.Second); listener.Stats().Buffer > 2*blockTime {
			t.Errorf("on a calm link: %+v", listener.Stats())
		}
		checkNoClick(t, listener.heard)
	})
}

func TestPinnedThresholdsAreLeftAlone(t *testing.T) {
	pinned := jitter.Thresholds{Low: 20 * ms, Initial: 100 * ms, High1: 150 * ms, High2: 200 * ms}
	pairWith(t, Config{Thresholds: pinned}, func(t *testing.T, r *room, talker, listener *member) {
		talker.say = phrases
		r.run(3 * time.Second)
		if stats := listener.Stats(); stats.Thresholds != pinned || stats.Buffer < pinned.Initial || stats.Buffer >= pinned.High1 {
			t.Errorf("%+v", stats)
		}
	})
}
