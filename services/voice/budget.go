package voice

import (
	"time"

	"isc/transport"
)

const (
	// These shares are kept of a rate that proved too high, the second if the queue is still short.
	backOff, easeOff = 0.75, 0.87
	// The budget grows by regain with each report, but only by probe near the rate that last failed.
	regain, probe = 1.08, 1.005
	// queueing is the rise in round trip that can only be a queue.
	queueing = 100 * time.Millisecond
	// creep, per reporting interval, lets a longer route become the new normal.
	creep = 5 * time.Millisecond
	// standingQueue is a queue that matters if it lasts a whole reporting interval.
	standingQueue = 30 * time.Millisecond
	// proofReports is how many intervals without one show that the link carries a rate.
	proofReports = 4
	// leastBudget, in bit/s, still carries speech that can be understood.
	leastBudget = 20_000
)

// budget finds the wire rate that a slow link allows. The link's estimate dips
// with jitter, and leaps as soon as the queue has drained, so the budget follows
// its recent peak, down at once and up slowly.
type budget struct {
	allowed float64 // bit/s; zero while the link has never been too slow
	proven  float64 // The link has carried this many bit/s without a queue.
	failed  float64 // This rate was the last to prove too much.

	peak, lastPeak int // of Path.Rate, in this interval and the one before
	rtt, leastRTT  time.Duration
	lastRTT        time.Duration // at the end of the interval before

	observed         bool          // Path has been read in this interval.
	queue, lastQueue time.Duration // the least Path.Queue, in this interval and the one before
	clear            int           // This counts the intervals in a row with no standing queue.
	resting          bool          // The last cut has yet to show.
}

func (b *budget) observe(path transport.Path) {
	b.peak, b.rtt = max(b.peak, path.Rate), path.RTT
	if b.leastRTT == 0 || path.RTT < b.leastRTT {
		b.leastRTT = path.RTT
	}
	if !b.observed || path.Queue < b.queue {
		b.queue, b.observed = path.Queue, true
	}
}

// settle ends a reporting interval in which speech cost spent bit/s.
func (b *budget) settle(spent float64) {
	rate := float64(max(b.peak, b.lastPeak))
	// The link's estimate has a floor. Below it, a queue that stays is the only sign.
	queued := b.rtt > b.leastRTT+queueing && rate < 4*spent
	draining := b.rtt < b.lastRTT-queueing/2 || b.queue < b.lastQueue-standingQueue/2
	standing := b.queue > standingQueue
	resting := b.resting
	b.resting = false
	switch {
	case rate == 0:
	case rate < spent:
		b.cut(rate, 0)
	case resting:
	// At a rate that the link has carried before, a queue is more likely a stall or others' traffic.
	case standing && !draining && spent > b.proven, queued && !draining:
		growth := max(0, b.queue-b.lastQueue).Seconds() / reportInterval.Seconds()
		b.cut(spent, min(growth, 0.3))
	case b.allowed > 0 && !queued && !standing:
		b.raise(rate)
	}
	b.prove(spent)
	b.leastRTT += creep
	b.peak, b.lastPeak, b.lastRTT = 0, b.peak, b.rtt
	b.lastQueue, b.observed = b.queue, false
}

// cut leaves room for the queue to drain after rate bit/s proved too much, and
// more room the faster it grew, in seconds per second.
func (b *budget) cut(rate, growth float64) {
	keep := backOff
	if b.queue > 0 && b.queue < queueing {
		keep = easeOff
	}
	b.allowed = max(leastBudget, keep*rate/(1+growth))
	b.failed, b.proven, b.resting = rate, min(b.proven, b.allowed), true
}

func (b *budget) raise(limit float64) {
	step := regain
	if b.allowed > 0.82*b.failed && b.allowed < b.failed {
		step = probe
	}
	b.allowed = max(leastBudget, min(step*b.allowed, limit))
}

// prove notes a rate that has built no queue for a while. While the budget is
// feeling for the link's limit, nothing is taken as proven.
func (b *budget) prove(spent float64) {
	b.clear++
	if b.queue > standingQueue/3 {
		b.clear = 0
	}
	if b.clear >= proofReports && (b.allowed == 0 || b.allowed > 1.25*spent) {
		b.proven = max(b.proven, spent)
	}
}
