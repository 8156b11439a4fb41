package jitter

import (
	"cmp"
	"math"
	"slices"
	"time"
)

const (
	// A spell is about as much speech as one late block disturbs.
	spell = 250 * time.Millisecond
	// stallMemory is the time constant with which a spell is forgotten.
	stallMemory = 15 * time.Second
	// delayWorth is the delay that is as bad as having every spell disturbed.
	delayWorth = 3 * time.Second
	// A link is forgiven once no block has been over calmLateness late for calmTime.
	calmLateness, calmTime = 25 * time.Millisecond, 10 * time.Second
	keptSpells             = int(2 * stallMemory / spell)
)

// stalls finds the delay worth keeping on a link that stalls again and again, as
// mobile links and busy machines do. m and s forget a stall within seconds, and
// would meet each one unprepared.
type stalls struct {
	peaks   []peak        // These are the recent spells, oldest first.
	current peak          // This is the spell in progress.
	roughAt time.Duration // when a block was last late
	cover   time.Duration // the transit to allow for, if covers is true
	covers  bool
	started bool
}

// peak is the slowest transit in the spell that began at a time.
type peak struct{ at, transit time.Duration }

// add notes a block's transit, and the quickest recent one.
func (s *stalls) add(now, transit, base time.Duration) {
	if transit-base > calmLateness {
		s.roughAt = now
	}
	if s.started && now-s.current.at < spell {
		s.current.transit = max(s.current.transit, transit)
		return
	}
	switch {
	case now-s.roughAt > calmTime:
		s.peaks = s.peaks[:0]
	case len(s.peaks) == keptSpells:
		s.peaks = append(slices.Delete(s.peaks, 0, 1), s.current)
	case s.started:
		s.peaks = append(s.peaks, s.current)
	}
	s.current, s.started = peak{now, transit}, true
	s.choose(now, base)
}

// choose sets cover where the delay and the spells left disturbed cost least together.
func (s *stalls) choose(now, base time.Duration) {
	var space [keptSpells]peak
	slowest := append(space[:0], s.peaks...)
	slices.SortFunc(slowest, func(a, b peak) int { return cmp.Compare(b.transit, a.transit) })

	s.covers = false
	disturbed, least := 0.0, math.Inf(1)
	for i, p := range slowest {
		if p.transit-base <= calmLateness {
			break // That much is left to m and s.
		}
		// One stall alone may never come again.
		cost := disturbed + float64(p.transit-base)/float64(delayWorth)
		if i > 0 && cost < least {
			s.cover, least = p.transit, cost
		}
		disturbed += float64(spell) / float64(stallMemory) * math.Exp(-float64(now-p.at)/float64(stallMemory))
	}
	s.covers = least < disturbed+float64(calmLateness)/float64(delayWorth)
}

// allowance is the variable delay to allow for.
func (s *stalls) allowance(base time.Duration) time.Duration {
	if !s.covers {
		return 0
	}
	return min(max(0, s.cover-base), maxBacklog/4)
}
