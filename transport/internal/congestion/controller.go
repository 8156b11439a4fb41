// Package congestion finds the rate at which a link can send without building
// a queue in the network, where voice could not overtake it.
//
// The [Controller] steers by one-way delay. It has four helpers: queueGauge
// tells queueing from the path's own delay, lossJudge tells random loss from a
// policer, drain finds out whose queue it is, and contest takes over while a TCP flow keeps the queue full.
package congestion

import (
	"math"
	"time"
)

const (
	initialRate = 1_200_000 / 8 // bytes/s
	minRate     = 100_000 / 8
	maxRate     = 20e9 / 8
	// maxSlack bounds the bytes in flight beyond a round trip's, to what a stalled receiver's socket can hold.
	maxSlack = 2 << 20
	// boldStart is the bytes in the first round trip of bulk data when nobody is listening.
	boldStart  = 32 * segment
	initialRTT = 100 * time.Millisecond

	// A source that sets its own rate sends in bursts, so it is judged over longer.
	minSpan, pacedSpan = 40 * time.Millisecond, 400 * time.Millisecond
	// headroom is how far the rate may run ahead of what such a source has used.
	headroom = 2.5
	// drainEvery is how long a standing queue may hide the path's own delay.
	drainEvery = 5 * time.Second
	hiccup     = 120 * time.Millisecond
	// outage is a silence after which recent samples say nothing about the path.
	outage = 700 * time.Millisecond
)

// A Controller sets the rate of one link. Rates are in bytes/s, with all headers.
type Controller struct {
	meter
	short, long window
	queue       queueGauge
	losses      lossJudge
	contest     contest

	rate     float64
	starting bool
	voice    bool
	at       time.Time // of the last report

	bulkSince   time.Time // zero unless bulk data is being sent
	bulkAt      time.Time
	pacedAt     time.Time
	fullAt      time.Time // when the path was last full
	limitedHold time.Time // no growth before this, after meeting a policer
	best        float64   // goodput, lately
	bestAt      time.Time

	calm calm

	drain       drain
	drainedAt   time.Time // when the queue was last empty or drained
	lastFloor   time.Duration
	doubt       bool // the last drain calls for another
	failedDrain bool
}

// calm is how things stood when the queue was last empty.
type calm struct {
	at       time.Time
	rate     float64
	starting bool
}

// New returns a controller for a path about which nothing is known.
func New() *Controller { return &Controller{rate: initialRate, starting: true} }

// Restart forgets what was learned, for a path that has changed.
func (c *Controller) Restart() {
	*c = Controller{meter: c.meter, rate: initialRate, starting: true}
}

// SetVoice says whether someone would hear a burst of queueing.
func (c *Controller) SetVoice(on bool) { c.voice = on }

// Sent records a datagram, IP and UDP headers included. Counters start from 0 and skip none.
func (c *Controller) Sent(now time.Time, bytes int, load Load) {
	c.sent(now, bytes, load)
	if load == Bulk && c.starting && !c.voice && c.bulkAt.IsZero() {
		c.rate = max(c.rate, boldStart/max(c.RTT(), minSpan/4).Seconds())
	}
}

// Report takes feedback from the receiver.
func (c *Controller) Report(now time.Time, r Report) {
	s, ok := c.report(now, r)
	if !ok {
		return
	}
	elapsed := now.Sub(c.at)
	if c.at = now; elapsed > outage {
		c.short, c.long, c.drainedAt, c.bulkSince = window{}, window{}, now, time.Time{}
		s.packets, s.lost = 0, 0
	}
	c.observe(now, s)
	if !c.short.ready() {
		return
	}
	switch {
	case c.contest.on:
		c.rate = c.contest.steer(now, s, c.queue.level, c.rtt, c.long.carried())
		c.watchQueue(now)
	case c.losses.checking():
		if limit, convicted := c.losses.judge(now, s); convicted {
			c.rate, c.starting = 0.96*limit, false
			c.limitedHold = now.Add(time.Second)
			c.fullAt, c.calm = c.limitedHold, calm{}
		}
	default:
		if !c.losses.confirming() || c.queue.level > c.queue.target() {
			c.steer(now, min(elapsed, minSpan))
		}
		c.watchLoss(now, s)
		c.watchQueue(now)
	}
	c.rate = min(max(c.rate, minRate), maxRate)
}

// span is the time that a change of rate takes to show.
func (c *Controller) span() time.Duration { return max(minSpan, c.rtt-c.queue.level) }

// bulk reports whether the short window saw all that the controller would allow.
func (c *Controller) bulk() bool {
	oldest, _ := c.short.ends()
	return !c.bulkSince.IsZero() && !oldest.sentAt.Before(c.bulkSince)
}

