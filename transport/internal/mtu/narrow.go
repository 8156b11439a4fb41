package mtu

import "time"

// Narrow is the largest datagram sent on a path that does not carry Base. It holds
// half of one of that size, and leaves room in 1,000 bytes for IPv6 and a relay's header.
const Narrow = 640

const (
	// narrowTries is how many probes in a row must be lost while smaller datagrams arrive.
	narrowTries = 8
	// pingDelay keeps a probe's ping out of its run, which the kernel would drop as a whole.
	pingDelay = 10 * time.Millisecond
	// A narrow path is tried again at doubling intervals.
	firstRecheck, lastRecheck = time.Second, 30 * time.Second
)

// A Checker finds out whether a path carries Base. It checks at the start and when given
// cause, so a path that loses nothing pays nothing more. A probe counts as lost only once a later
// datagram is known to have arrived, so neither an outage nor a stalled peer looks narrow.
type Checker struct {
	narrow   bool
	passedAt time.Time
	recheck  time.Duration

	idle     bool      // No probe is wanted until there is cause.
	probeAt  time.Time // The next probe goes no sooner.
	probedAt time.Time // It is zero unless a probe awaits its answer.
	pingAt   time.Time // It is zero unless a ping is to follow that probe.
	lost     int
}

// Narrow reports whether datagrams of Base bytes are being dropped.
func (c *Checker) Narrow() bool { return c.narrow }

// Doubt asks for a check, unless the path passed one within the last rest.
func (c *Checker) Doubt(now time.Time, rest time.Duration) {
	if now.Sub(c.passedAt) >= rest {
		c.idle = false
	}
}

// Probe reports whether to send a probe of Base bytes now.
func (c *Checker) Probe(now time.Time) bool {
	if c.idle || !c.probedAt.IsZero() || now.Before(c.probeAt) {
		return false
	}
	c.probedAt, c.pingAt = now, now.Add(pingDelay)
	return true
}

// Ping reports whether to send a ping now, whose report will judge the last probe.
func (c *Checker) Ping(now time.Time) bool {
	if c.pingAt.IsZero() || now.Before(c.pingAt) {
		return false
	}
	c.pingAt = time.Time{}
	return true
}

// Deadline returns when Ping should next be called, or zero for no need.
func (c *Checker) Deadline() time.Time { return c.pingAt }

// Answered notes that a probe got through.
func (c *Checker) Answered(now time.Time, size int) {
	if size >= Base {
		*c = Checker{idle: true, passedAt: now}
	}
}

// Arrived notes that the datagram sent at sentAt got through, and reports whether that shows the path to have narrowed.
func (c *Checker) Arrived(now, sentAt time.Time) (narrowed bool) {
	if c.probedAt.IsZero() || !sentAt.After(c.probedAt) {
		return false
	}
	c.probedAt, c.pingAt = time.Time{}, time.Time{}
	c.lost++
	if c.lost < narrowTries {
		return false
	}
	c.recheck = min(max(2*c.recheck, firstRecheck), lastRecheck)
	c.probeAt = now.Add(c.recheck)
	narrowed, c.narrow = !c.narrow, true
	return narrowed
}
