package congestion

import "time"

// NoReportDue marks the datagram just sent as one that the receiver does not answer.
func (c *Controller) NoReportDue() { c.flights.At(c.flights.Len() - 1).unanswered = true }

// Queue returns how long a datagram sent now would wait in the network, beyond the
// path's own delay. It keeps growing while reports are overdue, as in a stall.
func (c *Controller) Queue(now time.Time) time.Duration {
	// The level is a round trip old. What has been delivered since is no longer in the way.
	return max(min(c.queue.level, c.backlog()), c.overdue(now))
}

// backlog returns how long the path takes to deliver as much as is in flight.
func (c *Controller) backlog() time.Duration {
	return time.Duration(float64(c.inFlight) / max(c.capacity.rate(), minRate) * float64(time.Second))
}

// silence returns how long the path has seemed to deliver nothing although it had data.
func (c *Controller) silence(now time.Time) time.Duration {
	return min(c.overdue(now), now.Sub(c.lastAt)-soonDelay)
}

// overdue returns how late the next report is, beyond what jitter and loss explain.
func (c *Controller) overdue(now time.Time) time.Duration {
	if !c.Measured() {
		return 0
	}
	due := now
	for i := range min(c.flights.Len(), reportEvery) {
		f := c.flights.At(i)
		if f.unanswered || f.load == Probe {
			continue
		}
		hold := soonDelay
		if f.load == Urgent {
			hold = leisurelyDelay
		}
		if at := f.at.Add(hold); at.Before(due) {
			due = at
		}
	}
	// A lost datagram or report is made good only by the next, some tens of ms later.
	lossAllowance := time.Duration(min(c.loss(), 0.3) * float64(400*time.Millisecond))
	return max(now.Sub(due)-c.baseRTT-2*c.queue.jitter-lossAllowance, 0)
}
