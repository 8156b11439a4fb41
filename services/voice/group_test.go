package voice

import (
	"math"
	"testing"
	"testing/synctest"
	"time"

	"isc/internal/media/audiolevel"
	"isc/transport"
)

func TestSevenLoudTalkersAreNotClipped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRoom(t, 8, Config{})
		for i, m := range r.members[1:] {
			note := tone(200 + 74*float64(i))
			m.deaf, m.say = true, func(i int) float64 { return 2 * note(i) }
		}
		r.run(time.Second)
		heard, clipped := r.members[0].heard, 0
		for _, sample := range heard {
			if math.Abs(float64(sample)) >= math.MaxInt16 {
				clipped++
			}
		}
		if clipped > len(heard)/200 || strength(heard, 200) < 0.3 {
			t.Errorf("%d of %d samples at full scale; a talker at %.2f", clipped, len(heard), strength(heard, 200))
		}
	})
}

func TestSpeakingHoldsThroughPausesAndThenEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRoom(t, 3, Config{})
		listener, talker := r.members[0], r.members[1]
		talker.say, r.members[2].say = phrases, func(int) float64 { return 200 * r.random.NormFloat64() }
		r.run(300 * ms)
		for range 20 {
			if r.run(100 * ms); listener.Stats().Speaking != [transport.Everyone]bool{1: true} {
				t.Fatalf("at sample %d: %v", r.sample, listener.Stats().Speaking)
			}
		}
		talker.SetMuted(true)
		if r.run(time.Second); listener.Stats().Speaking[talker.id] {
			t.Error("still marked after muting")
		}
	})
}

func TestOneBadListenerCostsTheOthersLittle(t *testing.T) {
	for _, bad := range []route{{loss: 0.3}, {loss: 0.5, burst: 4}, {loss: 0.8}} {
		synctest.Test(t, func(t *testing.T) {
			r := newRoom(t, 3, Config{})
			talker, near := r.members[0], r.members[1]
			r.route.loss, r.route.burst = bad.loss, bad.burst
			talker.say, r.spared = tone(233), map[transport.Participant]bool{talker.id: true, near.id: true}
			r.run(4 * time.Second)
			sent := talker.Stats()
			if sent.Protection == "none" || sent.Block != blockTime || sent.Bitrate < 33_000 || near.Stats().Thresholds.Initial != blockTime {
				t.Errorf("%+v: sending %+v, heard with %+v", bad, talker.plan, near.Stats().Thresholds)
			}
		})
	}
}

func TestAGapInAGroupIsSilence(t *testing.T) {
	for _, byHost := range []bool{false, true} {
		pair(t, func(t *testing.T, r *room, talker, listener *member) {
			talker.SetGroup(true)
			r.run(time.Second)
			if dBov, speech, ok := audiolevel.Level(talker.sent[len(talker.sent)-1]); dBov < -16 || dBov > -14 || !speech || !ok {
				t.Errorf("the level is %d dBov, %v, %v", dBov, speech, ok)
			}
			before := listener.Stats().Delay
			talker.say, r.omit = func(int) float64 { return 20 * r.random.NormFloat64() }, byHost
			if byHost {
				talker.say = tone(233)
			}
			r.run(time.Second)
			talker.sent = nil
			r.run(6 * time.Second)
			if !byHost && len(talker.sent) > 12 {
				t.Errorf("%d packets were sent in silence", len(talker.sent))
			}
			talker.say, r.omit = tone(400), false
			r.run(520 * ms)
			if got := strength(listener.heard, 400); got < 0.96 {
				t.Errorf("by the host %v: only %.2f of the first half second was heard", byHost, got)
			}
			r.run(time.Second)
			stats := listener.Stats()
			if stats.LossBefore+stats.LossAfter > 0 || stats.Replays > 0 || stats.Delay > before || talker.Stats().Protection != "none" {
				t.Errorf("by the host %v: %+v", byHost, stats)
			}
		})
	}
}
