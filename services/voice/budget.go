package voice

import (
	"time"

	"isc/transport"
)

const (
	backOff = 0.75 // This share is kept of a rate that proved too high.
	regain  = 1.03 // per reporting interval
	// queueing is the rise in round trip that can only be a queue.
	queueing = 100 * time.Millisecond
	// creep, per reporting interval, lets a longer route become the new normal.
	creep = 5 * time.Millisecond
	// leastBudget, in bit/s, still carries speech that can be understood.
	leastBudget = 20_000
)

// budget finds the wire rate that a slow link allows. The link's estimate dips
// with jitter, and leaps as soon as the queue has drained, so the budget follows
// its recent peak, down at once and up slowly.
type budget struct {
	allowed float64 // bit/s; zero while the link has never been too slow

	peak, lastPeak int // of Path.Rate, in this interval and the one before
	rtt, leastRTT  time.Duration
	lastRTT        time.Duration // at the end of the interval before
}

func (b *budget) observe(path transport.Path) {
	b.peak, b.rtt = max(b.peak, path.Rate), path.RTT
	if b.leastRTT == 0 || path.RTT < b.leastRTT {
		b.leastRTT = path.RTT
	}
}

// settle ends a reporting interval in which speech cost spent bit/s.
func (b *budget) settle(spent float64) {
	rate := float64(max(b.peak, b.lastPeak))
	// The link's estimate has a floor. Below it, a queue that stays is the only sign.
	queued := b.rtt > b.leastRTT+queueing && rate < 4*spent
	draining := b.rtt < b.lastRTT-queueing/2
	switch {
	case rate == 0:
	case rate < spent || queued && !draining:
		b.allowed = max(leastBudget, backOff*min(rate, spent))
	case b.allowed > 0 && !queued:
		b.allowed = max(leastBudget, min(regain*b.allowed, rate))
	}
	b.leastRTT += creep
	b.peak, b.lastPeak, b.lastRTT = 0, b.peak, b.rtt
}
