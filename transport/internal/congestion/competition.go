package congestion

import (
	"math"
	"time"
)

const segment = 1500 // bytes

// A competition is how the link behaves while a loss-based flow such as TCP keeps
// the queue full. Yielding would starve us and not shorten the queue, so the
// link takes its share the way TCP does, with a window that grows until loss.
type competition struct {
	on       bool
	window   float64 // bytes
	top      float64 // the window at the last loss
	lost     int     // This counts the bytes lost since then.
	starting bool
	peak     time.Duration // the longest queue lately
	cutAt    time.Time
}

// begin starts a competition from a rate in bytes/s.
func (c *competition) begin(now time.Time, rate float64, rtt time.Duration) {
	*c = competition{on: true, starting: true, window: rate * rtt.Seconds(), cutAt: now}
}

// steer takes a sample and returns the rate in bytes/s.
func (c *competition) steer(now time.Time, s sample, queue, rtt time.Duration, provenRate float64) float64 {
	c.peak = max(c.peak-c.peak/2048, queue)
	// With room in the queue, a loss is random. And losses are weighed in bytes,
	// or voice's many small packets would make us back off far more often than TCP.
	if s.lost > 0 && queue > c.peak*3/4 && !s.sentAt.Before(c.cutAt) {
		c.lost += s.lost * s.bytes / max(s.packets, 1)
	}
	switch used := c.window < 2*provenRate*rtt.Seconds(); {
	case s.sentAt.Before(c.cutAt):
	case c.lost >= segment && now.Sub(c.cutAt) < 3*rtt: // still the same overflow, as when TCP starts
		c.lost = 0
	case c.lost >= segment:
		c.lost = 0
		c.top, c.window, c.cutAt, c.starting = c.window, 0.7*c.window, now, false
	case used && c.starting:
		c.window += float64(s.bytes) / 4
	case used:
		// CUBIC's curve (RFC 9438 section 4.2), or a segment each round trip if that is more.
		cubic := c.top + 0.4*segment*math.Pow(now.Sub(c.cutAt).Seconds()-math.Cbrt(0.75*c.top/segment), 3)
		c.window += min(max(cubic-c.window, segment), c.window/2) * float64(s.bytes) / c.window
	}
	c.window = max(c.window, 4*segment)
	return c.window / rtt.Seconds()
}
