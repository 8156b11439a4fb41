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
	// maxRatio is the most parity packets for each of a picture's.
	maxRatio = 3
	// PacketCost is about what the headers below RTP add to a packet, in bytes.
	PacketCost = 64
	// smallestPacket is the least payload, in bytes, that a picture is cut down to.
	smallestPacket = 200
)

// A Guard follows one stream on one path. The zero value is ready.
type Guard struct {
	loss     float64 // It rises at once, and falls over a few seconds.
	Overhead float64 // Overhead is the smoothed ratio of parity packets to picture packets.
}

// Parity returns how many parity packets to add to a picture's.
func (g *Guard) Parity(packets int, path transport.Path) int {
	g.loss = max(path.Loss, g.loss*0.98)
	n := g.needed(packets, path)
	g.Overhead += (float64(n)/float64(packets) - g.Overhead) / 16
	return n
}

// PacketSize returns the payload, of at most limit bytes, at which a picture and its parity
// take the fewest bytes. Many small packets need less parity than a few large ones, but more headers.
func (g *Guard) PacketSize(bytes, limit int, path transport.Path) int {
	const rtpHeader, payloadHeader = 12, 2 // bytes
	const worthTrying = 12                 // packets
	best, least := limit, math.MaxInt
	for packets := bytes/limit + 1; packets <= worthTrying; packets++ {
		size := min(bytes/packets+1+payloadHeader, limit)
		if size < smallestPacket {
			break
		}
		parity := g.needed(packets, path)
		if parity == 0 {
			break
		}
		cost := (packets + parity) * (size + rtpHeader + PacketCost)
		if cost < least && parity < maxRatio*packets { // At maxRatio the parity may not be enough.
			best, least = size, cost
		}
	}
	return best
}

func (g *Guard) needed(packets int, path transport.Path) int {
	if path.RTT <= quickRTT || g.loss <= 0.003 {
		return 0
	}
	// Light loss is doubled, since it tends to come in bursts.
	return enoughParity(packets, min(g.loss+min(g.loss, 0.04)*max(1-g.loss/0.3, 0), 0.5))
}

// enoughParity returns the least n, up to maxRatio times packets, for which more than n
// of all that is sent go missing with no more than repairChance.
func enoughParity(packets int, loss float64) int {
	// term is the chance that the last packet needed is the one after n losses.
	term := math.Pow(1-loss, float64(packets))
	n := 0
	for whole := term; whole < 1-repairChance && n < maxRatio*packets; whole += term {
		n++
		term *= loss * float64(packets+n-1) / float64(n)
	}
	return n
}
