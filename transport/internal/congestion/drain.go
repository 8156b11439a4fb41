package congestion

import "time"

// drainShare is the rate during a drain, as a share of the usual.
const drainShare = 0.15

// A drain is a pause just long enough to empty a queue that is all ours. It
// shows the path's own delay, and whether somebody else is filling the queue.
type drain struct {
	until   time.Time // The rate is cut until then.
	judgeAt time.Time // Reports show the effect by then. It is zero once judged.
	before  time.Duration
	floor   time.Duration // the shortest queue seen
	base    time.Duration // This is the base delay when the drain began.
}

func (d *drain) start(now time.Time, g *queueGauge, rtt time.Duration) {
	until := now.Add(g.level*5/4 + 15*time.Millisecond + 2*g.jitter)
	*d = drain{until: until, judgeAt: until.Add(rtt + 20*time.Millisecond), before: g.level, floor: g.level, base: g.base}
}

func (d *drain) running() bool { return !d.judgeAt.IsZero() }

// done reports, once, that the floor is known.
func (d *drain) done(now time.Time, queue time.Duration) bool {
	d.floor = min(d.floor, queue)
	if queue == 0 && d.before > calmTarget && now.Before(d.until) { // It emptied sooner than expected.
		d.until, d.judgeAt = now, now
	}
	if now.Before(d.judgeAt) {
		return false
	}
	d.judgeAt = time.Time{}
	return true
}
