package jitter

import (
	"math"
	"time"
)

const (
	// memory is how many blocks the mean and deviation mostly rest on.
	memory = 64
	// relax is the time constant with which the allowance for jitter falls.
	relax = 1500 * time.Millisecond
	// baseWindow is how long the quickest transit is remembered. Forgetting it
	// is what cancels the drift between the two clocks.
	baseWindow = 2 * time.Second
	// A queue that drains makes s large though no block is late. So the allowance
	// stays within peakMargin of the slowest transit in peakWindow.
	peakWindow, peakMargin = 750 * time.Millisecond, 30 * time.Millisecond
	// stallJump is the least leap in transit that is a stall rather than jitter.
	// Buffering for a stall would delay all speech for the sake of a moment.
	stallJump = 100 * time.Millisecond
	// stallLimit is how long transit may stay high before that is the new normal.
	stallLimit = 400 * time.Millisecond
)

// lowest is the minimum of the values seen in the last one to two windows.
type lowest struct {
	current, previous time.Duration
	since             time.Duration
	started           bool
}

func (l *lowest) add(now, value, window time.Duration) {
	switch {
	case !l.started || now-l.since >= 2*window:
		*l = lowest{value, value, now, true}
	case now-l.since >= window:
		*l = lowest{value, l.current, now, true}
	default:
		l.current = min(l.current, value)
	}
}

func (l *lowest) value() time.Duration { return min(l.current, l.previous) }

// delay estimates transit: arrival time less timestamp. The clocks' offset is
// unknown, so only the variable part, above the quickest transit, has meaning.
type delay struct {
	base           lowest
	peak           lowest        // The lowest negated transit time gives the highest.
	mean, variance float64       // of transit, in ns and ns²
	cover          time.Duration // the transit to allow for: m + 3s, falling slowly
	samples        int
	last           time.Duration // when the last sample was taken
	stalled        bool
	stalledAt      time.Duration
}

func (d *delay) add(now, transit time.Duration) {
	if d.samples > 0 && d.inStall(now, transit) {
		return
	}
	if d.samples == 0 || d.stalled || transit < d.base.value()-stallJump {
		*d = delay{cover: transit, last: now}
	}
	d.base.add(now, transit, baseWindow)

	d.samples = min(d.samples+1, memory)
	gain, diff := 1/float64(d.samples), float64(transit)-d.mean
	d.mean += gain * diff
	d.variance = (1 - gain) * (d.variance + gain*diff*diff)

	wanted := time.Duration(d.mean + 3*math.Sqrt(d.variance))
	fall := min(1, float64(now-d.last)/float64(relax))
	d.cover = max(wanted, d.cover-time.Duration(fall*float64(d.cover-wanted)))
	d.peak.add(now, -transit, peakWindow)
	d.cover = min(d.cover, peakMargin-d.peak.value())
	d.last = now
}

// inStall reports whether a block is part of the backlog that follows a stall.
func (d *delay) inStall(now, transit time.Duration) bool {
	switch {
	case !d.stalled && transit > d.cover+stallJump:
		d.stalled, d.stalledAt = true, now
	case d.stalled && transit <= d.cover+d.spread()+5*time.Millisecond:
		d.stalled = false
	}
	return d.stalled && now-d.stalledAt < stallLimit
}

// spread is m + 3s of the variable part of the delay.
func (d *delay) spread() time.Duration {
	return min(max(0, d.cover-d.base.value()), maxBacklog/4)
}

// allowance covers both jitter and the wait for repair. A block is seldom lost
// and its repair very late as well, so the two overlap rather than add up.
func (d *delay) allowance(wait time.Duration) time.Duration {
	if wait == 0 {
		return d.spread()
	}
	return min(max(d.spread(), d.typical()+wait), maxBacklog/4)
}

// typical is m of the variable part of the delay.
func (d *delay) typical() time.Duration {
	return min(max(0, time.Duration(d.mean)-d.base.value()), d.spread())
}

// thresholds suits the measured jitter and an allowance, for blocks of the given length.
func (d *delay) thresholds(block, allowance time.Duration) Thresholds {
	spread := d.spread()
	initial := allowance + block
	return Thresholds{
		Initial: initial,
		Low:     d.typical(),
		// Delay comes off in whole blocks, so there must be one to spare.
		High1: initial + block + 2*time.Millisecond,
		High2: initial + 2*block + 20*time.Millisecond + spread/2,
	}
}
