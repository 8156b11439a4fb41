// Package parity decides how much of RIPX's parity a picture needs.
package parity

import (
	"math"
	"time"

	"isc/transport"
)

const (
	// quickRTT is a round trip that is short against the time between pictures, so that RIPX alone will do.
	quickRTT = 20 * time.Millisecond
	// repairChance is the share of pictures that may still have to wait for a resend.
	repairChance = 0.005
)

// A Guard follows one stream on one path. The zero value is ready.
type Guard struct {
	loss     float64 // It rises at once, and falls over a few seconds.
	Overhead float64 // Overhead is the smoothed ratio of parity packets to picture packets.
}

// Parity returns how many parity packets to add to a picture's.
func (g *Guard) Parity(packets int, path transport.Path) int {
	g.loss = max(path.Loss, g.loss*0.98)
	n := 0
	if path.RTT > quickRTT && g.loss > 0.003 {
		// Light loss is doubled, since it tends to come in bursts.
		n = enoughParity(packets, min(g.loss+min(g.loss, 0.04), 0.5))
	}
	g.Overhead += (float64(n)/float64(packets) - g.Overhead) / 16
	return n
}

// enoughParity returns the least n, up to twice packets, for which more than n
// of all that is sent go missing with no more than repairChance.
func enoughParity(packets int, loss float64) int {
	// term is the chance that the last packet needed is the one after n losses.
	term := math.Pow(1-loss, float64(packets))
	n := 0
	for whole := term; whole < 1-repairChance && n < 2*packets; whole += term {
		n++
		term *= loss * float64(packets+n-1) / float64(n)
	}
	return n
}
