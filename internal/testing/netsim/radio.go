package netsim

import (
	"math"
	"math/rand/v2"
	"time"

	"isc/internal/ring"
)

// A Radio makes a path's Rate behave as a mobile link's does. The base station
// grants turns to send, so packets leave in bursts. What a turn carries wanders
// with the signal and the cell's load, and at times no turn comes at all.
//
// The turns follow from the seed and from the time since the first datagram, so
// every sender meets the same link. The zero value is a steady wire.
type Radio struct {
	Turn       time.Duration // mean time between turns; 0 means no radio
	Fade       float64       // standard deviation of the rate's natural logarithm; Rate is the median
	FadeTime   time.Duration // how long the rate takes to forget where it was
	DipEvery   time.Duration // mean time between sudden dips to between a tenth and a third; 0 is never
	Dip        time.Duration // their median length
	StallEvery time.Duration // mean time between stalls; 0 is never
	Stall      time.Duration // their median length; one in twenty is five times that
}

// Fading returns a good 4G link on the move: 5 Mbit/s with deep fades and brief stalls.
func Fading() Conditions {
	return Conditions{Rate: 5e6, Delay: 25 * time.Millisecond, Queue: time.Second, Radio: Radio{
		Turn: 4 * time.Millisecond, Fade: 0.5, FadeTime: 2 * time.Second,
		DipEvery: 10 * time.Second, Dip: time.Second,
		StallEvery: 5 * time.Second, Stall: 50 * time.Millisecond,
	}}
}

// Stalling returns a 4G link at the edge of its cell: 3 Mbit/s, with stalls of up to seconds.
func Stalling() Conditions {
	return Conditions{Rate: 3e6, Delay: 30 * time.Millisecond, Queue: 2 * time.Second, Radio: Radio{
		Turn: 6 * time.Millisecond, Fade: 0.7, FadeTime: 1500 * time.Millisecond,
		DipEvery: 10 * time.Second, Dip: time.Second,
		StallEvery: 4 * time.Second, Stall: 300 * time.Millisecond,
	}}
}

// Slow returns a link like 3G: 0.8 Mbit/s in turns that are far apart.
func Slow() Conditions {
	return Conditions{Rate: 0.8e6, Delay: 40 * time.Millisecond, Queue: 3 * time.Second, Radio: Radio{
		Turn: 15 * time.Millisecond, Fade: 0.35, FadeTime: 3 * time.Second,
		DipEvery: 20 * time.Second, Dip: time.Second,
		StallEvery: 4 * time.Second, Stall: 80 * time.Millisecond,
	}}
}

// A cell plays out a Radio's turns, and queues datagrams for them.
type cell struct {
	rng      *rand.Rand
	turnAt   time.Time // the turn being filled
	room     float64   // bytes left in it
	fade     float64   // in standard deviations
	dip      float64   // the share of the rate that is left until dipUntil
	dipUntil time.Time

	waiting ring.Queue[departure]
	bytes   int // in waiting
}

type departure struct {
	at   time.Time
	size int
}

// send returns when a datagram leaves, and false if the buffer is full. The
// buffer holds what the median rate sends in c.Queue.
func (l *cell) send(now time.Time, size int, c Conditions) (time.Time, bool) {
	if l.turnAt.IsZero() {
		l.turnAt, l.fade = now, l.rng.NormFloat64()
	}
	for l.waiting.Len() > 0 && !l.waiting.At(0).at.After(now) {
		l.bytes -= l.waiting.Pop().size
	}
	if float64(l.bytes) > c.Queue.Seconds()*c.Rate/8 {
		return time.Time{}, false
	}
	for l.turnAt.Before(now) {
		l.nextTurn(c)
	}
	left := float64(size)
	for left > l.room {
		left -= l.room
		l.nextTurn(c)
	}
	l.room -= left
	l.waiting.Push(departure{l.turnAt, size})
	l.bytes += size
	return l.turnAt, true
}

func (l *cell) nextTurn(c Conditions) {
	r := c.Radio
	gap := time.Duration((0.25 + 0.75*l.rng.ExpFloat64()) * float64(r.Turn))
	l.turnAt = l.turnAt.Add(gap)
	if l.happens(gap, r.StallEvery) {
		l.turnAt = l.turnAt.Add(l.logNormal(r.Stall, 1))
	}
	if l.happens(gap, r.DipEvery) {
		l.dip = 0.1 + 0.23*l.rng.Float64()
		l.dipUntil = l.turnAt.Add(l.logNormal(r.Dip, 0.5))
	}
	// The fade is an Ornstein-Uhlenbeck process.
	keep := math.Exp(-gap.Seconds() / r.FadeTime.Seconds())
	l.fade = keep*l.fade + math.Sqrt(1-keep*keep)*l.rng.NormFloat64()
	l.room = c.Rate / 8 * r.Turn.Seconds() * math.Exp(r.Fade*l.fade)
	if l.turnAt.Before(l.dipUntil) {
		l.room *= l.dip
	}
}

// happens reports whether an event that comes at random, once in every on average, falls within span.
func (l *cell) happens(span, every time.Duration) bool {
	return every > 0 && l.rng.Float64() < span.Seconds()/every.Seconds()
}

// logNormal draws a length, cut off at two and a half standard deviations.
func (l *cell) logNormal(median time.Duration, sigma float64) time.Duration {
	return time.Duration(float64(median) * math.Exp(sigma*min(l.rng.NormFloat64(), 2.5)))
}
