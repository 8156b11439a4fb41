package echo

import (
	"math/cmplx"

	"isc/internal/fft"
)

const (
	partitions    = 20 // of 20 ms each
	partitionTaps = 2 * lowBlock
	fresh         = float64(lowBlock) / fft.Size // the part of a window that is new
)

var (
	prior     = 0.1   // variance of a weight about which nothing is known
	restless  = 0.001 // how much of its power a weight may change by in a block
	searching = 1e-4  // variance added in each block while no echo is known
	trimmed   = 3     // partitions cut back to their length in each block
)

// canceller predicts the echo with a partitioned frequency-domain Kalman
// filter. Each weight has a variance and moves in proportion to the share of
// the error that this variance explains. So the filter learns fast at first,
// and holds still under a near talker with no detector to get wrong.
type canceller struct {
	far      history
	weights  [partitions]fft.Spectrum
	variance [partitions][fft.Bins]float64
	noise    [fft.Bins]float64 // recent power of the error
	drift    drift
	nextTrim int

	heard, remaining float64 // recent power before and after cancelling
	found            bool    // there is an echo; until then the voice is left alone
}

// leftover is the power in each band of the echo that was predicted, and of
// the echo that is thought to have been missed.
type leftover struct{ predicted, missed bands }

// cancel subtracts the echo from mic, and writes what it subtracted to echo.
func (c *canceller) cancel(mic, echo *[lowBlock]float32) (left leftover) {
	if c.far.audible == 0 {
		return left
	}
	var estimate, residue [lowBlock]float32
	doubt := c.predict(&estimate)
	for i := range residue {
		residue[i] = mic[i] - estimate[i]
	}
	predicted, err := blockSpectrum(&estimate), blockSpectrum(&residue)
	c.adapt(&err, &doubt)
	if c.found {
		c.drift.follow(&c.weights, &predicted, &err, &c.noise)
	}
	c.trim()
	c.judge(meanSquare(mic[:]), meanSquare(residue[:]))
	if !c.found {
		return left
	}
	*mic, *echo = residue, estimate
	for b := range bandCount {
		for k := edges[b]; k < edges[b+1]; k++ {
			left.predicted[b] += fft.Power(predicted[k])
			left.missed[b] += fresh * doubt[k]
		}
	}
	return left
}

// predict filters what was played, and returns the variance of the result.
func (c *canceller) predict(estimate *[lowBlock]float32) (doubt [fft.Bins]float64) {
	var sum fft.Spectrum
	for p := range partitions {
		x, w, v := c.far.at(p), &c.weights[p], &c.variance[p]
		for k := range sum {
			sum[k] += w[k] * x.bins[k]
			doubt[k] += v[k] * x.power[k]
		}
	}
	var y fft.Signal
	sum.Inverse(&y)
	for i := range estimate {
		estimate[i] = float32(y[fft.Size-lowBlock+i])
	}
	return doubt
}

func (c *canceller) adapt(err *fft.Spectrum, doubt *[fft.Bins]float64) {
	var scale [fft.Bins]float64
	for k := range scale {
		c.noise[k] += 0.5 * (fft.Power(err[k]) + lowBlock - c.noise[k])
		scale[k] = 1 / (doubt[k] + c.noise[k]/fresh*nz)
	}
	floor := searching
	if c.found {
		floor = 0
	}
	for p := range partitions {
		x, w, v := c.far.at(p), &c.weights[p], &c.variance[p]
		for k := range scale {
			gain := v[k] * scale[k]
			d := cmplx.Conj(x.bins[k]) * err[k]
			w[k] += complex(gain*real(d), gain*imag(d))
			v[k] += floor + restless*(fft.Power(w[k])-v[k]) - shrink*fresh*gain*x.power[k]*v[k]
		}
	}
}

var nz, shrink = 0.5, 0.5

// trim removes the taps that would wrap round the window, from a few
// partitions in turn: doing all in every block would triple the cost.
func (c *canceller) trim() {
	var taps fft.Signal
	for range trimmed {
		w := &c.weights[c.nextTrim]
		w.Inverse(&taps)
		clear(taps[partitionTaps:])
		w.Forward(&taps)
		c.nextTrim = (c.nextTrim + 1) % partitions
	}
}

// judge believes in an echo once the filter halves the microphone's power, and
// starts afresh when it adds power instead, as after a change of device.
func (c *canceller) judge(heard, remaining float64) {
	c.heard += 0.05 * (heard + 1 - c.heard)
	c.remaining += 0.05 * (remaining + 1 - c.remaining)
	switch {
	case c.remaining < 0.5*c.heard:
		c.found = true
	case c.found && c.remaining > 1.3*c.heard:
		c.forget()
	}
}

func (c *canceller) forget() {
	clear(c.weights[:])
	for p := range c.variance {
		for k := range c.variance[p] {
			c.variance[p][k] = prior
		}
	}
	c.found, c.remaining = false, c.heard
}

// slip moves the filter later by some blocks, to match a reference that has
// jumped ahead by as many; or earlier, for one that was held back.
func (c *canceller) slip(blocks int) {
	if blocks == 0 {
		return
	}
	var response [partitions * partitionTaps]float64
	var taps fft.Signal
	for p := range partitions {
		c.weights[p].Inverse(&taps)
		copy(response[p*partitionTaps:], taps[:partitionTaps])
	}
	old := c.variance
	for p := range partitions {
		from := p*partitionTaps - blocks*lowBlock
		clear(taps[:])
		for i := max(0, -from); i < min(partitionTaps, len(response)-from); i++ {
			taps[i] = response[from+i]
		}
		c.weights[p].Forward(&taps)
		first, last := partitionOf(from), partitionOf(from+partitionTaps-1)
		for k := range fft.Bins {
			c.variance[p][k] = (old[first][k] + old[last][k]) / 2
		}
	}
}

func partitionOf(tap int) int { return max(0, min(partitions-1, tap/partitionTaps)) }

// blockSpectrum transforms a block at the end of an otherwise empty window.
func blockSpectrum(block *[lowBlock]float32) (s fft.Spectrum) {
	var window fft.Signal
	slide(&window, block)
	s.Forward(&window)
	return s
}
