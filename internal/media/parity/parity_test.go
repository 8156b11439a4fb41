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
	}{{50, 0, 0}, {2, 0.3, 0}, {50, 0.01, 2}, {50, 0.1, 4}, {50, 0.3, 9}} {
		var g Guard
		if got := g.Parity(6, transport.Path{RTT: c.rtt * time.Millisecond, Loss: c.loss}); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestPacketsShrinkOnlyWhereThatSavesParity(t *testing.T) {
	const bytes, limit = 2200, 1100
	for loss, smaller := range map[float64]bool{0: false, 0.3: true} {
		var g Guard
		path := transport.Path{RTT: 50 * time.Millisecond, Loss: loss}
		g.Parity(2, path)
		if size := g.PacketSize(bytes, limit, path); size < smallestPacket || size > limit || (size < limit/2) != smaller {
			t.Errorf("at %v loss, packets of %d bytes", loss, size)
		}
	}
}
