package multicast

import "time"

const (
	// A receiver that loses more than this after repair leaves the repair group.
	hopeless = 0.05
	// heavyLoss, before repair, is well past what the sender's allowance can make good.
	heavyLoss = 0.2
	// Loss is judged over at least this much.
	judgeTime, judgePackets = 2 * time.Second, 300
	// Each stay away is twice as long as the last.
	firstAbsence, longestAbsence = 5 * time.Second, time.Minute
)

// reception counts what was played, and decides when repair is not worth asking for.
type reception struct {
	loss, unrepaired float64 // moving averages
	recent           float64 // This average of loss reacts faster.
	seen, repaired   int

	since           time.Time
	packets, missed int // These count from the start of the current interval.
	awayUntil       time.Time
	absence         time.Duration
}

// arrived notes a packet, or a gap in its place. That is a buffer sooner than count hears of it.
func (r *reception) arrived(lost bool) {
	const memory = 48 // packets
	r.recent -= r.recent / memory
	if lost {
		r.recent += 1.0 / memory
	}
}

func (r *reception) heavy() bool { return max(r.recent, r.loss) > heavyLoss }

func (r *reception) count(now time.Time, lost, missed bool) {
	r.seen++
	average := func(mean *float64, happened bool) {
		weight := 1 / float64(min(r.seen, 400))
		*mean *= 1 - weight
		if happened {
			*mean += weight
		}
	}
	average(&r.loss, lost)
	average(&r.unrepaired, missed)
	if lost && !missed {
		r.repaired++
	}
	if now.Before(r.awayUntil) {
		return
	}
	if r.packets++; r.packets == 1 {
		r.since = now
	}
	if missed {
		r.missed++
	}
	if r.packets >= judgePackets && now.Sub(r.since) >= judgeTime {
		r.judge(now)
	}
}

func (r *reception) judge(now time.Time) {
	if float64(r.missed) > hopeless*float64(r.packets) {
		r.absence = min(max(2*r.absence, firstAbsence), longestAbsence)
		r.awayUntil = now.Add(r.absence)
	} else {
		r.absence = 0
	}
	r.packets, r.missed = 0, 0
}
