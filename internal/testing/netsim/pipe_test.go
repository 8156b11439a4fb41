package netsim

import (
	"math"
	"testing"
	"time"
)

func TestLossAndBurstsAreAsAsked(t *testing.T) {
	p := NewPipe(Conditions{Loss: 0.1, Burst: 3}, 1)
	runs, was := 0, 1
	for range 200_000 {
		_, copies := p.Pass(time.Time{}, 100)
		if copies == 0 && was > 0 {
			runs++
		}
		was = copies
	}
	loss, burst := float64(p.Lost)/float64(p.Packets), float64(p.Lost)/float64(runs)
	if math.Abs(loss-0.1) > 0.005 || math.Abs(burst-3) > 0.1 {
		t.Errorf("lost %.3f in runs of %.2f", loss, burst)
	}
}

func TestAnOverloadedPipeQueuesAndThenDrops(t *testing.T) {
	p := NewPipe(Conditions{Rate: 1e6, Queue: 100 * time.Millisecond}, 1)
	for ms := int64(0); ms < 10_000; ms += 4 { // twice the rate
		p.Pass(time.UnixMilli(ms), 1000-headerSize)
	}
	backlog := p.Backlog(time.UnixMilli(10_000))
	if share := float64(p.Overflowed) / float64(p.Packets); math.Abs(share-0.5) > 0.01 || backlog < 90*time.Millisecond {
		t.Errorf("%.2f overflowed, with %v queued", share, backlog)
	}
}
