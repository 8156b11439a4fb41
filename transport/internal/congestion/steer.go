package congestion

import (
	"math"
	"time"
)

// steer sets the rate from the queue. While there is one the path is full, so
// the rate that comes through is the path's own, and a little more or less than
// that moves the queue to its target within a few round trips.
func (c *Controller) steer(now time.Time, elapsed time.Duration) {
	queue, target := c.queue.level, c.queue.target()
	c.undoSpuriousCut(now, queue)
	if c.bulk() && c.voice {
		// Voice also waits out a radio's swings, so they are made room for and not allowed for.
		target = max(calmTarget-4*c.capacity.noise, calmTarget/2)
	}
	if c.bulk() {
		// After a stall the delay is long, yet little may be left in the queue.
		queue = min(queue, max(c.backlog()-c.baseRTT, target))
	}
	gain := max(1+(target-queue).Seconds()/(3*c.span().Seconds()), 0.3)
	switch {
	case c.bulk() && queue > target/2:
		if c.starting { // until a queue showed, the path had room, so what it lost was random
			c.losses.setAmbient(c.long.loss(), c.long.packets)
		}
		c.starting, c.fullAt = false, now
		c.rate = c.capacity.rate() * gain
	case c.bulk():
		c.rate = max(c.rate, c.short.provenRate()*c.bulkGrowth(now, gain))
	default:
		c.steerPaced(now, elapsed, gain)
	}
}

// steerPaced sets the rate for a source that may be using less than it is given.
func (c *Controller) steerPaced(now time.Time, elapsed time.Duration, gain float64) {
	capacity, ceiling := c.capacity.rate(), headroom*c.long.provenRate()
	switch {
	case c.queue.level > c.queue.target():
		c.starting, c.fullAt = false, now
		limit := max(capacity, c.long.deliveryRate()/2) * max(gain, 0.7)
		// Unless the queue is long it may be a spell of jitter, so back off gently.
		if c.queue.level < c.queue.target()+3*c.queue.jitter {
			limit = max(limit, c.rate*(1-elapsed.Seconds()))
		}
		c.rate = min(c.rate, limit)
	case !c.starting && c.queue.level > emptyEnough+2*c.capacity.noise:
		// The path is never idle, so its capacity is known, but for what noise hides.
		c.fullAt = now
		c.rate = min(c.rate, capacity*(1+c.capacity.noise.Seconds()/0.03))
	case c.starting:
		c.rate = max(c.rate, ceiling*min((1-c.long.loss())/0.65, 1))
	case now.After(c.limitedHold):
		// An encoder follows slowly, so the rate creeps near the last limit and hurries far from it.
		perSecond := min(0.08*math.Exp2(now.Sub(c.fullAt).Seconds()), 1)
		if now.Before(c.losses.congestedUntil) {
			perSecond /= 4
		}
		next := c.rate * (1 + perSecond*elapsed.Seconds())
		if !c.limited(now) {
			next = max(next, capacity)
		}
		c.rate = max(c.rate, min(next, ceiling))
	}
}

// undoSpuriousCut restores the rate after a queue that came and went at once.
// That was a stall of the receiver or of a radio; a full path drains slowly.
func (c *Controller) undoSpuriousCut(now time.Time, queue time.Duration) {
	if queue >= emptyEnough {
		return
	}
	if c.fullAt.After(c.emptyQueueState.at) && !c.fullAt.After(now) && now.Sub(c.emptyQueueState.at) < hiccup && !c.drain.running() {
		c.rate, c.starting = max(c.rate, c.emptyQueueState.rate), c.emptyQueueState.starting
	}
	c.emptyQueueState = emptyQueueState{now, c.rate, c.starting}
}

// bulkGrowth is the factor by which to outrun a path that shows no queue.
func (c *Controller) bulkGrowth(now time.Time, gain float64) float64 {
	most := 2.2
	if c.voice {
		most = 1.5
	}
	switch {
	case c.starting: // Heavy loss is discounted, or a policer would never stop the growth.
		return most * min((1-c.short.loss())/0.65, 1)
	case now.Before(c.limitedHold):
		return 0
	case now.Before(c.losses.congestedUntil): // Only loss shows this limit, and later than a queue would.
		gain = 1 + c.span().Seconds()/40
	}
	return min(1+(gain-1)*math.Exp2(min(now.Sub(c.fullAt).Seconds(), 30)), most)
}
