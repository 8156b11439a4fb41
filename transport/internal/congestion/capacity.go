package congestion

import "time"

const (
	// capacityMemory is how much busy time the estimate looks back over.
	capacityMemory = 100 * time.Millisecond
	// leastStall is the shortest pause in delivery that counts as a stall.
	leastStall = 20 * time.Millisecond
)

// A capacityGauge measures how fast the bottleneck delivers while it has something
// to deliver. Unlike a rate over the wall clock, that does not fall when the source
// has little to send. Jitter and pacing count as busy time, so it errs low.
type capacityGauge struct {
	bytes, seconds float64 // decaying sums
	// noise is the mean of the busy time that the rate does not explain. It is near zero on a wire.
	noise time.Duration
}

// add takes a sample that q has not yet seen.
func (g *capacityGauge) add(s sample, q *queueGauge) {
	if q.last.sentAt.IsZero() {
		return
	}
	// earliest is when a datagram would have arrived over the empty path.
	earliest := func(sentAt time.Time) time.Duration { return s.arrivedAt - s.delay + q.base - s.sentAt.Sub(sentAt) }
	bytes, busy := s.bytes, s.arrivedAt-q.last.arrivedAt
	switch {
	case s.load == Urgent && earliest(s.sentAt) < q.last.arrivedAt: // All of them were queued.
	case s.load == Urgent:
		return
	case earliest(s.trainAt) > q.last.arrivedAt:
		// The bottleneck was idle before the train. The base already includes one datagram's time on the wire.
		bytes, busy = s.trainBytes-q.baseSize, s.arrivedAt-earliest(s.trainAt)
	}
	if bytes <= 0 || busy < 0 {
		return
	}
	seconds := busy.Seconds()
	if g.bytes > 0 {
		// A stall says nothing of the rate after it. A real fall still shows within a few samples.
		seconds = min(seconds, 3*float64(bytes)/g.rate()+(leastStall+2*q.jitter).Seconds())
		miss := time.Duration((seconds - float64(bytes)/g.rate()) * float64(time.Second))
		g.noise += (min(miss.Abs(), maxJitter) - g.noise) / 32
	}
	// On a path so fast that it is hardly ever busy, samples must still age.
	keep := 1 - min(max(seconds/capacityMemory.Seconds(), 0.02), 0.25)
	g.bytes, g.seconds = g.bytes*keep+float64(bytes), g.seconds*keep+seconds
}

// rate returns bytes/s, or zero if nothing has been measured.
func (g *capacityGauge) rate() float64 { return g.bytes / max(g.seconds, 0.005) }
