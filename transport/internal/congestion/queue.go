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
)

// A queueGauge tells how much of the one-way delay is spent in a queue.
type queueGauge struct {
	base   time.Duration // the delay of the empty path
	jitter time.Duration // mean change from one sample to the next
	last   sample
	lows   ring.Queue[low] // the recent samples that no later one undercuts
	level  time.Duration
}

type low struct{ at, delay time.Duration }

// add takes a sample. The level is the lowest over span, since jitter and
// bursts come and go but a standing queue delays every packet.
func (g *queueGauge) add(s sample, rate float64, span time.Duration) {
	if g.last.sentAt.IsZero() {
		g.base, g.last = s.delay, s
	}
	creep := time.Duration(baseCreep * float64(max(s.sentAt.Sub(g.last.sentAt), 0)))
	g.base = min(g.base+creep, s.delay)
	g.jitter += ((s.delay - g.last.delay).Abs() - g.jitter) / 32
	g.last = s

	delay := s.delay - min(time.Duration(float64(s.size)/rate*float64(time.Second)), maxCrossing)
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
	return calmTarget + min(2*g.jitter, 15*time.Millisecond)
}
