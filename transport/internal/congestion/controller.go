// Package congestion finds the rate at which a link can send without building
// a queue in the network, where voice could not overtake it.
//
// The [Controller] steers by one-way delay. It has four helpers: queueGauge
// tells queueing from the path's own delay, lossClassifier tells random loss from a
// policer, drain finds out whose queue it is, and competition takes over while a TCP
// flow keeps the queue full.
package congestion

import "time"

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
	pacedFilter        = 100 * time.Millisecond
	// trainGain is how much faster than the rate a picture is sent. It arrives sooner, and shows spare capacity.
	trainGain = 2
	// stalledAfter is how overdue a report may be before voice has the path to itself.
	stalledAfter = 15 * time.Millisecond
	// headroom is how far the rate may run ahead of what such a source has used.
	headroom = 2.5
	// drainEvery is how long a standing queue may hide the path's own delay.
	drainEvery = 5 * time.Second
	// hiccup is the longest queue that is forgiven as a stall, from empty to empty.
	hiccup = 120 * time.Millisecond
	// outage is a silence after which recent samples say nothing about the path.
	outage = 700 * time.Millisecond
)

// A Controller sets the rate of one link. Rates are in bytes/s, with all headers.
type Controller struct {
	meter
	short, long window
	queue       queueGauge
	capacity    capacityGauge
	losses      lossClassifier
	competition competition

	rate     float64
	starting bool
	voice    bool
	at       time.Time // This is when the last report came.

	bulkSince   time.Time // zero unless bulk data is being sent
	bulkAt      time.Time
	pacedAt     time.Time
	fullAt      time.Time // when the path was last full
	limitedHold time.Time // After meeting a policer, the rate does not grow before this.
	best        float64   // This is the highest recent goodput.
	bestAt      time.Time

	emptyQueueState emptyQueueState

	drain       drain
	drainedAt   time.Time // when the queue was last empty or drained
	shortAt     time.Time // when it was last near its target
	lastFloor   time.Duration
	drainAgain  bool // the last drain calls for another
	failedDrain bool
}

// emptyQueueState is how things stood when the queue was last empty.
type emptyQueueState struct {
	at       time.Time
	rate     float64
	starting bool
}

// New returns a controller for a path about which nothing is known.
func New() *Controller { return &Controller{rate: initialRate, starting: true} }

// Restart forgets what was learned, for a path that has changed.
func (c *Controller) Restart() {
	*c = Controller{meter: c.meter, rate: initialRate, starting: true}
	c.lost, c.packets = 0, 0
}

// SetVoice says whether someone would hear a burst of queueing.
func (c *Controller) SetVoice(on bool) { c.voice = on }

// SetLive says whether voice or video is being sent, as is assumed at first. If not, the queue may be longer.
func (c *Controller) SetLive(on bool) { c.queue.relaxed = !on }

// Sent records a datagram, IP and UDP headers included. Counters start from 0 and skip none.
func (c *Controller) Sent(now time.Time, bytes int, load Load) {
	c.sent(now, bytes, load)
	if load == Bulk && c.starting && !c.voice && c.bulkAt.IsZero() {
		c.rate = max(c.rate, boldStart/max(c.RTT(), minSpan/4).Seconds())
	}
}

// News is what a report tells of the datagrams since the report before. It is zero if the report tells nothing.
type News struct {
	SentAt time.Time // when the newest that arrived was sent
	// MissingSize is the size of the largest, if so many were lost that none of that size may have arrived.
	MissingSize int
}

// Report takes feedback from the receiver.
func (c *Controller) Report(now time.Time, r Report) News {
	s, ok := c.report(now, r)
	if !ok {
		return News{}
	}
	if s.stale {
		c.resume()
	} else {
		c.adjust(now, s)
	}
	news := News{SentAt: s.sentAt}
	if s.lost >= s.ofLargest {
		news.MissingSize = s.largest
	}
	return news
}

// resume carries on after a blackout at the rate from before it. The path's own
// delay is measured anew, since a clock that slept has changed its offset.
func (c *Controller) resume() {
	*c = Controller{meter: c.meter, rate: c.rate, starting: c.starting, voice: c.voice, fullAt: c.fullAt, bulkAt: c.bulkAt, losses: c.losses}
	c.losses.reset()
}

func (c *Controller) adjust(now time.Time, s sample) {
	elapsed := now.Sub(c.at)
	c.at = now
	if elapsed > outage {
		c.short, c.long, c.drainedAt, c.bulkSince = window{}, window{}, now, time.Time{}
		s.packets, s.lost = 0, 0
	}
	c.observe(now, s)
	if !c.short.ready() {
		return
	}
	switch {
	case c.competition.on:
		c.rate = c.competition.steer(now, s, c.queue.level, c.rtt, c.long.provenRate())
		c.watchQueue(now)
	case c.losses.checking():
		if limit, congested := c.losses.judge(now, s); congested {
			c.rate, c.starting = 0.96*limit, false
			c.limitedHold = now.Add(time.Second)
			c.fullAt, c.emptyQueueState = c.limitedHold, emptyQueueState{}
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
		c.bulkAt = s.sentAt
		if c.bulkSince.IsZero() {
			c.bulkSince, c.bestAt = s.sentAt, now
		}
	case s.load == Paced || s.sentAt.Sub(c.bulkAt) > 150*time.Millisecond:
		c.bulkSince = time.Time{}
	}
	if s.load != Urgent {
		c.pacedAt = now
	}
	span, filter := c.span(), pacedFilter
	if c.starting {
		span = max(c.rtt/2, minSpan/8)
	}
	c.short.add(s, span)
	c.long.add(s, max(pacedSpan, 2*span))
	if c.bulk() {
		filter = min(10*time.Millisecond+6*c.queue.jitter, 60*time.Millisecond)
	}
	c.capacity.add(s, &c.queue)
	c.queue.add(s, c.rate, filter)
	c.baseRTT += min(max(s.rtt-(s.delay-c.queue.base), 0)-c.baseRTT, maxJitter) / 16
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

// Pace returns the rate for the pacer. If all that waits is from a source that keeps to
// SourceRate, it may go in faster trains, unless they would overflow a short or shared queue.
func (c *Controller) Pace(now time.Time, selfPaced bool) float64 {
	if !selfPaced || c.limited(now) || c.losses.checking() || c.drain.running() {
		return c.Rate(now)
	}
	return trainGain * c.rate
}

// limited reports whether the limit is one that trains cannot measure.
func (c *Controller) limited(now time.Time) bool {
	return c.competition.on || now.Before(c.losses.congestedUntil)
}

// SourceRate returns the rate for a source that sets its own. A drain is too brief to concern it.
func (c *Controller) SourceRate() float64 {
	if c.losses.checking() {
		return c.Rate(c.at)
	}
	return c.rate
}

// Open reports whether paced data may go. The window closes when reports stop,
// so that a path that has slowed or died is not flooded.
func (c *Controller) Open(now time.Time) bool {
	if c.voice && !c.competition.on && c.silence(now) > stalledAfter {
		return false
	}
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
