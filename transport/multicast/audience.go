package multicast

import (
	"maps"
	"slices"
	"time"
)

const (
	maxAudience = 10_000
	// The bounds of T_r. Timers cannot tell less than the first apart.
	minDelay, maxDelay = time.Millisecond, 50 * time.Millisecond
)

// Stats says how a stream is being received: by this receiver, or, for a
// sender, by the median one. Losses are shares of the last few seconds.
type Stats struct {
	Audience   int
	Loss       float64 // before repair
	Unrepaired float64
	Worst      float64       // Only the sender knows this: the worst receiver's Unrepaired.
	RTT        time.Duration // This is the round trip of the whole group.
	Repaired   int           // packets, so far
}

// audience is what the sender knows of the receivers, from their reports.
type audience struct {
	members map[uint32]member
	rtt     time.Duration
	wants   bool
}

type member struct {
	report
	at time.Time
}

func (a *audience) note(now time.Time, r report, rtt time.Duration) {
	if _, known := a.members[r.ID]; !known && len(a.members) >= maxAudience {
		return
	}
	a.members[r.ID], a.wants = member{r, now}, a.wants || r.Wants
	// This settles near the 90th percentile, which one laggard cannot move far.
	rtt = min(rtt, 2*maxDelay)
	switch {
	case rtt < 0:
	case a.rtt == 0:
		a.rtt = rtt
	case rtt > a.rtt:
		a.rtt = min(rtt, a.rtt+a.rtt/5)
	default:
		a.rtt = max(rtt, a.rtt-a.rtt/50)
	}
}

func (a *audience) expire(now time.Time) {
	life := 4 * reportInterval(len(a.members))
	maps.DeleteFunc(a.members, func(_ uint32, m member) bool { return now.Sub(m.at) > life })
}

// delay is T_r.
func (a *audience) delay() time.Duration { return max(a.rtt/2, minDelay) }

func (a *audience) stats() Stats {
	stats := Stats{Audience: len(a.members), RTT: a.rtt}
	var loss, unrepaired []float64
	for _, m := range a.members {
		loss, unrepaired = append(loss, min(float64(m.Loss)/shareScale, 1)), append(unrepaired, min(float64(m.Unrepaired)/shareScale, 1))
	}
	if n := len(loss); n > 0 {
		slices.Sort(loss)
		slices.Sort(unrepaired)
		stats.Loss, stats.Unrepaired, stats.Worst = loss[(n-1)/2], unrepaired[(n-1)/2], unrepaired[n-1]
	}
	return stats
}