func (c *Controller) observe(now time.Time, s sample) {
	switch {
	case s.load == Bulk:
		if c.bulkAt = s.sentAt; c.bulkSince.IsZero() {
			c.bulkSince, c.bestAt = s.sentAt, now
		}
	case s.load == Paced || s.sentAt.Sub(c.bulkAt) > 150*time.Millisecond:
		c.bulkSince = time.Time{}
	}
	if s.load != Urgent {
		c.pacedAt = now
	}
	span, filter := c.span(), pacedSpan/3
	if c.starting {
		span = max(c.rtt/2, minSpan/8)
	}
	c.short.add(s, span)
	c.long.add(s, max(pacedSpan, 2*span))
	if c.bulk() {
		filter = min(10*time.Millisecond+6*c.queue.jitter, 60*time.Millisecond)
	}
	c.queue.add(s, c.rate, filter)
}

// steer sets the rate from the queue. While there is one the path is full, so
// the rate that comes through is the path's own, and a little more or less than
// that moves the queue to its target within a few round trips.
func (c *Controller) steer(now time.Time, elapsed time.Duration) {
	queue, target := c.queue.level, c.queue.target()
	c.forgiveHiccup(now, queue)
	gain := max(1+(target-queue).Seconds()/(3*c.span().Seconds()), 0.3)
	switch {
	case c.bulk() && queue > target/2:
		if c.starting { // until a queue showed, the path had room, so what it lost was random
			c.losses.prove(c.long.loss(), c.long.packets)
		}
		c.starting, c.fullAt = false, now
		c.rate = c.short.through() * gain
	case c.bulk():
		c.rate = max(c.rate, c.short.carried()*c.bulkGrowth(now, gain))
	case queue > target:
		c.starting, c.fullAt = false, now
		// Unless the queue is growing it may be a spell of jitter, so back off gently.
		if c.long.offered() < 1.05*c.long.through() {
			c.rate = min(c.rate, max(c.long.through()*gain, c.rate*(1-elapsed.Seconds())))
		} else {
			c.rate = min(c.rate, c.long.through()*max(gain, 0.7))
		}
	case c.starting:
		c.rate = max(c.rate, headroom*c.long.carried()*min((1-c.long.loss())/0.65, 1))
	case now.After(c.limitedHold):
		// An encoder follows slowly, so the rate creeps near the last limit and hurries far from it.
		perSecond := min(0.08*math.Exp2(now.Sub(c.fullAt).Seconds()), 1)
		if now.Before(c.losses.convictedUntil) {
			perSecond /= 4
		}
		c.rate = max(c.rate, min(c.rate*(1+perSecond*elapsed.Seconds()), headroom*c.long.carried()))
	}
}

// forgiveHiccup restores the rate after a queue that came and went at once.
// That was a stall of the receiver or of a radio; a full path drains slowly.
func (c *Controller) forgiveHiccup(now time.Time, queue time.Duration) {
	if queue >= emptyEnough {
		return
	}
	if c.fullAt.After(c.calm.at) && !c.fullAt.After(now) && now.Sub(c.calm.at) < hiccup && !c.drain.running() {
		c.rate, c.starting = max(c.rate, c.calm.rate), c.calm.starting
	}
	c.calm = calm{now, c.rate, c.starting}
}

// bulkGrowth is the factor by which to outrun a path that shows no queue.
func (c *Controller) bulkGrowth(now time.Time, gain float64) float64 {
	most := 2.2
	if c.voice {
		most = 1.5
	}
	switch {
	case c.starting: // heavy loss is discounted, or a policer would never stop the growth
		return most * min((1-c.short.loss())/0.65, 1)
	case now.Before(c.limitedHold):
		return 0
	case now.Before(c.losses.convictedUntil): // only loss will tell, and later than a queue would
		gain = 1 + c.span().Seconds()/40
	}
	return min(1+(gain-1)*math.Exp2(min(now.Sub(c.fullAt).Seconds(), 30)), most)
}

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

// Estimate returns the rate that the path is believed to bear.
func (c *Controller) Estimate() float64 { return c.rate }

// Rate returns the rate to send at now, which experiments may put below the estimate.
func (c *Controller) Rate(now time.Time) float64 {
	switch {
	case c.losses.checking():
		return max(min(c.rate, checkShare*c.losses.goodput), minRate)
	case now.Before(c.drain.until):
		return max(c.rate*drainShare, minRate)
	}
	return c.rate
}

// Open reports whether paced data may go. The window closes when reports stop,
// so that a path that has slowed or died is not flooded.
func (c *Controller) Open() bool {
	slack := min(c.rate*(80*time.Millisecond+4*c.queue.jitter).Seconds(), maxSlack)
	return float64(c.inFlight) < max(c.rate*1.25*c.RTT().Seconds()+slack, 4*segment)
}

// Measured reports whether any feedback has come.
func (c *Controller) Measured() bool { return c.rtt != 0 }

// RTT returns the smoothed round trip.
func (c *Controller) RTT() time.Duration {
	if c.rtt == 0 {
		return initialRTT
	}
	return c.rtt
}

// Loss returns the share of recent datagrams that were lost.
func (c *Controller) Loss() float64 { return c.loss() }
