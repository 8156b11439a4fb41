package echo

import "isc/internal/media/fft"

const (
	memory    = 0.05 // the weight of one block in a recent power
	searching = 1e-4 // variance that the scout gains in each block
	scoutSpan = 100  // blocks for which the scout outlasts the last suspicion
)

// canceller runs two filters. The trusted one is subtracted from the
// microphone. When it leaves much behind, either someone is talking or the room
// has changed, and it is too sure of itself to find out which. So a scout that
// is sure of nothing runs beside it, and takes its place by doing twice as well.
type canceller struct {
	far            history
	trusted, scout filter
	drift          drift
	heard          float64 // recent mean square of the microphone
	found          bool    // there is an echo; until then the voice is left alone
	scouting       int     // blocks left
}

// leftover is the power in each band of the echo that was predicted, and of
// the echo that is thought to have been missed.
type leftover struct{ predicted, missed bands }

// cancel subtracts the echo from mic, and writes what it subtracted to echo.
func (c *canceller) cancel(mic, echo *[lowBlock]float32) (left leftover) {
	if c.far.audible == 0 {
		return left
	}
	c.heard += memory * (meanSquare(mic[:]) + 1 - c.heard)
	f := &c.trusted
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
			left.missed[b] += fresh * f.doubt[k]
		}
	}
	return left
}

// search decides which filter to trust, if either.
func (c *canceller) search(mic *[lowBlock]float32) {
	if c.found && c.trusted.remaining > 1.3*c.heard {
		c.forget() // it adds more than it removes
	}
	best := c.heard
	if c.found {
		best = c.trusted.remaining
	}
	if best > 0.25*c.heard {
		if c.scouting == 0 {
			c.scout = c.trusted
			c.scout.reopen()
		}
		c.scouting = scoutSpan
	}
	if c.scouting == 0 {
		return
	}
	c.scouting--
	c.scout.step(&c.far, mic, searching)
	if c.scout.remaining < 0.5*best {
		c.trusted, c.found = c.scout, true
	}
}

func (c *canceller) forget() {
	c.trusted, c.found, c.scouting = filter{remaining: c.heard}, false, 0
}

// slip keeps the filters aligned with a reference that has jumped.
func (c *canceller) slip(blocks int) {
	c.trusted.slip(blocks)
	c.scout.slip(blocks)
}
