package congestion

import "time"

// watchLoss decides when loss is worth a trial.
func (c *Controller) watchLoss(now time.Time, s sample) {
	recent := &c.long
	if c.bulk() {
		recent = &c.short
	}
	goodput := recent.goodput()
	if c.best *= 0.999; goodput > 1.2*c.best {
		c.bestAt = now
		c.best = goodput
	}
	if c.queue.level > 2*c.queue.target() { // a full queue explains any loss, and is being dealt with
		c.losses.acquit()
		return
	}
	if !c.losses.watch(now, s) {
		return
	}
	switch growing := c.starting && now.Sub(c.bestAt) < 3*c.span(); {
	case growing: // loss cannot be a limit while more keeps getting through
	case now.Sub(c.pacedAt) > outage: // voice alone is not ours to slow
		c.losses.excuse(s)
	default:
		c.losses.suspect(s)
	}
}

// watchQueue drains a queue that never empties, and goes by what happens.
func (c *Controller) watchQueue(now time.Time) {
	queue, target := c.queue.level, c.queue.target()
	if c.drain.running() {
		if c.drain.done(now, queue) {
			c.judgeDrain(now)
		}
		return
	}
	if queue < emptyEnough && !c.contest.on && !c.doubt || now.Sub(c.pacedAt) > outage {
		c.drainedAt = now
	}
	wait := drainEvery
	switch {
	case c.contest.on:
		wait = max(wait, 20*queue) // each pause cedes ground
	case c.doubt:
		wait = 200 * time.Millisecond
	case queue > 2*target || c.rate < c.best/3: // by then it would be gone, were it ours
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
	case c.contest.on && !emptied && (d.floor-c.lastFloor).Abs() < emptyEnough:
		c.queue.base += d.floor // no flow is that steady: the path itself has grown longer
		fallthrough
	case c.contest.on && emptied:
		c.contest.on, c.fullAt, c.best = false, now, 2*c.rate
		c.losses.acquit()
	case !c.contest.on && failed && c.failedDrain:
		c.contest.begin(now, max(c.best/2, initialRate/2), c.rtt)
	}
	c.doubt, c.failedDrain, c.lastFloor, c.drainedAt = fell || failed, failed && !c.contest.on, d.floor, now
}
