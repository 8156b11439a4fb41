package transport

import (
	"errors"
	"time"

	"isc/internal/clock"
)

const (
	// keepAlive is far shorter than any NAT's memory, and lets silence be noticed quickly.
	keepAlive = 400 * time.Millisecond
	// defaultTimeout outlasts an outage of a minute.
	defaultTimeout = 65 * time.Second
	// outageTime without feedback, beyond two round trips, means that the path is down.
	outageTime = 2 * time.Second
	// A link runs at least once every keepAlive, so a gap of suspension means that the
	// process was stopped. It then listens for wakeGrace, in which a network can come back too.
	suspension, wakeGrace = 2 * time.Second, 15 * time.Second
	// flushTime is how long a hang-up waits for messages to be acknowledged.
	flushTime = 2 * time.Second
	byeTries  = 5
)

// The ways in which a link ends.
var (
	ErrClosed  = errors.New("the link was closed")
	ErrHungUp  = errors.New("the peer hung up")
	ErrTimeout = errors.New("nothing was heard from the peer for too long")
)

// lifecycle runs a link's keep-alives, time-out and hang-up.
type lifecycle struct {
	timeout     time.Duration
	heardAt     time.Time
	pingAt      time.Time
	answeredAt  time.Time // when feedback last came
	awakeAt     time.Time // when the link last ran
	listenUntil time.Time // The link does not time out before this.

	cause   error     // why the link is ending; nil while it is not
	flushBy time.Time // when the first Bye goes even with messages unacknowledged
	byeAt   time.Time // when the next Bye goes
	byes    int       // how many remain to be sent
}

// asked notes a datagram that calls for feedback. If none comes, a ping asks
// again, since the congestion window stays shut until something is reported.
func (l *lifecycle) asked(now time.Time, rtt time.Duration) {
	wait := min(2*rtt+100*time.Millisecond, keepAlive)
	if l.unanswered(now, rtt) {
		wait = keepAlive
	}
	l.pingAt = now.Add(wait)
}

// unanswered reports whether the path is down, in either direction.
func (l *lifecycle) unanswered(now time.Time, rtt time.Duration) bool {
	return now.Sub(l.answeredAt) > outageTime+2*rtt
}

// awake notes that the link is running. Silence proves nothing about a time when it was not.
func (l *lifecycle) awake(now time.Time) {
	if now.Sub(l.awakeAt) > suspension {
		l.listenUntil = now.Add(min(wakeGrace, l.timeout))
	}
	l.awakeAt = now
}

func (l *lifecycle) answered(now time.Time, windowOpen bool) {
	l.answeredAt = now
	if windowOpen {
		l.pingAt = now.Add(keepAlive)
	}
}

func (l *lifecycle) pingDue(now time.Time) bool { return clock.Due(l.pingAt, now) }

// hangUp starts to end the link from this side.
func (l *lifecycle) hangUp(now time.Time, cause error) {
	if l.cause == nil {
		l.cause, l.flushBy, l.byes = cause, now.Add(flushTime), byeTries
		if now.Sub(l.heardAt) > flushTime {
			l.flushBy = now
		}
	}
}

// receiveBye ends the link after one Bye in answer, unless this is itself the answer.
func (l *lifecycle) receiveBye(now time.Time) {
	if l.cause == nil {
		l.cause = ErrHungUp
	}
	if l.byeAt.IsZero() {
		l.byes, l.byeAt = 1, now
	} else {
		l.byes = 0
	}
}

func (l *lifecycle) byeDue(now time.Time, rtt time.Duration, flushed func() bool) bool {
	if l.byes == 0 || now.Before(l.byeAt) {
		return false
	}
	if l.byeAt.IsZero() && now.Before(l.flushBy) && !flushed() {
		return false
	}
	l.byes--
	l.byeAt = now.Add(min(rtt/2+5*time.Millisecond, 100*time.Millisecond))
	return true
}

// ended returns why the link is over, or nil if it is not.
func (l *lifecycle) ended(now time.Time) error {
	switch {
	case l.cause != nil && l.byes == 0:
		return l.cause
	case now.Sub(l.heardAt) >= l.timeout && !now.Before(l.listenUntil):
		return ErrTimeout
	}
	return nil
}

func (l *lifecycle) deadline() time.Time {
	if l.byeAt.IsZero() {
		return clock.Earliest(l.pingAt, l.flushBy)
	}
	return l.byeAt
}
