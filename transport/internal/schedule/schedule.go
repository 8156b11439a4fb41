// Package schedule decides whose turn it is on a link: strict priority from TP1
// to TP4, a pacer for all but TP1, and a floor that keeps video moving.
package schedule

import "time"

// Priority is a transmission priority. Lower values go first.
type Priority uint8

// The priorities.
const (
	TP1 Priority = iota // voice, signals and reports: never held back
	TP2                 // whiteboard and text
	TP3                 // images and files
	TP4                 // video
)

const (
	maxVideoFloor = 300_000 / 8 // bytes/s
	// The pacer saves up this much time, because timers fire up to a millisecond or two late.
	pacerBurst = 4 * time.Millisecond
	// The floor saves up enough to send a picture in one go.
	floorBurst = 100 * time.Millisecond
	// TP1 counts against the pacer only up to this share of the rate. Beyond it,
	// on a link too slow even for voice, nothing else would ever go.
	urgentShare = 0.8
)

var (
	strict     = []Priority{TP2, TP3, TP4}
	videoFirst = []Priority{TP2, TP4, TP3}
)

// VideoFloor returns what video keeps of a link while TP3 is busy, both in bytes/s.
func VideoFloor(rate float64) float64 { return min(maxVideoFloor, rate/5) }

// A Scheduler is three token buckets, counted in bytes. They may be overdrawn
// by a datagram, so that the size of what comes next need not be known.
type Scheduler struct {
	at                   time.Time
	rate                 float64
	pacer, floor, urgent float64
}

// Advance brings the buckets up to now and sets the link's rate, in bytes/s.
func (s *Scheduler) Advance(now time.Time, rate float64) {
	elapsed := min(now.Sub(s.at), time.Second).Seconds()
	s.at, s.rate = now, rate
	s.pacer = min(s.pacer+elapsed*rate, pacerBurst.Seconds()*rate)
	s.urgent = min(s.urgent+elapsed*urgentShare*rate, floorBurst.Seconds()*rate)
	s.floor = min(s.floor+elapsed*VideoFloor(rate), floorBurst.Seconds()*VideoFloor(rate))
}

// Turn lists the paced priorities that may send now, in the order to ask them.
func (s *Scheduler) Turn() []Priority {
	switch {
	case s.pacer < 0:
		return nil
	case s.floor > 0:
		return videoFirst
	}
	return strict
}

// Charge accounts for a datagram whose data was of priority p.
func (s *Scheduler) Charge(p Priority, bytes int) {
	if p == TP1 {
		bytes = min(bytes, int(s.urgent))
		s.urgent -= float64(bytes)
	}
	s.pacer -= float64(bytes)
	if p == TP4 && s.floor > 0 {
		s.floor -= float64(bytes)
	}
}

// NextTurn returns when the pacer opens.
func (s *Scheduler) NextTurn() time.Time {
	if s.pacer >= 0 {
		return s.at
	}
	return s.at.Add(time.Duration(-s.pacer/s.rate*float64(time.Second)) + time.Microsecond)
}
