package netsim

import (
	"testing"
	"time"
)

func TestARadioFadesAndStallsAroundItsRate(t *testing.T) {
	const seconds = 600
	c := Stalling()
	p, start := NewPipe(c, 1), time.Unix(1, 0)
	var last time.Time
	var longestGap time.Duration
	bits := 0.0
	for ms := range time.Duration(seconds * 1000) { // 12 Mbit/s
		at, copies := p.Pass(start.Add(ms*time.Millisecond), 1500-headerSize)
		if copies == 0 {
			continue
		}
		if bits > 0 {
			longestGap = max(longestGap, at.Sub(last))
		}
		last, bits = at, bits+12_000
	}
	if share := bits / seconds / c.Rate; share < 0.8 || share > 1.3 || longestGap < time.Second || p.Overflowed == 0 {
		t.Errorf("carried %.2f of the rate, stalled for %v at most and dropped %d", share, longestGap, p.Overflowed)
	}
}

func TestARadiosTurnsDoNotDependOnTheTraffic(t *testing.T) {
	quiet, busy, start := NewPipe(Fading(), 7), NewPipe(Fading(), 7), time.Unix(1, 0)
	quiet.Pass(start, 0)
	for ms := range time.Duration(5000) {
		busy.Pass(start.Add(ms*time.Millisecond), 200)
	}
	a, _ := quiet.Pass(start.Add(time.Minute), 1000)
	b, _ := busy.Pass(start.Add(time.Minute), 1000)
	if !a.Equal(b) {
		t.Errorf("the same datagram arrived at %v and at %v", a, b)
	}
}
