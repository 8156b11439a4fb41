package voice

import "math"

// Levels are in dB below full scale.
const (
	quietest     = -90.0
	meterRange   = 60.0  // The meter reads 0 this far below full scale.
	meterFall    = 0.03  // of the meter's range, per block
	alwaysSilent = -60.0 // Below this a block is silent in any room.
	neverSilent  = -40.0 // Above this it is not, however steady.
	aboveNoise   = 6.0   // how far speech stands above the room's noise
	noiseRise    = 0.03  // how fast the estimate of that noise climbs, per block
	hangover     = 12    // quiet blocks kept after speech, so that the gaps between words keep their length
)

// decibels is the RMS level of a block.
func decibels(block []int16) float64 {
	var sum float64
	for _, sample := range block {
		sum += float64(sample) * float64(sample)
	}
	return max(quietest, 10*math.Log10(sum/float64(len(block))/(1<<30)))
}

// meter moves a reading from 0 to 1: up at once, down slowly enough to be seen.
func meter(reading, level float64) float64 {
	return max(0, reading-meterFall, 1+level/meterRange)
}

// silenceDetector finds the blocks that DETSILEN allows a sender to drop.
type silenceDetector struct {
	noise float64 // the room's level
	quiet int     // blocks in a row
}

func (d *silenceDetector) silent(level float64) bool {
	d.noise = min(level, d.noise+noiseRise)
	if level > d.threshold() {
		d.quiet = 0
		return false
	}
	d.quiet = min(d.quiet+1, groupHangover+1)
	return d.quiet > hangover
}

// threshold is the level above which a block is not silent.
func (d *silenceDetector) threshold() float64 {
	return min(max(d.noise+aboveNoise, alwaysSilent), neverSilent)
}

// crossFade makes to begin as from does and end as itself.
func crossFade(from, to []int16) {
	n := min(len(from), len(to))
	for i := range n {
		to[i] = int16((int(from[i])*(n-i) + int(to[i])*i) / n)
	}
}

func fadeIn(block []int16) {
	for i, sample := range block {
		block[i] = int16(int(sample) * i / len(block))
	}
}

func fadeOut(block []int16) {
	for i, sample := range block {
		block[i] = int16(int(sample) * (len(block) - 1 - i) / len(block))
	}
}
