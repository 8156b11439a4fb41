package jitter

import (
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestCleanLinkAddsLessThanABlock(t *testing.T) {
	s := newSim(t, Thresholds{})
	stats := s.run(10 * time.Second)
	if s.delay != 30*ms || stats.Played != 997 || stats.Lost+stats.Replays+stats.Skipped != 0 {
		t.Errorf("delay %v, %+v", s.delay, stats)
	}
}

func TestThresholdsRiseQuicklyAndFallSlowly(t *testing.T) {
	s, random := newSim(t, Thresholds{}), rand.New(rand.NewPCG(1, 1))
	s.silent = speech
	calm := s.transit
	s.run(2 * time.Second)

	s.transit = func(time.Duration) []time.Duration { // reordered, and doubled
		return []time.Duration{23*ms + time.Duration(random.IntN(50))*ms, 23*ms + time.Duration(random.IntN(50))*ms}
	}
	early := s.run(500 * ms)
	if early.Thresholds.Initial < 45*ms {
		t.Errorf("C_bi is %v after half a second of jitter", early.Thresholds.Initial)
	}
	late := s.run(30 * time.Second)
	if lost := late.Lost - early.Lost; lost > 15 || s.delay > 110*ms {
		t.Errorf("lost %d of 3000 at a delay of %v", lost, s.delay)
	}

	s.transit = calm
	if got := s.run(500 * ms).Thresholds.Initial; got < 45*ms {
		t.Errorf("C_bi fell to %v in half a second", got)
	}
	if s.run(15 * time.Second); s.delay > 40*ms {
		t.Errorf("delay is still %v", s.delay)
	}
}

func TestLossIsCountedAndAddsNoDelay(t *testing.T) {
	s, random, dropped := newSim(t, Thresholds{}), rand.New(rand.NewPCG(2, 2)), 0
	clean := s.transit
	s.run(time.Second)
	s.transit = func(at time.Duration) []time.Duration {
		if random.Float64() < 0.3 {
			dropped++
			return nil
		}
		return clean(at)
	}
	s.run(30 * time.Second)
	s.transit = clean
	if stats := s.run(100 * ms); stats.Lost != dropped || stats.Skipped != 0 || s.delay != 30*ms {
		t.Errorf("dropped %d; delay %v, %+v", dropped, s.delay, stats)
	}
}

func TestRepairIsAwaitedAndIsNotJitter(t *testing.T) {
	s, random := newSim(t, Thresholds{}), rand.New(rand.NewPCG(3, 3))
	clean := s.transit
	s.repair, s.silent = 53*ms, speech
	s.transit = func(at time.Duration) []time.Duration {
		if random.Float64() < 0.2 {
			return nil
		}
		return clean(at)
	}
	s.buffer.AllowForRepair(30 * ms)
	early := s.run(time.Second)
	late := s.run(10 * time.Second)
	if late.Lost != early.Lost || late.Repaired < 150 || late.Thresholds.Initial != 40*ms || s.delay != 60*ms {
		t.Errorf("delay %v, %+v", s.delay, late)
	}
	s.buffer.AllowForRepair(0)
	if stats := s.run(3 * time.Second); stats.Thresholds.Initial != 10*ms || s.delay > 40*ms {
		t.Errorf("with no wait: delay %v, %+v", s.delay, stats)
	}
}

func TestMuteIsNeitherLossNorUnderrun(t *testing.T) {
	for _, length := range []time.Duration{10 * ms, 20 * ms, time.Second, time.Hour} {
		s := newSim(t, Thresholds{})
		s.run(time.Second)
		s.muted = true
		s.run(length)
		s.muted = false
		stats := s.run(time.Second)
		if stats.Lost+stats.Replays+stats.Skipped != 0 || stats.Played != 197 || s.delay != 30*ms {
			t.Errorf("muted for %v: delay %v, %+v", length, s.delay, stats)
		}
	}
}

func TestDelayDoesNotCreep(t *testing.T) {
	for _, ppm := range []float64{200, -200} {
		for name, silent := range map[string]func(time.Duration) bool{
			"speech": speech,
			"music":  func(time.Duration) bool { return false },
		} {
			s := newSim(t, Thresholds{})
			s.ppm, s.silent = ppm, silent
			s.run(time.Second)
			began := s.delay
			for minute := range 60 {
				if stats := s.run(time.Minute); (s.delay-began).Abs() > 20*ms || stats.Lost > 0 {
					t.Fatalf("%s at %v ppm, minute %d: delay went from %v to %v, %+v", name, ppm, minute, began, s.delay, stats)
				}
			}
		}
	}
}

func TestStallIsWorkedOff(t *testing.T) {
	s := newSim(t, Thresholds{})
	s.silent = speech
	s.transit = func(at time.Duration) []time.Duration {
		if at > 2*time.Second && at < 2500*ms {
			return []time.Duration{2523*ms - at}
		}
		return []time.Duration{23 * ms}
	}
	stats := s.run(5500 * ms)
	if s.delay > 40*ms || stats.Replays != 2 || stats.Skipped == 0 || s.suppressed == 0 || stats.Lost != 0 {
		t.Errorf("delay %v, %d suppressed, %+v", s.delay, s.suppressed, stats)
	}
}

func TestNewRouteIsFollowed(t *testing.T) {
	s := newSim(t, Thresholds{})
	s.silent = speech
	for _, transit := range []time.Duration{23 * ms, 303 * ms, 23 * ms, 73 * ms, 23 * ms} {
		s.transit = func(time.Duration) []time.Duration { return []time.Duration{transit} }
		before := s.run(14 * time.Second)
		if after := s.run(time.Second); s.delay > transit+20*ms || after.Played-before.Played < 98 {
			t.Errorf("transit %v: delay %v, %+v", transit, s.delay, after)
		}
	}
}

func TestBlocksOfVaryingLength(t *testing.T) {
	s := newSim(t, Thresholds{})
	for _, length := range []time.Duration{10 * ms, 40 * ms, 20 * ms, 60 * ms, 10 * ms} {
		s.length = func() time.Duration { return length }
		if stats := s.run(3 * time.Second); stats.Lost+stats.Replays+stats.Skipped != 0 || s.delay != 30*ms {
			t.Errorf("blocks of %v: delay %v, %+v", length, s.delay, stats)
		}
	}
}

func TestPinnedThresholds(t *testing.T) {
	pinned := Thresholds{Initial: 100 * ms, Low: 20 * ms, High1: 150 * ms, High2: 200 * ms}
	s := newSim(t, pinned)
	if stats := s.run(5 * time.Second); stats.Thresholds != pinned || s.delay != 120*ms {
		t.Errorf("delay %v, %+v", s.delay, stats)
	}
	if _, err := New(48000, Thresholds{Initial: 100 * ms}); err == nil {
		t.Error("thresholds out of order were accepted")
	}
}

func TestLateListenerStartsLive(t *testing.T) {
	s := newSim(t, Thresholds{})
	s.now = 10 * time.Second
	if stats := s.run(50 * ms); s.delay > 40*ms || stats.Lost+stats.Skipped != 0 {
		t.Errorf("delay %v, %+v", s.delay, stats)
	}
}

func TestAnyBlocksLeaveItWorking(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		s := newSim(t, Thresholds{})
		for range rapid.IntRange(1, 100).Draw(rt, "blocks") {
			now := time.Unix(1e9, 0)
			s.buffer.Put(now, Block{
				Sequence:  rapid.Uint16().Draw(rt, "sequence"),
				Timestamp: rapid.Uint32().Draw(rt, "timestamp"),
				Duration:  time.Duration(rapid.IntRange(-1, 120).Draw(rt, "ms")) * ms,
			})
			if one, two := s.buffer.Next(now), s.buffer.Next(now); one.Action == Skip && two.Action == Skip {
				rt.Fatal("two skips in a row")
			}
		}
		before := s.run(8 * time.Second)
		if after := s.run(time.Second); after.Played-before.Played < 45 {
			rt.Fatalf("an orderly stream is not played: %+v", after)
		}
	})
}
