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
	// Longer stalls than mostCover are not covered. With the path and the devices, that
	// would take a call to where people talk over each other (ITU-T G.114).
	mostCover = 150 * time.Millisecond
	// A link is forgiven once no block has been over calmLateness late for calmTime.
	calmLateness, calmTime = 25 * time.Millisecond, 10 * time.Second
	keptSpells             = int(2 * stallMemory / spell)
)

// stalls finds the delay worth keeping on a link that stalls again and again, as
// mobile links and busy machines do. m and s forget a stall within seconds, and
// would meet each one unprepared.
type stalls struct {
	peaks           []peak        // These are the recent spells, oldest first.
	current         peak          // This is the spell in progress.
	quickest, floor time.Duration // the least transit in this spell, and in this and the last
	roughAt         time.Duration // when a block was last late
	cover           time.Duration // the variable delay to allow for
	started         bool
}

// peak is the steepest rise in transit in the spell that began at a time. A queue
// that builds slowly or stands is left out, since m and s follow it.
type peak struct{ at, rise time.Duration }

// add notes a block's transit.
func (s *stalls) add(now, transit time.Duration) {
	switch {
	case !s.started:
		s.current, s.quickest, s.floor, s.started = peak{at: now}, transit, transit, true
	case now-s.current.at >= spell:
		s.endSpell(now)
		s.current, s.floor, s.quickest = peak{at: now}, s.quickest, transit
	}
	s.quickest, s.floor = min(s.quickest, transit), min(s.floor, transit)
	s.current.rise = max(s.current.rise, transit-s.floor)
	if transit-s.floor > calmLateness {
		s.roughAt = now
	}
}

func (s *stalls) endSpell(now time.Duration) {
	if len(s.peaks) == keptSpells {
		s.peaks = slices.Delete(s.peaks, 0, 1)
	}
	s.peaks = append(s.peaks, s.current)
	if now-s.roughAt > calmTime {
		s.peaks = s.peaks[:0]
	}
	s.choose(now)
}

// choose sets cover where the delay and the spells left disturbed cost least together.
func (s *stalls) choose(now time.Duration) {
	var space [keptSpells]peak
	slowest := append(space[:0], s.peaks...)
	slices.SortFunc(slowest, func(a, b peak) int { return cmp.Compare(b.rise, a.rise) })

	disturbed, least := 0.0, math.Inf(1)
	for i, p := range slowest {
		if p.rise <= calmLateness {
			break // That much is left to m and s.
		}
		// One stall alone may never come again.
		cost := disturbed + float64(p.rise)/float64(delayWorth)
		if i > 0 && cost < least && p.rise <= mostCover {
			s.cover, least = p.rise, cost
		}
		disturbed += float64(spell) / float64(stallMemory) * math.Exp(-float64(now-p.at)/float64(stallMemory))
	}
	if least >= disturbed+float64(calmLateness)/float64(delayWorth) {
		s.cover = 0
	}
}
