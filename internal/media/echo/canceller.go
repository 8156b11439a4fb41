package echo

import "isc/internal/media/fft"

const (
	smoothing      = 0.05 // One block has this weight in a recent power.
	shadowVariance = 1e-4 // The shadow filter gains this variance in each block.
	shadowSpan     = 100  // The shadow filter runs this many blocks after the last poor one.
)

// canceller runs two filters. The main one is subtracted from the microphone.
// When it leaves much behind, either someone is talking or the room has changed,
// and its variances are too low to find out which. So a shadow filter with high
// variances runs beside it, and takes its place by doing twice as well.
type canceller struct {
	far          history
	main, shadow filter
	drift        drift
	heard        float64 // This is the microphone's recent mean square.
	found        bool    // Until an echo is found, the voice is left alone.
	shadowBlocks int     // The shadow filter runs for this many more blocks.
}

// leftover is the power in each band of the echo that was predicted, and of
// the echo that is thought to have been missed.
type leftover struct{ predicted, missed bands }

// cancel subtracts the echo from mic, and writes what it subtracted to echo.
func (c *canceller) cancel(mic, echo *[lowBlock]float32) (left leftover) {
	if c.far.audible == 0 {
		return left
	}
	c.heard += smoothing * (meanSquare(mic[:]) + 1 - c.heard)
	f := &c.main
	if c.found {
		f.step(&c.far, mic, 0)
		c.drift.follow(&f.weights, &f.predicted, &f.err, &f.noise)
	}
	c.search(mic)
	if !c.found {
		return left
	}
	*mic, *echo = f.residue, f.estimate
	for b := range bandCount {
		for k := edges[b]; k < edges[b+1]; k++ {
			left.predicted[b] += fft.Power(f.predicted[k])
			left.missed[b] += newShare * f.uncertainty[k]
		}
	}
	return left
}

// search decides which filter to use, if either.
func (c *canceller) search(mic *[lowBlock]float32) {
	if c.found && c.main.remaining > 1.3*c.heard {
		c.forget() // The filter adds more than it removes.
	}
	best := c.heard
	if c.found {
		best = c.main.remaining
	}
	if best > 0.25*c.heard {
		if c.shadowBlocks == 0 {
			c.shadow = c.main
			c.shadow.resetVariance()
		}
		c.shadowBlocks = shadowSpan
	}
	if c.shadowBlocks == 0 {
		return
	}
	c.shadowBlocks--
	c.shadow.step(&c.far, mic, shadowVariance)
	if c.shadow.remaining < 0.5*best {
		c.main, c.found = c.shadow, true
	}
}

func (c *canceller) forget() {
	c.main, c.found, c.shadowBlocks = filter{remaining: c.heard}, false, 0
}

// slip keeps the filters aligned with a reference that has jumped.
func (c *canceller) slip(blocks int) {
	c.main.slip(blocks)
	c.shadow.slip(blocks)
}
