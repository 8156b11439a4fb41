package parity

import (
	"testing"
	"time"

	"isc/transport"
)

func TestParityIsForSlowLossyPathsOnly(t *testing.T) {
	for _, c := range []struct {
		rtt  time.Duration
		loss float64
		want int
	}{{50, 0, 0}, {2, 0.3, 0}, {50, 0.01, 2}, {50, 0.1, 5}, {50, 0.3, 10}} {
		var g Guard
		if got := g.Parity(6, transport.Path{RTT: c.rtt * time.Millisecond, Loss: c.loss}); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
