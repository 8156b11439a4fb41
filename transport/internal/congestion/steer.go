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
	gain := max(1+(target-queue).Seconds()/(3*c.span().Seconds()), 0.3)
	switch {
	case c.bulk() && queue > target/2:
		if c.starting { // until a queue showed, the path had room, so what it lost was random
			c.losses.setAmbient(c.long.loss(), c.long.packets)
		}
		c.starting, c.fullAt = false, now
		c.rate = c.short.deliveryRate() * gain
	case c.bulk():
		c.rate = max(c.rate, c.short.provenRate()*c.bulkGrowth(now, gain))
	case queue > target:
		c.starting, c.fullAt = false, now
		// Unless the queue is growing it may be a spell of jitter, so back off gently.
		if c.long.offered() < 1.05*c.long.deliveryRate() {
			c.rate = min(c.rate, max(c.long.deliveryRate()*gain, c.rate*(1-elapsed.Seconds())))
		} else {
			c.rate = min(c.rate, c.long.deliveryRate()*max(gain, 0.7))
		}
	case c.starting:
		c.rate = max(c.rate, headroom*c.long.provenRate()*min((1-c.long.loss())/0.65, 1))
	case now.After(c.limitedHold):
		// An encoder follows slowly, so the rate creeps near the last limit and hurries far from it.
		perSecond := min(0.08*math.Exp2(now.Sub(c.fullAt).Seconds()), 1)
		if now.Before(c.losses.congestedUntil) {
			perSecond /= 4
		}
		c.rate = max(c.rate, min(c.rate*(1+perSecond*elapsed.Seconds()), headroom*c.long.provenRate()))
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
