// Package congestion finds the rate at which a link can send without building
// a queue in the network, where voice could not overtake it.
package congestion

import "time"

const (
	initialRate = 1_200_000 / 8 // bytes/s
	minRate     = 100_000 / 8
	initialRTT  = 100 * time.Millisecond
	// target is the queue that the controller steers for.
	target = 18 * time.Millisecond
	// minRound is the shortest time over which the path is judged.
	minRound = 40 * time.Millisecond
	// baseLife is how long the lowest delay seen stands for the empty path.
	baseLife = 15 * time.Second
)

// A Controller sets the rate from one-way delay. It does not read loss as congestion.
type Controller struct {
	meter
	rate     float64 // bytes/s
	starting bool

	base, nextBase time.Duration
	baseUntil      time.Time

	roundStart sample
	roundBytes int
	roundDelay time.Duration // the lowest
}

// New returns a controller for a path about which nothing is known.
func New() *Controller { return &Controller{rate: initialRate, starting: true} }

// Sent records a datagram, IP and UDP headers included. Counters start from 0 and skip none.
func (c *Controller) Sent(now time.Time, bytes int) { c.sent(now, bytes) }

// Report takes feedback from the receiver.
func (c *Controller) Report(now time.Time, r Report) {
	s, ok := c.report(now, r)
	if !ok {
		return
	}
	if c.baseUntil.IsZero() {
		c.nextBase, c.roundStart, c.roundDelay = s.delay, s, s.delay
	}
	if now.After(c.baseUntil) {
		c.base, c.nextBase, c.baseUntil = c.nextBase, s.delay, now.Add(baseLife)
	}
	c.base, c.nextBase = min(c.base, s.delay), min(c.nextBase, s.delay)
	if c.roundBytes == 0 || s.delay < c.roundDelay {
		c.roundDelay = s.delay
	}
	c.roundBytes += s.bytes
	if span := s.arrivedAt - c.roundStart.arrivedAt; span >= max(minRound, c.rtt) {
		c.steer(float64(c.roundBytes)/span.Seconds(), c.roundDelay-c.base)
		c.roundStart, c.roundBytes = s, 0
	}
}

// steer sets the rate from a round in which the path passed `through` bytes/s.
func (c *Controller) steer(through float64, queue time.Duration) {
	gain := 1 + (target-queue).Seconds()/(4*max(minRound, c.rtt).Seconds())
	switch {
	case queue > target:
		c.starting = false
		c.rate = min(c.rate, through*max(gain, 0.5))
	case queue > target/2 && through > 0.8*c.rate: // the path is full, so `through` is its rate
		c.starting = false
		c.rate = through * gain
	case c.starting:
		c.rate = max(c.rate, 2.5*through)
	default:
		c.rate = max(c.rate, min(c.rate*gain, 2.5*through))
	}
	c.rate = max(c.rate, minRate)
}

// Rate returns the pacing rate in bytes/s.
func (c *Controller) Rate() float64 { return c.rate }

// Open reports whether paced data may go. The window closes when reports stop,
// so that a dead path is not flooded.
func (c *Controller) Open() bool {
	return float64(c.inFlight) < max(c.rate*(c.RTT()+150*time.Millisecond).Seconds(), 8000)
}

// RTT returns the smoothed round trip.
func (c *Controller) RTT() time.Duration {
	if c.rtt == 0 {
		return initialRTT
	}
	return c.rtt
}

// Loss returns the share of recent datagrams that were lost.
func (c *Controller) Loss() float64 { return c.loss() }
