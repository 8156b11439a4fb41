package congestion

import "time"

// watchLoss decides when loss is worth a trial.
func (c *Controller) watchLoss(now time.Time, s sample) {
	recent := &c.long
	if c.bulk() {
		recent = &c.short
	}
	goodput := recent.goodput()
	c.best *= 0.999
	if goodput > 1.2*c.best {
		c.bestAt = now
		c.best = goodput
	}
	if c.queue.level > 2*c.queue.target() { // a full queue explains any loss, and is being dealt with
		c.losses.reset()
		return
	}
	if !c.losses.watch(now, s) {
		return
	}
	switch growing := c.starting && now.Sub(c.bestAt) < 3*c.span(); {
	case growing: // loss cannot be a limit while more keeps getting through
	case now.Sub(c.pacedAt) > outage: // Voice is not paced, so a lower rate would not help.
		c.losses.addRandomLoss(s)
	default:
		c.losses.startTrials(s)
	}
}

// watchQueue drains a queue that never empties, and goes by what happens.
func (c *Controller) watchQueue(now time.Time) {
	queue, target := c.queue.level, c.queue.target()
	if queue <= 2*target {
		c.shortAt = now
	}
	if c.drain.running() {
		if c.drain.done(now, queue) {
			c.judgeDrain(now)
		}
		return
	}
	if queue < emptyEnough && !c.competition.on && !c.drainAgain || now.Sub(c.pacedAt) > outage {
		c.drainedAt = now
	}
	wait := drainEvery
	switch {
	case c.competition.on:
		wait = max(wait, 20*queue) // Each pause gives up rate to the other flows.
	case c.drainAgain:
		wait = 200 * time.Millisecond
	case queue > 2*target && now.Sub(c.shortAt) < time.Second/2+queue:
		return // The rate has only just been cut, as in a fade.
	case queue > 2*target || c.rate < c.best/3: // A queue of our own would have emptied by now.
		wait = time.Second + queue
	}
	if now.Sub(c.drainedAt) > wait {
		c.drain.start(now, &c.queue, c.rtt)
	}
}

func (c *Controller) judgeDrain(now time.Time) {
	d := &c.drain
	emptied := d.floor < c.queue.target()/2
	// A base that fell was measured over somebody's queue, and may fall further.
	fell := c.queue.base < d.base-emptyEnough
	failed := !emptied && d.floor > d.before*2/3
	switch {
	case c.competition.on && !emptied && (d.floor-c.lastFloor).Abs() < emptyEnough:
		c.queue.base += d.floor // no flow is that steady: the path itself has grown longer
		fallthrough
	case c.competition.on && emptied:
		c.competition.on, c.fullAt, c.best = false, now, 2*c.rate
		c.losses.reset()
	case !c.competition.on && failed && c.failedDrain:
		c.competition.begin(now, max(c.best/2, initialRate/2), c.rtt)
	}
	c.drainAgain, c.failedDrain, c.lastFloor, c.drainedAt = fell || failed, failed && !c.competition.on, d.floor, now
}
