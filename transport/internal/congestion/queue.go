package congestion

import (
	"time"

	"isc/internal/ring"
)

const (
	// calmTarget is the standing queue to steer for on a path without jitter.
	// Packets wait a little longer, as their own bursts come on top.
	calmTarget = 14 * time.Millisecond
	// The base creeps up faster than two clocks drift apart, which is 200 ppm at most.
	baseCreep = 300e-6
	// emptyEnough is a queue that shows the base to be still true.
	emptyEnough = 2 * time.Millisecond
	// maxCrossing bounds the allowance for a datagram's own time on a slow wire.
	maxCrossing = 25 * time.Millisecond
	// maxJitter is the largest step in delay that counts in full. Larger ones are stalls.
	maxJitter = 60 * time.Millisecond
	// maxReserve bounds the extra queue that a file keeps on a radio when nobody would notice.
	maxReserve  = 120 * time.Millisecond
	shallowHold = 30 * time.Second
)

// A queueGauge tells how much of the one-way delay is spent in a queue.
type queueGauge struct {
	base     time.Duration // the delay of the empty path
	baseSize int           // of the datagram that showed it
	jitter   time.Duration // mean change from one sample to the next
	last     sample
	lows     ring.Queue[low] // the recent samples that no later one undercuts
	level    time.Duration
	// After a loss the buffer may be too shallow for a reserve, so none is kept until then.
	shallowUntil time.Time
	relaxed      bool // No voice or video would wait in the queue.
}

type low struct{ at, delay time.Duration }

// add takes a sample. The level is the lowest over span, since jitter and
// bursts come and go but a standing queue delays every packet.
func (g *queueGauge) add(s sample, rate float64, span time.Duration) {
	if g.last.sentAt.IsZero() {
		g.base, g.baseSize, g.last = s.delay, s.size, s
	}
	creep := time.Duration(baseCreep * float64(max(s.sentAt.Sub(g.last.sentAt), 0)))
	g.base += creep
	if s.delay < g.base {
		g.base, g.baseSize = s.delay, s.size
	}
	g.jitter += (min((s.delay-g.last.delay).Abs(), maxJitter) - g.jitter) / 32
	if s.lost > 0 && max(s.delay, g.last.delay)-g.base < 2*maxReserve {
		g.shallowUntil = s.sentAt.Add(shallowHold)
	}
	g.last = s

	delay := s.delay - min(time.Duration(float64(max(s.size-g.baseSize, 0))/rate*float64(time.Second)), maxCrossing)
	for g.lows.Len() > 0 && g.lows.At(g.lows.Len()-1).delay >= delay {
		g.lows.PopNewest()
	}
	g.lows.Push(low{s.arrivedAt, delay})
	for g.lows.Len() > maxSamples || s.arrivedAt-g.lows.At(0).at > span {
		g.lows.Pop()
	}
	g.level = max(g.lows.At(0).delay-g.base, 0)
}

// target allows for jitter, part of which no filter can tell from a queue.
func (g *queueGauge) target() time.Duration {
	target := calmTarget + min(2*g.jitter, 15*time.Millisecond)
	if g.relaxed && g.last.sentAt.After(g.shallowUntil) {
		// A radio's sudden spare turns are used only if data is already waiting for them.
		target += min(max(40*(g.jitter-time.Millisecond), 0), maxReserve)
	}
	return target
}
